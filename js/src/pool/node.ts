import { readFile } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { died, once, type Platform } from "./platform.js";

export function nodePlatform(program: URL, script: URL): Platform {
  return {
    cores: availableParallelism(),
    program: once(async () => WebAssembly.compile(await readFile(program))),
    spawn(receive) {
      // The process's own options, such as --input-type or a loader, aren't meant for the worker.
      const worker = new Worker(script, { execArgv: [] });
      worker.on("message", receive);
      worker.on("error", (error) => receive({ type: "crashed", fault: died(error.message) }));
      worker.on("exit", (status) => receive({ type: "crashed", fault: died(`it exited with status ${status}.`) }));
      return {
        post: (message, transfer) => worker.postMessage(message, transfer),
        hold: (held) => (held ? worker.ref() : worker.unref()),
        stop: () => worker.terminate(),
      };
    },
  };
}
