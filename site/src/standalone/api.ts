// Stands in for genbayes.js in a page that is one file: the engine comes from the page itself.
import { createEngineOn } from "../../../js/src/engine.js";
import { once } from "../../../js/src/pool/platform.js";
import { web } from "../../../js/src/pool/web.js";
import type { Engine, EngineOptions } from "../../../js/src/public.js";

export * from "../../../js/src/public.js";

const program = once(async () => {
  const packed = Uint8Array.from(atob(document.getElementById("engine")?.textContent ?? ""), (c) => c.charCodeAt(0));
  const bytes = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(bytes).arrayBuffer());
});

export function createEngine(options?: EngineOptions): Promise<Engine> {
  return createEngineOn({ ...web, program }, options);
}
