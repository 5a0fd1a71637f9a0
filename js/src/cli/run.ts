// What the commands that call the engine share: their options, progress, and errors that name the file.
import { relative } from "node:path";
import type { Fault } from "../errors.js";
import { type CallOptions, createEngine, type Engine, type EngineOptions } from "../node.js";
import { UsageError } from "./help.js";
import { JOB_OPTIONS } from "./job-file.js";
import { clearProgress, printable, showProgress } from "./terminal.js";

export const text = { type: "string" } as const;
export const flag = { type: "boolean" } as const;
export const say = (line: string) => process.stderr.write(`${printable(line)}\n`);

export const RUN_ARGUMENTS = { json: flag, quiet: flag, workers: text, kernel: text };
export const JOB_ARGUMENTS = {
  ...Object.fromEntries(Object.keys(JOB_OPTIONS).map((option) => [option, text])),
  ...{ data: text, "learning-rate": text, set: { ...text, multiple: true } as const },
};

type RunSettings = EngineOptions & { live: boolean };

export function wholeNumber(option: string, value: string | undefined): number | undefined {
  if (value === undefined) return undefined;
  if (!/^[1-9]\d*$/.test(value)) throw new UsageError(`--${option} takes a whole number, at least 1.`);
  return Number(value);
}

export function runSettings({ workers, kernel, quiet }: { workers?: string; kernel?: string; quiet?: boolean }) {
  if (kernel !== undefined && kernel !== "simd" && kernel !== "portable") {
    throw new UsageError("--kernel takes simd or portable.");
  }
  return { workers: wholeNumber("workers", workers), kernel, live: process.stderr.isTTY && !quiet } as RunSettings;
}

/** `files` holds the paths of the model and the data, for errors to point into. */
export async function run<T>(
  { live, ...options }: RunSettings,
  files: Record<string, string>,
  call: (engine: Engine, options: CallOptions) => Promise<T>,
): Promise<T> {
  const engine = await createEngine(options);
  try {
    return await call(engine, { onProgress: live ? showProgress : undefined });
  } catch (error) {
    throw withFile(error as Error & Fault, files);
  } finally {
    if (live) clearProgress();
  }
}

/** The engine knows the line and the column, but not the file's name. */
function withFile(error: Error & Fault, files: Record<string, string>): Error {
  const file = files[error.source ?? ""];
  if (!file || file === "-") return error;
  return Object.assign(error, { message: `${relative(".", file)}: ${error.message}` });
}
