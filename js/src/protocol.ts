// Everything that passes between the pool and a worker. A worker has one session at a time.
import type { Fault } from "./errors.js";
import type { Progress } from "./result.js";

export type ToWorker =
  | { type: "start"; program: WebAssembly.Module; simd: boolean }
  /** Opens a session, in place of the last one. */
  | { type: "open"; job: string; data?: Uint8Array; progress: boolean }
  /** Makes this worker a call's lead. It answers with any number of "spread", then "reply". */
  | { type: "call"; method: string; args: string; draws?: Float64Array }
  /** Runs tasks `from` up to `to`, and answers with "outputs". `shared` comes only with a spread's first batch. */
  | { type: "tasks"; phase: string; shared?: Uint8Array; from: number; to: number }
  /** Lets the lead go on after a spread. */
  | { type: "gathered"; outputs: Uint8Array[]; fault?: string }
  | { type: "close" };

export type FromWorker =
  | { type: "ready" }
  /** During "tasks", the fraction counts the batch's tasks, so it runs from 0 to their number. */
  | { type: "progress"; progress: Progress }
  | { type: "spread"; phase: Progress["phase"]; shared: Uint8Array; tasks: number }
  /** With a fault, the outputs are those of the tasks before the one that failed. */
  | { type: "outputs"; outputs: Uint8Array[]; fault?: string; milliseconds: number }
  | { type: "reply"; json: string; draws: Uint8Array; minimisers: Uint8Array; fault?: string }
  /** The new size of the worker's WebAssembly memory. */
  | { type: "grown"; bytes: number }
  /** The worker can't go on. */
  | { type: "crashed"; fault: Fault };
