import type { Fault } from "../errors.js";
import type { FromWorker, ToWorker } from "../protocol.js";

/** A worker, whatever it is made of. */
export interface Thread {
  post(message: ToWorker, transfer?: ArrayBuffer[]): void;
  /** Whether this thread keeps the process alive. */
  hold(held: boolean): void;
  stop(): unknown;
}

/** What differs between a page and Node. */
export interface Platform {
  cores: number;
  /** The engine's module, which is compiled once. */
  program(): Promise<WebAssembly.Module>;
  /** A thread that dies says so with a "crashed" message. */
  spawn(receive: (message: FromWorker) => void): Thread;
}

export function died(cause: string): Fault {
  return { code: "worker", message: `A worker stopped unexpectedly: ${cause}` };
}

/** Remembers a promise, unless it fails. */
export function once<T>(make: () => Promise<T>): () => Promise<T> {
  let kept: Promise<T> | undefined;
  return () => {
    kept ??= make().catch((error) => {
      kept = undefined;
      throw error;
    });
    return kept;
  };
}
