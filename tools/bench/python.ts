// The Python package beside Node, and from a new process beside NumPyro. Both are installed into build/python.
import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { randomLcg, randomNormal } from "d3-random";
import { root } from "../build/files.js";
import { hasReference, tableText } from "./lib/cases.js";
import { ratios, report, seconds } from "./lib/measure.js";
import { peers, scratch } from "./lib/peers.js";
import { secondFits } from "./lib/second-fit.js";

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

await secondFits({
  language: "Python",
  command: (...order) => [python, join(peers, "second_fit.py"), JSON.stringify(order)],
  atMost: 1.2,
});
await firstPosterior();
