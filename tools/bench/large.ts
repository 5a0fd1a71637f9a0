// The papers' whole pipelines, and ten times the rows.
import { createEngine } from "genbayes";
import { caseJob } from "./lib/cases.js";
import { repeat, report, seconds } from "./lib/measure.js";
import { fitAlone } from "./lib/metered.js";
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

await engine.close();
