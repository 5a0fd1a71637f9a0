import { createEngineOn } from "./engine.js";
import type { Engine, EngineOptions } from "./engine-types.js";
import { web } from "./pool/web.js";

export * from "./public.js";

/** Loads the engine. Workers start as they are needed, and `close` ends them. */
export function createEngine(options?: EngineOptions): Promise<Engine> {
  return createEngineOn(web, options);
}
