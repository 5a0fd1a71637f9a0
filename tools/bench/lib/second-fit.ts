// A package's fit of a frame beside Node's, each in a process that has fitted before.
import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { randomLcg, randomNormal } from "d3-random";
import { createEngine, type Job, type SamplerSpec } from "genbayes";
import { ratios, report, seconds } from "./measure.js";
import { scratch } from "./peers.js";

export interface Package {
  language: string;
  /** What runs a program that fits once for each line of input, and prints the seconds and the first mean. */
  command(job: Job, columns: string[], path: string): string[];
  /** Node's workers, where they aren't the default. */
  workers?: number;
  atMost: number;
}

async function secondFit(peer: Package, rows: number, sampler: SamplerSpec, times: number): Promise<void> {
  const normal = randomNormal.source(randomLcg(1))();
  const [a, b, c] = [0, 1, 2].map(() => Float64Array.from({ length: rows }, normal));
  const table = { y: a.map((x, i) => 1 + x - b[i] + normal()), a, b, c };
  const data = { columns: { y: ["y"], z: ["a", "b", "c"] }, intercept: true };
  const job: Job = { model: "linear-regression", data, loss: { kind: "likelihood" }, sampler };
  const path = scratch("columns.f64");
  writeFileSync(path, Buffer.concat(Object.values(table).map((column) => Buffer.from(column.buffer))));

  const [program, ...args] = peer.command(job, Object.keys(table), path);
  const child = spawn(program, args, { stdio: ["pipe", "pipe", "ignore"] });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const engine = await createEngine({ workers: peer.workers });
  const spent: number[] = [];
  let mean = Number.NaN;
  async function inPackage() {
    child.stdin.write("\n");
    const figures = String((await lines.next()).value)
      .split(" ")
      .map(Number);
    spent.push(figures[0]);
    mean = figures[1];
    return figures[0];
  }
  const inNode = () =>
    seconds(async () => {
      const own = (await engine.fit({ ...job, data: { ...data, table } })).summary[0].mean;
      if (own !== mean) throw new Error(`${peer.language} found the mean ${mean}, and Node ${own}.`);
    });
  try {
    const shares = await ratios(inPackage, inNode, times);
    const label = `A regression on ${rows.toLocaleString("en")} rows of a frame, after the first fit`;
    report(label, spent.slice(1), "s");
    report(peer.workers === 1 ? "Beside one Node worker" : "Beside Node", shares, "times", { atMost: peer.atMost });
  } finally {
    child.stdin.end();
    await engine.close();
  }
}

export async function secondFits(peer: Package): Promise<void> {
  await secondFit(peer, 1000, {}, 15);
  await secondFit(peer, 1_000_000, { chains: 1, warmup: 150, draws: 150 }, 3);
}
