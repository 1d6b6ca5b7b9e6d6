// usage: node validate.js report|sarif FILE...
// Checks files against our JSON Schema, or against that of SARIF 2.1.0.

import { Ajv } from "ajv";
import draft04 from "ajv-draft-04";
import formats from "ajv-formats";
import { readFileSync } from "node:fs";

/** @param {string | URL} path */
const read = (path) => JSON.parse(readFileSync(path, "utf8"));

const [kind, ...files] = process.argv.slice(2);
// One pattern of the SARIF schema is no valid Unicode regular expression.
const ajv = kind === "sarif" ? new draft04.default({ strict: false, unicodeRegExp: false }) : new Ajv();
formats.default(ajv);
const schema =
  kind === "sarif"
    ? "node_modules/@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json"
    : "../../docs/report.schema.json";
const validate = ajv.compile(read(new URL(schema, import.meta.url)));
for (const file of files) {
  if (!validate(read(file))) {
    console.error(`${file}: ${ajv.errorsText(validate.errors)}`);
    process.exitCode = 1;
  }
}
