// One value and gradient on SIMD kernels, beside C and beside the portable evaluator, and as jobs grow.
import { createEngine, type Job, type Params } from "genbayes";
import { caseJob, tableText } from "./lib/cases.js";
import { report } from "./lib/measure.js";
import { meteredEngine } from "./lib/metered.js";
import { cPeer, FULL_WIDTH, sideBySide, type Timing, timeLoss } from "./lib/peers.js";
import { parseCsv, shuffled, toCsv } from "./lib/tables.js";

const textOf = (name: string) => caseJob(name).data.text ?? "";
const [brca, sachs] = [textOf("brca-cmp-dfd"), textOf("sachs-ksd")];
const brca100 = tableText("brca-100");
const engine = await createEngine({ workers: 1 });

interface Task {
  job: Job;
  params: Params;
  reweight?: boolean;
}

/** A job, with each parameter at the value given for its name without indices. */
async function task(job: Job, values: Params): Promise<Task> {
  const { parameters } = await engine.inspect(job);
  return { job, params: Object.fromEntries(parameters.map((name) => [name, values[name.split("[")[0]]])) };
}

const graphical = (text: string) => task({ model: "cmp-graphical", data: { text } }, { a: 0.1, b: 0.02, c: 0.4 });
const simd = (t: Task) => () => timeLoss(t.job, t.params, { reweight: t.reweight });
const portable = (t: Task) => () => timeLoss(t.job, t.params, { reweight: t.reweight, portable: true });
const times = (pairs: [Timing, Timing][]) => pairs.map(([first, second]) => first.seconds / second.seconds);

function besideC(what: string, t: Task, peer: string, table: string, atMost?: number, tolerance?: number): void {
  const [narrow, wide] = [cPeer(peer), cPeer(peer, FULL_WIDTH)];
  const pairs = sideBySide(simd(t), () => narrow(table), tolerance);
  const microseconds = pairs.map(([own]) => own.seconds * 1e6);
  report(`${what}, one call`, microseconds, "µs");
  report(`${what}, beside 128-bit C`, times(pairs), "times as long", atMost ? { atMost } : undefined);
  const atFullWidth = sideBySide(simd(t), () => wide(table), tolerance);
  report(`${what}, beside C at full width`, times(atFullWidth), "times as long");
}

const small = await graphical(brca);
const large = await graphical(brca100);
const pairPass = await task({ ...caseJob("sachs-ksd"), loss: { kind: "ksd", lengthScale: 1 } }, { a: 0.1, b: 0.1 });
pairPass.reweight = true;
const truth = { a: 3, b: 1, g: 2, k: 0.5 };
const skewed = toCsv((await engine.simulate({ model: "g-and-k" }, truth, { rows: 512 })).x.map((x) => [x]));
// With one noise the engine would use a small grid in place of draws, so this model has a second.
const gAndK = (await engine.models()).find(({ name }) => name === "g-and-k")?.source ?? "";
const blurred = { source: gAndK.replace("draw x =", "noise blur ~ normal(0, 0.1)\ndraw x = blur +") };
const mmd = await task({ model: blurred, data: { text: skewed }, loss: { kind: "mmd", lengthScale: 1 } }, truth);

const plainPairsC = cPeer("pairs", ["-DPLAIN"]);
besideC("Graphical DFD, 65 parameters", small, "graphical", brca, 1.3);
besideC("Graphical DFD, 5,150 parameters", large, "graphical", brca100);
besideC("The KSD pair pass", pairPass, "pairs", sachs, 1.3);
const plain = times(sideBySide(simd(pairPass), () => plainPairsC(sachs)));
report("The KSD pair pass, beside a plain C loop", plain, "times as long", { atMost: 3 });
// The two sides have their own random numbers.
besideC("Simulated MMD", mmd, "mmd", skewed, 1.3, 0.05);

const mixtureOfRegressions = `given z[p]
data y : count
param b[p] ~ normal(0, 1)
param zeros : unit ~ beta(1, 1)
let eta = dot(b, z)
logp = log_sum_exp(if(y == 0, log(zeros), -1000), log1p(-zeros) + y * eta - exp(eta) - lgamma(y + 1))`;
const heavyTails = `given z[p]
data y : real
param b[p] ~ normal(0, 5)
param s : positive ~ normal(0, 5)
y ~ student_t(4, dot(b, z), s)`;
const { data } = caseJob("poisson-beta");
for (const [what, t] of Object.entries({
  "Graphical DFD": small,
  "The KSD pair pass": {
    ...pairPass,
    job: { ...pairPass.job, data: { ...pairPass.job.data, text: firstRows(sachs) } },
  },
  "Simulated MMD": mmd,
  "Zero-inflated Poisson regression, DFD": await task(
    { model: { source: mixtureOfRegressions }, data },
    { b: 0.3, zeros: 0.1 },
  ),
  "Student t regression, score matching": await task(
    { model: { source: heavyTails }, data, loss: { kind: "score-matching" } },
    { b: 0.3, s: 2 },
  ),
})) {
  report(`${what}, SIMD beside portable`, times(sideBySide(portable(t), simd(t))), "times as fast", { atLeast: 5 });
}

function firstRows(text: string): string {
  return text.split("\n").slice(0, 2001).join("\n");
}

async function megabytes({ job, params }: Task): Promise<number> {
  const metered = await meteredEngine();
  await metered.engine.evaluate(job, params);
  await metered.engine.close();
  return metered.megabytes();
}

// 35 columns have 665 parameters, which is 10.2 times 65.
const wide = await graphical(toCsv(parseCsv(brca100).map((row) => row.slice(0, 35))));
const long = await graphical(toCsv(shuffled(parseCsv(brca), 8780)));
for (const [what, t, factor] of [["rows", long, 10] as const, ["parameters", wide, 10.2] as const]) {
  const growth = [1, 2, 3].map(() => simd(t)().seconds / simd(small)().seconds);
  report(`Ten times the ${what}, time for a gradient`, growth, "times", { atMost: factor });
  report(`Ten times the ${what}, memory`, (await megabytes(t)) / (await megabytes(small)), "times", { atMost: factor });
}
await engine.close();
