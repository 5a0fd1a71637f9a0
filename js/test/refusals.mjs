// Jobs that are past a limit. Run with a name, this fits that one and prints how it went.
import { randomBytes } from "node:crypto";
import { fileURLToPath } from "node:url";
import { createEngine } from "genbayes";
import { conjugateJob, workbook } from "./jobs.mjs";

const withModel = (lines) => ({
  ...conjugateJob,
  model: { source: `data x : count\nparam a ~ normal(0, 1)\n${lines}` },
});
const withData = (data) => ({ ...conjugateJob, data });
const numbered = (count, make) => Array.from({ length: count }, (_, i) => make(i));

/** Packing a real gigabyte would take most of the test's time, so this changes the size that the archive lists. */
function hugeWorkbook() {
  const zip = Buffer.from(workbook(randomBytes(2 ** 21)));
  zip.writeUInt32LE(2 ** 30, zip.lastIndexOf("xl/sheet.xml") - 22);
  return zip;
}

export const REFUSALS = {
  "file size": { says: /MB/, job: () => withData({ bytes: new Uint8Array(513 * 2 ** 20) }) },
  rows: { says: /rows/, megabytes: 512, job: () => withData({ text: `x\n${"1\n".repeat(10_000_001)}` }) },
  columns: { says: /columns/, job: () => withData({ text: `${"1,".repeat(100_000)}1\n`.repeat(3) }) },
  cells: { says: /cells/, megabytes: 1024, job: () => withData({ text: `${"1,".repeat(99)}1\n`.repeat(500_002) }) },
  "levels of a text covariate": {
    says: /different values/,
    job: () => ({
      model: "poisson-regression",
      data: { text: `y,g\n${numbered(2000, (i) => `1,g${i}\n`).join("")}`, columns: { y: ["y"], z: ["g"] } },
    }),
  },
  "unpacked workbook": {
    says: /workbook/,
    job: () => withData({ bytes: hugeWorkbook() }),
  },
  "model length": { says: /long/, job: () => withModel(`logp = a${" + a".repeat(1_000_000)}`) },
  "nested brackets": { says: /nested/, job: () => withModel(`logp = ${"(".repeat(50_000)}a${")".repeat(50_000)}`) },
  "nested signs": { says: /nested/, job: () => withModel(`logp = ${"-".repeat(100_000)}a`) },
  "a long sum": { says: /expands/, job: () => withModel("logp = sum(j in 1:1000000000, a * x / j)") },
  "nested sums": {
    says: /expand/,
    megabytes: 512,
    job: () => withModel("logp = sum(i in 1:3000, sum(j in 1:3000, sum(k in 1:3000, exp(a * i + j) * x / k)))"),
  },
  parameters: { says: /limit/, job: () => withModel("param b[1000000] ~ normal(0, 1)\nlogp = a * x") },
  "pairs of parameters": { says: /limit/, job: () => withModel("param b[pairs(100000)] ~ normal(0, 1)\nlogp = a * x") },
  chains: { says: /sampler.chains/, job: () => ({ ...conjugateJob, sampler: { chains: 1e6 } }) },
  "draws times parameters": {
    says: /draws/,
    job: () => ({ ...conjugateJob, sampler: { chains: 1000, draws: 10_000_000 } }),
  },
  replicates: { says: /replicates/, job: () => ({ ...conjugateJob, learningRate: { replicates: 1e9 } }) },
};

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const engine = await createEngine({ workers: 1 });
  const { code, message } = await engine.fit(REFUSALS[process.argv[2]].job()).catch((error) => error);
  console.log(JSON.stringify({ code, message, worksOn: (await engine.minimise(conjugateJob)).converged }));
}
