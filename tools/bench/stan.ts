// Effective draws per second on one worker, and with SLOW=1 beside native Stan (Debian's r-cran-rstan and libboost-dev).
import { execFileSync } from "node:child_process";
import { basename, join } from "node:path";
import { createEngine, type Job } from "genbayes";
import { caseJob } from "./lib/cases.js";
import { median, repeat, report, slow } from "./lib/measure.js";
import { peers, scratch } from "./lib/peers.js";
import { parseCsv } from "./lib/tables.js";

interface Run {
  warmupSeconds: number;
  drawSeconds: number;
  gradients: number;
  ess: number;
  mean: number;
  sd: number;
}

interface Peer {
  what?: string;
  program: string;
  data: Record<string, unknown>;
  init: Record<string, unknown>;
  runs: number;
  atLeast?: number;
}

function stan({ program, data, init, runs }: Peer, rate: unknown): Run[] {
  const order = scratch("stan.json", JSON.stringify({ data: { ...data, rate }, init, runs }));
  const args = [join(peers, "stan.R"), program, order, scratch(`${basename(program)}.rds`)];
  const lines = execFileSync("Rscript", args, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).split("\n");
  return lines.filter((line) => line.startsWith("{")).map((line) => JSON.parse(line));
}

function isingPeers(rows: number[][]): Peer[] {
  const neighbours = (j: number) => [j - 10, j + 10, j % 10 > 0 ? j - 1 : -1, j % 10 < 9 ? j + 1 : -1];
  const agreement = rows.flatMap((x) =>
    x.map((spin, j) => spin * neighbours(j).reduce((sum, k) => sum + (x[k] ?? 0), 0)),
  );
  const levels = [...new Set(agreement)];
  const counts = levels.map((level) => agreement.filter((value) => value === level).length);
  const common = { program: join(peers, "ising.stan"), init: { temperature: 5 } };
  return [
    { ...common, data: { n: agreement.length, agreement, weight: agreement.map(() => 1) }, runs: 1, atLeast: 10 },
    {
      ...common,
      what: "with equal terms counted by hand",
      data: { n: levels.length, agreement: levels, weight: counts },
      runs: 5,
    },
  ];
}

const stanPeers: Record<string, (rows: number[][]) => Peer[]> = {
  "sales-dfd": (rows) => {
    const seen = rows.filter(([, frequency]) => frequency > 0);
    const data = { n: seen.length, x: seen.map(([x]) => x), frequency: seen.map(([, frequency]) => frequency) };
    return [{ program: join(peers, "sales.stan"), data, init: { lambda: 1, nu: 0.2 }, runs: 5, atLeast: 10 }];
  },
  "ising-dfd": isingPeers,
  "poisson-beta": (rows) => {
    // No fitted mean is over 12, and the counts past 35 then add under 1e-12.
    const data = {
      n: rows.length,
      p: 5,
      top: 35,
      power: 0.5,
      y: rows.map(([y]) => y),
      z: rows.map((row) => row.slice(1)),
    };
    return [{ program: join(peers, "poisson-beta.stan"), data, init: { beta: [1, 0, 1, 0, 0] }, runs: 1, atLeast: 10 }];
  },
  "brca-cmp-dfd": (x) => {
    const init = { a: Array(10).fill(0), b: Array(45).fill(0.02), c: Array(10).fill(0.4) };
    return [
      {
        program: join(peers, "cmp-graphical.stan"),
        data: { n: x.length, d: 10, x },
        init,
        runs: 1,
        atLeast: 30,
      },
    ];
  },
};

const engine = await createEngine({ workers: 1 });
for (const [name, peersOf] of Object.entries(stanPeers)) {
  const job: Job = caseJob(name);
  const gradientsPerDraw: number[] = [];
  let [seed, mean] = [0, 0];
  const once = async () => {
    const result = await engine.fit({ ...job, seed: ++seed });
    const ess = Math.min(...result.summary.map((row) => row.essBulk));
    gradientsPerDraw.push(result.sampler.gradients / ess);
    mean = result.summary[0].mean;
    return { ess, seconds: result.seconds };
  };
  // A fit of a few milliseconds ends before the browser has optimised the engine.
  for (let spent = 0; spent < 1; ) spent += (await once()).seconds;
  const own = await repeat(async () => {
    const { ess, seconds } = await once();
    return ess / seconds;
  });
  report(`${name}, lowest bulk ESS, from the table's text to the summary`, own, "a second");
  report(`${name}, gradients`, gradientsPerDraw.slice(-5), "for each effective draw");

  for (const peer of slow ? peersOf(parseCsv(job.data.text ?? "")) : []) {
    const runs = stan(peer, job.learningRate);
    if (Math.abs(runs[0].mean - mean) > 0.3 * runs[0].sd) throw new Error(`Stan found another posterior for ${name}.`);
    const label = `${name}, Stan${peer.what ? ` ${peer.what}` : ""}`;
    const theirs = runs.map((run) => run.ess / (run.warmupSeconds + run.drawSeconds));
    const gradients = median(runs.map((run) => run.gradients / run.ess));
    report(`${label}, lowest bulk ESS, warm-up and draws only`, theirs, "a second");
    report(`${label}, leaving out its warm-up too`, median(runs.map((run) => run.ess / run.drawSeconds)), "a second");
    const ratios = own.map((rate) => rate / median(theirs));
    report(`${label}, beside it`, ratios, "times as fast", peer.atLeast ? { atLeast: peer.atLeast } : undefined);
    const shares = gradientsPerDraw.slice(-5).map((count) => count / gradients);
    const target = name === "brca-cmp-dfd" ? { atMost: 0.333 } : undefined;
    report(`${label}, gradients beside its ${gradients.toFixed(0)} for each effective draw`, shares, "times", target);
  }
}
if (!slow) console.log("Stan takes a quarter of an hour, so it runs only with SLOW=1.");
await engine.close();
