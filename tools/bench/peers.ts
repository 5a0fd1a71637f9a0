// The lowest bulk ESS for each second of one core, beside nutpie, NumPyro and stanli.
// ROW=pattern picks posteriors by name, and PEER=pattern peers.
import { createEngine, type Job } from "genbayes";
import { hasReference } from "./lib/cases.js";
import { median, processorSeconds, report, slow } from "./lib/measure.js";
import { type Form, type Marginal, otherSamplers, PEERS, type Run } from "./lib/other-samplers.js";
import { scratch } from "./lib/peers.js";
import { CHEAPEST, POSTERIORS, type Posterior } from "./lib/posteriors.js";

const [engine, others] = await Promise.all([createEngine({ workers: 1 }), otherSamplers()]);
console.log(Object.entries(others.versions).join("; ").replaceAll(",", " "));
if (!hasReference) console.log("The ten posteriors from posteriordb need the reference cases, and are left out.");

const picked = (variable: string) => (name: string) => new RegExp(process.env[variable] ?? "").test(name);
const lowestEss = ({ summary }: Run) => Math.min(...summary.map((row) => row.essBulk));
const rate = (run: Run) => lowestEss(run) / run.seconds;
const usualSeconds = (runs: Run[]) => median(runs.map((run) => run.seconds));

/** Fits until so much processor time has gone. The browser optimises the engine during the first fits, so the later half counts. */
async function ownRuns(job: Job, seconds = 5) {
  const runs = [];
  for (let spent = 0; spent < seconds || runs.length < 2; ) {
    const began = processorSeconds();
    const { summary, sampler } = await engine.fit({ ...job, seed: runs.length + 1 });
    runs.push({ seconds: processorSeconds() - began, summary, gradients: sampler.gradients });
    spent += runs[runs.length - 1].seconds;
  }
  return runs.slice(runs.length >> 1);
}

/** Whether means and sds differ by no more than Monte Carlo error. The margin allows for hundreds of parameters, and for skew. */
function agree(theirs: Marginal[], own: Marginal[]): boolean {
  return theirs.every((their, j) => {
    const error = Math.sqrt(1 / Math.min(their.essBulk, 1000) + 1 / Math.min(own[j].essBulk, 1000));
    const [shift, stretch] = [(their.mean - own[j].mean) / own[j].sd, Math.log(their.sd / own[j].sd)];
    return their.essBulk > 20 && Math.abs(shift) < 4.5 * error && Math.abs(stretch) < 6 * error;
  });
}

function formsOf({ diagonal = false }: Posterior): Form[] {
  const all = PEERS.filter(picked("PEER")).flatMap((peer) => [false, true].map((correlated) => ({ peer, correlated })));
  return slow ? all : all.filter((form) => form.correlated !== diagonal);
}

/** Returns the engine's speed over the fastest peer's. */
async function compare(posterior: Posterior): Promise<number> {
  const { name, program, settings = {}, atLeast } = posterior;
  const chains = posterior.costly && !slow ? 1 : 4;
  const job = { ...posterior.job(), sampler: { chains } };
  const own = await ownRuns(job);
  const label = chains === 1 ? `${name}, one chain` : name;
  report(`${label}, genbayes`, own.map(rate), "ESS/s");
  const evaluations = median(own.map((run) => run.gradients / lowestEss(run)));
  report(`${label}, its evaluations`, evaluations, "for each effective draw");
  const unsampled = await ownRuns({ ...job, sampler: { chains, warmup: 0, draws: 4 } }, 1);
  report(`${label}, its time before the chains`, (100 * usualSeconds(unsampled)) / usualSeconds(own), "%");

  const centre = own[0].summary.filter((row) => !row.derived).map((row) => row.q50);
  const table = scratch("peers.csv", job.data.text);
  const timed = await others.time({ program, settings, table, chains, centre, forms: formsOf(posterior) });
  let fastest = { form: "", rate: 0 };
  for (const { peer, correlated, compileSeconds, runs } of timed) {
    const form = `${peer}, ${correlated ? (peer === "nutpie" ? "low-rank" : "dense") : "diagonal"}`;
    const agreeing = runs.filter((run) => agree(run.summary, own[0].summary)).length;
    const rates = runs.map(rate);
    const doubt = agreeing < runs.length ? `; ${runs.length - agreeing} of ${runs.length} runs DISAGREE` : "";
    report(`${label}, ${form} (${compileSeconds.toFixed(1)} s to compile${doubt})`, rates, "ESS/s");
    if (median(rates) <= fastest.rate) continue;
    fastest = { form: 2 * agreeing > runs.length ? form : "", rate: median(rates) };
  }
  if (!fastest.form) throw new Error(`The fastest peer found another posterior for ${name}.`);
  const ratios = own.map((run) => rate(run) / fastest.rate);
  report(`${label}, beside ${fastest.form}`, ratios, "times as fast", { atLeast });
  return median(ratios);
}

const logRatios: number[] = [];
try {
  if (picked("ROW")("ceiling")) {
    report("The ceiling: two normal means of one row", (await ownRuns(CHEAPEST)).map(rate), "ESS/s");
  }
  for (const posterior of POSTERIORS.filter(({ name }) => picked("ROW")(name))) {
    const ratio = await compare(posterior);
    if (posterior.ordinary) logRatios.push(Math.log(ratio));
  }
} finally {
  others.close();
  await engine.close();
}
if (logRatios.length > 1) {
  const mean = Math.exp(logRatios.reduce((sum, x) => sum + x) / logRatios.length);
  report(`Ordinary Bayes, the geometric mean of ${logRatios.length}`, mean, "times as fast", { atLeast: 5 });
}
