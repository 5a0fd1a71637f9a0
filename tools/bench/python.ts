// The Python package beside Node, and from a new process beside NumPyro. Both are installed into build/python.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { randomLcg, randomNormal } from "d3-random";
import { createEngine, type Job, type SamplerSpec } from "genbayes";
import { root } from "../build/files.js";
import { hasReference, tableText } from "./lib/cases.js";
import { ratios, report, seconds } from "./lib/measure.js";
import { peers, scratch } from "./lib/peers.js";

const output = (program: string, ...args: string[]) =>
  execFileSync(program, args, { cwd: root, encoding: "utf8" }).trim();

// The section runs again under the wheel's own Node, so that the ratios don't compare two releases of Node.
const python = process.env.GENBAYES_BENCH_PYTHON ?? "";
if (!python) {
  const installed = output("make", "-s", "-o", "build", "bench-python").split("\n").at(-1) as string;
  const node = output(installed, "-c", "from genbayes._host import node_command; print(node_command('')[0])");
  const env = { ...process.env, GENBAYES_BENCH_PYTHON: installed };
  process.exit(spawnSync(node, [...process.execArgv, ...process.argv.slice(1)], { env, stdio: "inherit" }).status ?? 1);
}
console.log(`${output(python, "--version")}, Node ${process.version}`);

const normal = randomNormal.source(randomLcg(1))();

async function secondFit(rows: number, sampler: SamplerSpec, times: number): Promise<void> {
  const [a, b, c] = [0, 1, 2].map(() => Float64Array.from({ length: rows }, normal));
  const table = { y: a.map((x, i) => 1 + x - b[i] + normal()), a, b, c };
  const data = { columns: { y: ["y"], z: ["a", "b", "c"] }, intercept: true };
  const job: Job = { model: "linear-regression", data, loss: { kind: "likelihood" }, sampler };
  const path = scratch("columns.f64");
  writeFileSync(path, Buffer.concat(Object.values(table).map((column) => Buffer.from(column.buffer))));

  const order = JSON.stringify([job, Object.keys(table), path]);
  const peer = spawn(python, [join(peers, "second_fit.py"), order], { stdio: ["pipe", "pipe", "ignore"] });
  const lines = createInterface(peer.stdout)[Symbol.asyncIterator]();
  const engine = await createEngine();
  const spent: number[] = [];
  let mean = Number.NaN;
  async function inPython() {
    peer.stdin.write("\n");
    const figures = String((await lines.next()).value)
      .split(" ")
      .map(Number);
    spent.push(figures[0]);
    mean = figures[1];
    return figures[0];
  }
  const inNode = () =>
    seconds(async () => {
      const { summary } = await engine.fit({ ...job, data: { ...data, table } });
      if (summary[0].mean !== mean) throw new Error(`Python found the mean ${mean}, and Node ${summary[0].mean}.`);
    });
  try {
    const shares = await ratios(inPython, inNode, times);
    const label = `A regression on ${rows.toLocaleString("en")} rows of a frame, after the first fit`;
    report(label, spent.slice(1), "s");
    report("Beside Node", shares, "times", { atMost: 1.2 });
  } finally {
    peer.stdin.end();
    await engine.close();
  }
}

async function firstPosterior(): Promise<void> {
  const simulated = Array.from({ length: 50 }, (_, i) => 4 + (i % 22)).map((x) => `${x},${4 * x - 17 + 15 * normal()}`);
  const cars = scratch("cars.csv", hasReference ? tableText("cars") : ["speed,dist", ...simulated].join("\n"));
  const [own, numpyro] = ["genbayes", "numpyro"].map((name) => {
    const runs = { seconds: [] as number[], slope: [] as number[] };
    async function run() {
      const time = await seconds(() => {
        runs.slope = output(python, join(peers, `cars_${name}.py`), cars)
          .split(" ")
          .map(Number);
      });
      runs.seconds.push(time);
      return time;
    }
    return { runs, run };
  });
  const shares = await ratios(own.run, numpyro.run, 3);
  const [[mean, sd], [theirMean]] = [own.runs.slope, numpyro.runs.slope];
  if (!(Math.abs(mean - theirMean) < 0.3 * sd)) throw new Error("NumPyro found another posterior for the cars.");
  report("From a new process to the cars posterior", own.runs.seconds.slice(1), "s");
  report("NumPyro, the same", numpyro.runs.seconds.slice(1), "s");
  report("Beside NumPyro", shares, "times", { atMost: 0.2 });
}

await secondFit(1000, {}, 15);
await secondFit(1_000_000, { chains: 1, warmup: 150, draws: 150 }, 3);
await firstPosterior();
