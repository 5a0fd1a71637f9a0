// The same fit in Chromium and in Node, on one worker each.
import { join } from "node:path";
import { createEngine } from "genbayes";
import { serve } from "../../js/src/cli/serve.js";
import { launchChromium } from "../build/browser.js";
import { root } from "../build/files.js";
import { caseJob } from "./lib/cases.js";
import { ratios, report } from "./lib/measure.js";

const jobs = ["brca-cmp-dfd", "sales-dfd"].map((name) => [name, caseJob(name)] as const);
const [server, browser] = [await serve(join(root, "build/site")), await launchChromium()];
const page = await browser.newPage();
await page.goto(`${server.url}job.schema.json`);
const inPage = await page.evaluateHandle(
  async (url) => (await import(url)).createEngine({ workers: 1 }),
  `${server.url}genbayes.js`,
);
const inNode = await createEngine({ workers: 1 });

for (const [name, job] of jobs) {
  const chromium = () =>
    inPage.evaluate(async (engine, text) => (await engine.fit(JSON.parse(text))).seconds, JSON.stringify(job));
  const node = async () => (await inNode.fit(job)).seconds;
  report(`Chromium's time beside Node's on ${name}`, await ratios(chromium, node), "times", { atMost: 1.2 });
}
await Promise.all([browser.close(), server.close()]);
