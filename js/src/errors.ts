/** What an error says, in a form that crosses between threads. */
export interface Fault {
  code: string;
  message: string;
  source?: string;
  line?: number;
  column?: number;
}

/** Every failure but an abort. Programs may match on `code`, which never changes. */
export class GenbayesError extends Error {
  override name = "GenbayesError";
  readonly code: string;
  /** Which text `line` and `column` point into: "model", "data" or "weight". */
  declare readonly source?: string;
  declare readonly line?: number;
  declare readonly column?: number;

  constructor(code: string, message: string, place: Pick<Fault, "source" | "line" | "column"> = {}) {
    super(message);
    this.code = code;
    Object.assign(this, place);
  }
}

export function errorFrom({ code, message, ...place }: Fault): GenbayesError {
  return new GenbayesError(code, message, place);
}

/** The signal's own reason is the cause, so that the name is the same whatever that reason is. */
export function abortError(signal: AbortSignal): Error {
  return Object.assign(new DOMException("The call was stopped.", "AbortError"), { cause: signal.reason });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
