// Past the papers' sizes, and the papers' whole pipelines.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createEngine, type Job } from "genbayes";
import { caseJob, reference } from "./lib/cases.js";
import { repeat, report, seconds, slow } from "./lib/measure.js";
import { meteredEngine } from "./lib/metered.js";
import { parseCsv, toCsv, uniforms } from "./lib/tables.js";

const engine = await createEngine({ workers: 1 });

// Calibration from 100 resamples and then sampling, as the DFD-Bayes paper did. Its times are from another machine.
const bootstrap = { method: "bootstrap", replicates: 100 } as const;
for (const [name, published] of Object.entries({
  "ising-dfd": 540,
  "ising-ksd": 2353,
  "ising-pseudo-likelihood": 1053,
  "brca-cmp-dfd": 1896,
})) {
  const job = { ...caseJob(name), learningRate: bootstrap };
  const own = await repeat(() => seconds(() => engine.fit(job)), 3);
  report(`${name}, calibrated and sampled (published, on another machine: ${published} s)`, own, "s");
}
const sales = { ...caseJob("sales-dfd"), learningRate: { method: "bootstrap" } } as const;
report("sales-dfd, calibrated and sampled", await repeat(() => seconds(() => engine.fit(sales))), "s", { atMost: 1 });

async function fitAlone(job: Job) {
  const metered = await meteredEngine();
  const result = await metered.engine.fit(job);
  await metered.engine.close();
  return { result, megabytes: metered.megabytes() };
}

const sachs = caseJob("sachs-ksd");
const [rows, jitter] = [parseCsv(sachs.data.text ?? ""), uniforms(1)];
const tenfold = Array.from({ length: 10 }, () =>
  rows.map((row) => row.map((x) => (x * (0.95 + 0.1 * jitter())).toFixed(6)).map(Number)),
);
const usual = await fitAlone(sachs);
const larger = await fitAlone({ ...sachs, data: { text: toCsv(tenfold.flat()), transform: sachs.data.transform } });
report("sachs-ksd, the whole fit", usual.result.seconds, "s");
report("sachs-ksd, memory", usual.megabytes, "MB");
report("With ten times the rows, the whole fit", larger.result.seconds, "s");
report("With ten times the rows, memory", larger.megabytes / usual.megabytes, "times", { atMost: 10 });

const wide: Job = {
  model: "cmp-graphical",
  data: { text: readFileSync(join(reference, "data/brca-100.csv"), "utf8") },
  learningRate: 1,
};
const { parameters } = await engine.inspect(wide);
const at = Object.fromEntries(parameters.map((name) => [name, 0.01]));
const compileTimes = await repeat(async () => {
  const fresh = await createEngine({ workers: 1 });
  await fresh.models(); // starts the worker
  const spent = await seconds(() => fresh.evaluate(wide, at));
  await fresh.close();
  return spent;
}, 3);
report(`${parameters.length} parameters: read, compiled and evaluated on a new worker`, compileTimes, "s", {
  atMost: 1,
});
const outcome = await engine.fit({ ...wide, sampler: { chains: 1, draws: 100 } }).then(
  () => "it gave draws",
  (error: Error) => error.message,
);
console.log(`${parameters.length} parameters, as built in: ${outcome}`);

if (slow) {
  // Some of these genes have no local minimum in their dispersion, so it is capped at Poisson's.
  const { source } = (await engine.models()).find(({ name }) => name === wide.model) ?? { source: "" };
  const { result, megabytes } = await fitAlone({
    ...wide,
    model: { source: source.replace("c[d] : positive", "c[d] : real(0, 1)") },
    sampler: { chains: 2, draws: 300 },
  });
  const what = `${parameters.length} parameters with c ≤ 1, two chains of 300 on a ${result.sampler.metric} metric`;
  report(`${what}, time`, result.seconds, "s");
  report(`${what}, memory`, megabytes, "MB", { atMost: 1000 });
  report(`${what}, highest R-hat`, Math.max(...result.summary.map((row) => row.rhat)), "", { atMost: 1.01 });
  report(
    `${what}, bulk ESS`,
    result.summary.map((row) => row.essBulk),
    "",
  );
}
await engine.close();
