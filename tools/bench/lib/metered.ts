import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { createEngineOn } from "../../../js/src/engine.js";
import type { Engine } from "../../../js/src/engine-types.js";
import type { Job } from "../../../js/src/job.js";
import { nodePlatform } from "../../../js/src/pool/node.js";
import type { Platform } from "../../../js/src/pool/platform.js";
import { root } from "../../build/files.js";

const at = (path: string) => pathToFileURL(join(root, path));
const platform = nodePlatform(at("build/site/genbayes.wasm"), at("dist/worker.cjs"));

/** A new engine of one worker, and the size of that worker's WebAssembly memory, which is also its peak. */
export async function meteredEngine(): Promise<{ engine: Engine; megabytes(): number }> {
  let bytes = 0;
  const spawn: Platform["spawn"] = (receive) =>
    platform.spawn((message) => {
      if (message.type === "grown") bytes = message.bytes;
      receive(message);
    });
  return { engine: await createEngineOn({ ...platform, spawn }, { workers: 1 }), megabytes: () => bytes / 1e6 };
}

/** Fits a job on a new worker, and gives that worker's peak memory. */
export async function fitAlone(job: Job) {
  const metered = await meteredEngine();
  const result = await metered.engine.fit(job).finally(() => metered.engine.close());
  return { result, megabytes: metered.megabytes() };
}
