import "go:wasm_exec";
import { type Fault, messageOf } from "../errors.js";
import type { FromWorker, ToWorker } from "../protocol.js";
import { instantiateGo } from "./go.js";

type Post = (message: FromWorker, transfer: ArrayBuffer[]) => void;

/** What wasm/internal/bridge finds as `genbayesPort`. It sets `receive`. */
interface Port {
  simd: boolean;
  send(message: FromWorker): void;
  receive?(message: ToWorker): void;
}

/** Runs the Go program in this worker, and returns the handler of the pool's messages. */
export function startWorker(post: Post): (message: ToWorker) => void {
  let memory: WebAssembly.Memory | undefined;
  let reportedBytes = 0;
  let batchStart = 0;
  let printed = "";

  const port: Port = {
    simd: false,
    send(message) {
      if (message.type === "progress") {
        post({ type: "progress", progress: JSON.parse(String(message.progress)) }, []);
        return;
      }
      if (message.type === "outputs") message.milliseconds = performance.now() - batchStart;
      if (printed) console.error(printed.trimEnd());
      printed = "";
      const bytes = memory?.buffer.byteLength ?? 0;
      if (bytes > reportedBytes) post({ type: "grown", bytes }, []);
      reportedBytes = bytes;
      post(message, buffersOf(message));
    },
  };
  const crash = (cause: string) => post({ type: "crashed", fault: diagnose(cause) }, []);

  async function start(program: WebAssembly.Module, simd: boolean) {
    port.simd = simd;
    const decoder = new TextDecoder();
    Object.assign(globalThis, { genbayesPort: port });
    Object.assign(Reflect.get(globalThis, "fs"), {
      writeSync(_: number, bytes: Uint8Array) {
        printed += decoder.decode(bytes);
        return bytes.length;
      },
    });
    const go = new Go();
    // Near WebAssembly's ceiling of 4 GiB, collecting more often is better than failing.
    go.env = { GOMEMLIMIT: "3GiB" };
    go.exit = () => crash(printed);
    const instance = await instantiateGo(go, program);
    memory = instance.exports.mem as WebAssembly.Memory;
    await go.run(instance);
  }

  return (message) => {
    if (message.type === "start") {
      start(message.program, message.simd).catch((error) => crash(messageOf(error)));
      return;
    }
    batchStart = performance.now();
    try {
      port.receive?.(message);
    } catch (error) {
      // A trap or a stack overflow unwinds through Go, and leaves it in no state to go on.
      crash(messageOf(error));
    }
  };
}

function buffersOf(message: FromWorker): ArrayBuffer[] {
  const arrays = Object.values(message).flat();
  return arrays.flatMap((array) => (array instanceof Uint8Array ? [array.buffer as ArrayBuffer] : []));
}

function diagnose(cause: string): Fault {
  if (/out of memory|cannot allocate|could not allocate|allocation failed/i.test(cause)) {
    return { code: "out-of-memory", message: "The engine ran out of memory. Use fewer rows, draws or workers." };
  }
  return { code: "internal", message: `The engine failed, which is a bug in genbayes: ${cause.slice(0, 2000).trim()}` };
}
