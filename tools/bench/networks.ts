// Edge selection, in processor time for the same Monte Carlo error, beside the R packages bgms and BDgraph where they are installed.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { median, report, type Target } from "./lib/measure.js";
import { fitAlone } from "./lib/metered.js";
import { peers, scratch } from "./lib/peers.js";
import { personality, symptoms } from "./lib/questionnaires.js";
import { toCsv } from "./lib/tables.js";

interface Run {
  seconds: number;
  megabytes: number | null;
  inclusion: number[];
}

/** A whole fit on a new worker, with the engine's start and its compilation. */
async function ownRun(model: string, text: string, seed: number): Promise<Run> {
  const before = process.cpuUsage();
  const { result, megabytes } = await fitAlone({ model, data: { text }, seed });
  const { user, system } = process.cpuUsage(before);
  return { seconds: (user + system) / 1e6, megabytes, inclusion: result.summary.flatMap((row) => row.inclusion ?? []) };
}

function peerRuns(name: string, text: string, runs: number): Run[] {
  const args = [join(peers, "networks.R"), name, scratch("network.csv", text), String(runs)];
  const { stdout, status, error } = spawnSync("Rscript", args, {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
  if (error) return [];
  if (status !== 0) throw new Error(`${name} failed.`);
  return stdout.split("\n").flatMap((line) => (line.startsWith("{") ? JSON.parse(line) : []));
}

/** The root mean square, over the edges, of the sd of inclusion from one seed to another. */
function monteCarloError(runs: Run[]): number {
  const squares = runs[0].inclusion.flatMap((_, edge) => {
    const mean = runs.reduce((sum, run) => sum + run.inclusion[edge], 0) / runs.length;
    return runs.map((run) => (run.inclusion[edge] - mean) ** 2);
  });
  return Math.sqrt(squares.reduce((sum, square) => sum + square) / runs[0].inclusion.length / (runs.length - 1));
}

const times = (runs: Run[]) => runs.map((run) => run.seconds);
const memories = (runs: Run[]) => runs.flatMap((run) => run.megabytes ?? []);

async function compare(model: string, rows: number[][], peer: string, target?: Target): Promise<void> {
  const [text, what] = [toCsv(rows), `${model}, ${rows[0].length} × ${rows.length}`];
  const own: Run[] = [];
  for (const seed of [1, 2, 3]) own.push(await ownRun(model, text, seed));
  report(`${what}, processor time`, times(own), "s");
  report(`${what}, the worker's memory`, memories(own), "MB", { atMost: 200 });
  report(`${what}, Monte Carlo error of inclusion`, monteCarloError(own), "");
  const theirs = peerRuns(peer, text, 2);
  if (theirs.length === 0) return console.log(`${peer} isn't installed.`);
  report(`${peer}, processor time without its warm-up`, times(theirs), "s");
  if (memories(theirs).length > 0) report(`${peer}, R's memory`, memories(theirs), "MB");
  report(`${peer}, Monte Carlo error of inclusion`, monteCarloError(theirs), "");
  const matched = median(times(theirs)) * (monteCarloError(theirs) / monteCarloError(own)) ** 2;
  report(`${what}, beside ${peer} for the same error`, matched / median(times(own)), "times as fast", target);
}

await compare("ordinal-network", symptoms(), "bgms", { atLeast: 20 });
await compare("gaussian-network", personality(15, 200), "BDgraph");
