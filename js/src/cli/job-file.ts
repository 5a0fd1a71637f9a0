// Puts a job together from its file and the options, and reads the files that it names.
import { createReadStream, existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { isObject } from "../data.js";
import { GenbayesError, messageOf } from "../errors.js";
import type { Job } from "../job.js";
import { checkFileSize } from "../limits.js";
import { UsageError } from "./help.js";

/** The job's key for each option that sets one. */
export const JOB_OPTIONS = {
  family: "model.family",
  cluster: "data.cluster",
  time: "data.time",
  loss: "loss.kind",
  sampler: "sampler.kind",
  chains: "sampler.chains",
  draws: "sampler.draws",
  warmup: "sampler.warmup",
  seed: "seed",
};

export type JobOptions = { [option in keyof typeof JOB_OPTIONS | "model" | "data" | "learning-rate"]?: string } & {
  set?: string[];
};

type Json = Record<string, unknown>;

export const isFormula = (argument: string) => argument.includes("~") && !existsSync(argument) && !PATH.test(argument);

/** A missing job or model file is reported as such, even with a ~ in its path. */
const PATH = /^~|\.(json|gb)$/;

/** `files` holds the paths of the model and the data, for errors to point into. */
export async function assembleJob(file: string | undefined, options: JobOptions) {
  if (file === "-" && options.data === "-") throw new UsageError("The job and the data can't both be standard input.");
  const job = file === undefined ? {} : parseJob(file, decode(await read(file, "job")));
  const folder = file === undefined || file === "-" ? "." : dirname(file);
  for (const part of [job.model, job.data]) {
    if (isObject(part) && typeof part.path === "string") part.path = resolve(folder, part.path);
  }
  applyOptions(job, options);

  const files: Record<string, string> = {};
  if (isObject(job.model) && typeof job.model.path === "string") {
    files.model = job.model.path;
    job.model = inline(job.model, "source", decode(await read(files.model, "model")));
  }
  if (isObject(job.data) && typeof job.data.path === "string") {
    files.data = job.data.path;
    job.data = inline(job.data, "bytes", await read(files.data, "data"));
  }
  return { job: job as unknown as Job, files };
}

function inline({ path: _, ...part }: Json, key: string, content: unknown): Json {
  if (key in part) throw new GenbayesError("job", `The job gives both "path" and "${key}". Keep one.`);
  return { ...part, [key]: content };
}

function applyOptions(job: Json, options: JobOptions): void {
  const { model, data, "learning-rate": rate } = options;
  if (model !== undefined) {
    const key = isFormula(model) ? "formula" : /[./\\]/.test(model) ? "path" : "name";
    const constants = isObject(job.model) ? job.model.constants : undefined;
    job.model = { [key]: model, constants };
  }
  if (data !== undefined) {
    const kept = Object.entries(job.data ?? {}).filter(([key]) => !["text", "bytes", "table", "url"].includes(key));
    job.data = { ...Object.fromEntries(kept), path: data };
  }
  if (rate !== undefined) job.learningRate = Number.isNaN(Number(rate)) ? { method: rate } : Number(rate);
  for (const [option, key] of Object.entries(JOB_OPTIONS)) {
    const value = options[option as keyof typeof JOB_OPTIONS];
    if (value !== undefined) set(job, key, value);
  }
  for (const setting of options.set ?? []) {
    const [, key, value] = /^([^=]+)=(.*)$/s.exec(setting) ?? [];
    if (!key) throw new UsageError(`--set takes KEY=VALUE, not "${setting}".`);
    set(job, key, value);
  }
}

/** The value is JSON if it can be read as JSON, and otherwise text. */
function set(job: Json, key: string, text: string): void {
  let value: unknown = text;
  try {
    value = JSON.parse(text);
  } catch {}
  if (key.startsWith("model.") && typeof job.model === "string") {
    job.model = { [job.model.includes("~") ? "formula" : "name"]: job.model };
  }
  const put = (into: unknown, [first, ...rest]: string[]): Json => {
    const object = isObject(into) ? into : {};
    return { ...object, [first]: rest.length > 0 ? put(object[first], rest) : value };
  };
  Object.assign(job, put(job, key.split(".")));
}

function parseJob(file: string, text: string): Json {
  let job: unknown;
  try {
    job = JSON.parse(text);
  } catch (error) {
    const position = /at position (\d+)/.exec(messageOf(error));
    const line = position ? `, line ${text.slice(0, Number(position[1])).split("\n").length}` : "";
    const advice =
      file.endsWith(".json") || file === "-" ? "" : " A table goes after --data, and a model after --model.";
    throw new GenbayesError("job", `The job isn't valid JSON (${file}${line}): ${messageOf(error)}.${advice}`);
  }
  if (!isObject(job)) throw new GenbayesError("job", `The job in ${file} must be an object.`);
  return job;
}

export const decode = (bytes: Uint8Array) => new TextDecoder().decode(bytes);

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

/** Reads in pieces, because a pipe doesn't say how long it is. */
export async function read(path: string, what: string): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of path === "-" ? process.stdin : createReadStream(path, { highWaterMark: 2 ** 20 })) {
      size += chunk.length;
      checkFileSize(size);
      chunks.push(chunk);
    }
  } catch (error) {
    if (error instanceof GenbayesError) throw error;
    const reason = REASONS[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
    throw new GenbayesError("file", `The ${what} can't be read from ${path}: ${reason}.`);
  }
  return Buffer.concat(chunks);
}
