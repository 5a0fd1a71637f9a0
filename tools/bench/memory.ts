// A worker's memory on the discrete reference cases, and over many fits.
import { caseJob, caseNames } from "./lib/cases.js";
import { report } from "./lib/measure.js";
import { meteredEngine } from "./lib/metered.js";

for (const name of caseNames(/(dfd|likelihood)$/)) {
  const { engine, megabytes } = await meteredEngine();
  await engine.fit({ ...caseJob(name), learningRate: { method: "bootstrap" } });
  report(`One worker's memory after calibrating and sampling ${name}`, megabytes(), "MB", { atMost: 200 });
  await engine.close();
}

const { engine, megabytes } = await meteredEngine();
const job = caseJob("sales-dfd");
const source = typeof job.model === "string" ? "" : job.model.source;
// Each fit has a kernel of its own, so that a leak of compiled code would show too.
async function fit(from: number, to: number) {
  for (let i = from; i < to; i++) await engine.fit({ ...job, model: { source: `${source}\nreport r = nu + ${i}` } });
  return { worker: megabytes(), process: process.memoryUsage.rss() };
}
const [early, late] = [await fit(0, 50), await fit(50, 250)];
report("The worker's memory after 200 more fits", late.worker / early.worker, "times", { atMost: 1.1 });
report("The whole process's memory after them", late.process / early.process, "times");
await engine.close();
