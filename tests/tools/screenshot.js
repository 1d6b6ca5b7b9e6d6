// usage: node screenshot.js REPORT.html PICTURE.png

import { withReport } from "./browser.js";

const [report, picture] = process.argv.slice(2);
await withReport(report, async (page) => {
  await page.screenshot({ path: picture });
});
