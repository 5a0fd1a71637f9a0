import { createEngine, type Engine } from "./api.js";

let shared: Promise<Engine> | undefined;

/** The page's engine, started on first use. A start that failed is tried again by the next caller. */
export function sharedEngine(): Promise<Engine> {
  shared ??= createEngine().catch((error) => {
    shared = undefined;
    throw error;
  });
  return shared;
}

/** An error as the page shows it. `line` and `column` are in the model when `inModel` is set. */
export interface Problem {
  message: string;
  inModel: boolean;
  inData: boolean;
  line?: number;
  column?: number;
}

export function toProblem(error: unknown): Problem {
  if (!(error instanceof Error)) return { message: String(error), inModel: false, inData: false };
  const { source, line, column } = error as { source?: string; line?: number; column?: number };
  return { message: error.message, inModel: source === "model", inData: source === "data", line, column };
}

export function isAbort(error: unknown): boolean {
  return error instanceof Error && error.name === "AbortError";
}
