import type { FromWorker, ToWorker } from "../protocol.js";
import { died, once, type Platform, type Thread } from "./platform.js";

async function compile(): Promise<WebAssembly.Module> {
  // Bundlers copy a file that is named in just this way.
  const url = new URL("./genbayes.wasm", import.meta.url);
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url} gave status ${response.status}`);
  if (response.headers.get("content-type") === "application/wasm") return WebAssembly.compileStreaming(response);
  return WebAssembly.compile(await response.arrayBuffer());
}

let blobUrl: string | undefined;
let blobsRefused = false;

/**
 * A Blob starts with no request, and from any origin. A content security policy may refuse it,
 * and then the same script is loaded from its file.
 */
function spawn(receive: (message: FromWorker) => void): Thread {
  let worker: Worker | undefined;
  let unanswered: ToWorker[] | undefined = [];

  function start(fromBlob: boolean) {
    const fail = (cause: string) => {
      worker?.terminate();
      if (fromBlob && unanswered) start(false);
      else receive({ type: "crashed", fault: died(cause) });
    };
    try {
      blobUrl ??= URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));
      worker = new Worker(fromBlob ? blobUrl : new URL("./genbayes-worker.js", import.meta.url), { name: "genbayes" });
    } catch (error) {
      queueMicrotask(() => fail(String(error)));
      return;
    }
    worker.onmessage = (event) => {
      unanswered = undefined;
      blobsRefused = !fromBlob;
      receive(event.data);
    };
    worker.onerror = (event) => {
      event.preventDefault();
      fail(event.message ?? "its script couldn't start. A content security policy must allow `worker-src blob:`.");
    };
    worker.onmessageerror = () => fail("a message couldn't be read.");
    for (const message of unanswered ?? []) worker.postMessage(message);
  }

  start(!blobsRefused);
  return {
    post(message, transfer = []) {
      unanswered?.push(message);
      worker?.postMessage(message, transfer);
    },
    hold() {},
    stop() {
      unanswered = undefined;
      worker?.terminate();
    },
  };
}

export const web: Platform = { cores: globalThis.navigator?.hardwareConcurrency ?? 2, program: once(compile), spawn };
