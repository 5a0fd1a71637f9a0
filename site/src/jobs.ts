import type { DataSpec, Job, ModelJob, ModelSpec } from "./api.js";

/** The folder that holds index.html. Every bundle is one level below it. */
export const siteRoot = new URL("../", import.meta.url);

export function modelSpec(job: ModelJob): ModelSpec {
  if (typeof job.model !== "string") return job.model;
  return job.model.includes("~") ? { formula: job.model } : { name: job.model };
}

export function withConstants<J extends ModelJob>(job: J, constants: Record<string, number>): J {
  const model = modelSpec(job);
  return { ...job, model: { ...model, constants: { ...model.constants, ...constants } } };
}

/** A file's bytes as text where that loses nothing, since text is smaller in a link and readable in a snippet. */
export function dataFromBytes(bytes: Uint8Array): DataSpec {
  try {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    if (!text.includes("\0")) return { text };
  } catch {
    // Another encoding, or a workbook: the engine works out which.
  }
  return { bytes };
}

export function toBase64(bytes: Uint8Array): string {
  const parts: string[] = [];
  for (let at = 0; at < bytes.length; at += 0x4000) parts.push(String.fromCharCode(...bytes.subarray(at, at + 0x4000)));
  return btoa(parts.join(""));
}

export function jobJson(job: ModelJob, indent?: number): string {
  const plain = (_: string, value: unknown) => {
    if (value instanceof ArrayBuffer) return toBase64(new Uint8Array(value));
    if (value instanceof Uint8Array) return toBase64(value);
    return value instanceof Float64Array ? [...value] : value;
  };
  return JSON.stringify({ version: 1, ...job }, plain, indent);
}

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const absentOr = (value: unknown, test: (value: unknown) => boolean) => value === undefined || test(value);
const isText = (value: unknown) => typeof value === "string";
const isLists = (value: unknown) =>
  isRecord(value) && Object.values(value).every((list) => Array.isArray(list) && list.every(isText));
const isLevels = (value: unknown) => isRecord(value) && Object.values(value).every(Array.isArray);
const isModel = (value: unknown) =>
  isText(value) ||
  (isRecord(value) &&
    absentOr(value.name, isText) &&
    absentOr(value.source, isText) &&
    absentOr(value.formula, isText) &&
    absentOr(value.constants, isRecord));
const isData = (value: unknown) =>
  isRecord(value) &&
  absentOr(value.url, isText) &&
  absentOr(value.columns, isLists) &&
  absentOr(value.levels, isLevels) &&
  absentOr(value.missingCodes, Array.isArray) &&
  absentOr(value.transform, isLists);

/** Checks only what the page's own controls read. The engine checks the rest, and explains it better. */
export function asJob(value: unknown): ModelJob {
  if (!isRecord(value)) throw new Error("This is not a job: a job is a JSON object with a model and data.");
  const sound = {
    model: isModel(value.model),
    data: absentOr(value.data, isData),
    loss: absentOr(value.loss, isRecord),
    sampler: absentOr(value.sampler, isRecord),
    learningRate: absentOr(value.learningRate, (rate) => typeof rate === "number" || isRecord(rate)),
  };
  const broken = Object.entries(sound).find(([, ok]) => !ok);
  if (broken) throw new Error(`The job's "${broken[0]}" is missing or has the wrong form.`);
  return value as unknown as ModelJob;
}

export function hasData(job: ModelJob): job is Job {
  return job.data !== undefined;
}

/** The address of a job's data if reading them would contact another origin. */
export function foreignData(job: ModelJob): URL | undefined {
  if (job.data?.url === undefined) return undefined;
  const url = new URL(job.data.url, location.href);
  return url.origin === location.origin ? undefined : url;
}

export async function fetchBytes(url: URL, options?: RequestInit): Promise<Uint8Array> {
  const response = await fetch(url, { referrerPolicy: "no-referrer", ...options }).catch(() => {
    throw new Error(`Couldn't fetch ${url}. The network may be down, or its host may not let other pages read it.`);
  });
  if (!response.ok) throw new Error(`Couldn't fetch ${url}: the server answered ${response.status}.`);
  return new Uint8Array(await response.arrayBuffer());
}

/** Replaces a job's `data.url` with what it holds, so that editing the job never fetches again. */
export async function inlineData(job: ModelJob, base: string | URL, options?: RequestInit): Promise<ModelJob> {
  if (job.data?.url === undefined) return job;
  const { url, ...reading } = job.data;
  return { ...job, data: { ...reading, ...dataFromBytes(await fetchBytes(new URL(url, base), options)) } };
}

/** Fetches a link's data. Unless the reader agreed to another origin, a redirect to one fails too. */
export function inlineLinkedData(job: ModelJob, agreed: boolean): Promise<ModelJob> {
  return inlineData(job, location.href, agreed ? { credentials: "omit" } : { mode: "same-origin" });
}
