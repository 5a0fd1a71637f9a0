// What each pass of tools/build/tighten gains: the engine without it, beside the engine with them all.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { createEngineOn } from "../../js/src/engine.js";
import { nodePlatform } from "../../js/src/pool/node.js";
import { root } from "../build/files.js";
import { PASSES, type Pass, tighten } from "../build/tighten/index.js";
import { caseJob } from "./lib/cases.js";
import { report } from "./lib/measure.js";
import { scratch } from "./lib/peers.js";

const ROUNDS = 7;
const linked = readFileSync(join(root, "build/linked.wasm"));
const job = { ...caseJob("sales-dfd"), learningRate: { method: "auto" as const } };

/** The processor's time on every thread, which counts the compiler's, and depends little on what else is running. */
async function processorTime(work: () => Promise<unknown>): Promise<number> {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return user + system;
}

function variant(name: string, passes: readonly Pass[]) {
  const module = tighten(linked, { passes });
  report(`${name}, gzipped`, gzipSync(module).length / 1e6, "MB");
  return { name, module, first: [] as number[], later: [] as number[] };
}

const all = variant("With every pass", PASSES);
const others = [
  variant("With no pass", []),
  ...PASSES.map((pass) =>
    variant(
      `Without ${pass}`,
      PASSES.filter((other) => other !== pass),
    ),
  ),
];

const [program, worker] = [scratch("variant.wasm"), join(root, "dist/worker.cjs")];
for (let round = 0; round < ROUNDS; round++) {
  for (const { module, first, later } of [all, ...others]) {
    // Node shares compiled code between equal modules, so a custom section makes each round's differ.
    writeFileSync(program, Buffer.concat([module, Buffer.of(0, 2, 1, 65 + round)]));
    const platform = nodePlatform(pathToFileURL(program), pathToFileURL(worker));
    const starting = processorTime(async () => {
      const engine = await createEngineOn(platform, { workers: 1 });
      await engine.fit(job).finally(() => engine.close());
    });
    first.push(await starting);
    const engine = await createEngineOn(platform, { workers: 1 });
    const fits = async () => {
      for (let seed = 1; seed <= 15; seed++) await engine.fit({ ...job, seed });
    };
    await fits(); // until the hot functions are optimised
    later.push(await processorTime(fits));
    await engine.close();
  }
}
for (const { name, first, later } of others) {
  const over = (values: number[], base: number[]) => values.map((value, round) => value / base[round]);
  report(`${name}, starting and a first fit of sales-dfd`, over(first, all.first), "times the processor time");
  report(`${name}, later fits`, over(later, all.later), "times the processor time");
}
