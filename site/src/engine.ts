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

/** An error as the page shows it. `source` says which text `line` and `column` point into. */
export interface Problem {
  message: string;
  /** The engine's errors have one, and the page's own don't. */
  code?: string;
  source?: string;
  line?: number;
  column?: number;
}

export function toProblem(error: unknown): Problem {
  if (!(error instanceof Error)) return { message: String(error) };
  const { code, source, line, column } = error as Partial<Problem>;
  // A DOMException's code is a number.
  return { message: error.message, code: typeof code === "string" ? code : undefined, source, line, column };
}

export function isAbort(error: unknown): boolean {
  return error instanceof Error && error.name === "AbortError";
}
