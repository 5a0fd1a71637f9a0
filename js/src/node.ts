import { createEngineOn } from "./engine.js";
import type { Engine, EngineOptions } from "./engine-types.js";
import { nodePlatform } from "./pool/node.js";

export * from "./public.js";

// These are relative to the built file, in dist.
const platform = nodePlatform(
  new URL("../build/site/genbayes.wasm", import.meta.url),
  new URL("./worker.cjs", import.meta.url),
);

export function createEngine(options?: EngineOptions): Promise<Engine> {
  return createEngineOn(platform, options);
}
