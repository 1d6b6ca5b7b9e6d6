// usage: node html-report.js SCENARIO REPORT.html
// Uses a report as a reader would. tests/cli/html.rs makes the report for each scenario.

import assert from "node:assert/strict";
import { withReport } from "./browser.js";

/** @typedef {import("playwright-core").Page} Page */

/** @param {Page} page */
const names = (page) => page.locator("#rows .name").allTextContents();
/**
 * @param {Page} page
 * @param {string} name
 */
const click = (page, name) => page.getByRole("button", { name }).first().click();
/**
 * Panels are laid out a frame after they are added, and `innerText` misses them until then.
 * @param {Page} page
 * @param {string} selector
 */
async function textIn(page, selector) {
  await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
  return page.innerText(selector);
}

/** @type {Record<string, (page: Page) => Promise<void>>} */
const scenarios = {
  async demo(page) {
    assert.equal(await page.title(), "jbound: demo.jar");
    assert.match(await page.innerText("#facts"), /assumed\s+nothing/);
    assert.deepEqual(await names(page), ["demo.Statistics", "demo.Search", "demo.Window", "demo.Sort"]);
    assert.equal(await page.locator("#rows .bar").count(), 4);

    assert.equal(await textIn(page, "#code h2"), "demo.Statistics");
    assert.equal(await textIn(page, "#code mark.fails"), "values[values.length]");
    assert.match(await textIn(page, "#code .note.fails"), /upper bound/);
    const looks = ["safe", "unproven", "fails"].map((verdict) =>
      page.locator(`#code mark.${verdict}`).first().evaluate((mark) => getComputedStyle(mark).textDecorationStyle),
    );
    assert.equal(new Set(await Promise.all(looks)).size, 3, "verdicts differ by more than colour");

    await click(page, "name");
    assert.deepEqual(await names(page), ["demo.Search", "demo.Sort", "demo.Statistics", "demo.Window"]);
    await click(page, "score");
    await click(page, "score");
    assert.equal((await names(page))[0], "demo.Sort");

    await page.fill("#search", "wind");
    assert.deepEqual(await names(page), ["demo.Window"]);
    await page.fill("#search", "no such class");
    assert.deepEqual(await names(page), []);
    await page.fill("#search", "");
    await click(page, "overflow");
    assert.deepEqual(await names(page), ["demo.Search"]);
    assert.deepEqual(await page.locator("#code summary code").allTextContents(), ["findCarelessly(int[], int)"]);

    await page.selectOption("#finding", "");
    await page.selectOption("#grouping", "package");
    assert.deepEqual(await names(page), ["demo"]);
    await click(page, "demo");
    await click(page, "demo.Sort");
    assert.match(await textIn(page, "#code"), /int kept = values\[i\];/);
  },

  async ir(page) {
    assert.match(await textIn(page, "#code summary"), /IR$/);
    assert.equal(await textIn(page, "#code mark.fails"), "values[values.length]");
  },

  async markup(page) {
    assert.deepEqual(await names(page), ['=cmd|"x"&amp']);
    assert.match(await textIn(page, "#code"), /<\/script><b>bold/);
    assert.equal(await page.locator("img, b").count(), 0);
  },

  async large(page) {
    assert.equal((await names(page)).length, 200);
    assert.ok((await page.locator("body *:not(script)").count()) < 10_000, "only what is in view is drawn");
    await click(page, "Show more");
    assert.equal((await names(page)).length, 600);
  },
};

const [scenario, report] = process.argv.slice(2);
await withReport(report, scenarios[scenario]);
