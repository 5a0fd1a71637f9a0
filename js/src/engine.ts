import { isObject, type LoadedData, loadData } from "./data.js";
import type { CallOptions, Engine, EngineOptions } from "./engine-types.js";
import { GenbayesError, messageOf } from "./errors.js";
import type { DataSpec, ModelJob } from "./job.js";
import type { Platform } from "./pool/platform.js";
import { Pool } from "./pool/pool.js";
import type { Inspection, Reading, Result, TablePreview } from "./result.js";

/** Each worker holds its own copy of the data, so many cores aren't all used unless asked for. */
const DEFAULT_MOST_WORKERS = 8;

export async function createEngineOn(platform: Platform, options: EngineOptions = {}): Promise<Engine> {
  const { workers = Math.min(platform.cores, DEFAULT_MOST_WORKERS), kernel = "simd" } = options;
  if (!Number.isInteger(workers) || workers < 1) {
    throw new GenbayesError("job", `workers must be a whole number, at least 1, not ${workers}.`);
  }
  if (kernel !== "simd" && kernel !== "portable") {
    throw new GenbayesError("job", `kernel must be "simd" or "portable", not ${JSON.stringify(kernel)}.`);
  }
  const pool = new Pool(platform, workers, kernel === "simd" && supportsSimd());
  await pool.start();

  async function send(method: string, job: Partial<ModelJob>, args: object, call: CallOptions, draws?: Float64Array) {
    if (!isObject(job as unknown)) throw new GenbayesError("job", "The job must be an object.");
    if (isObject(job.model) && job.model.path !== undefined) {
      throw new GenbayesError("job", "Only the command line reads model.path. Give the model's text as model.source.");
    }
    // Both are written out before the first wait, so that the caller is then free to change them.
    const [rest, argsText] = [stringify({ ...job, data: undefined }), stringify(args)];
    const data = job.data === undefined ? undefined : await loadData(job.data, call.signal);
    const jobText = stringify({ ...JSON.parse(rest), data: data?.settings });
    const reply = await pool.run({ job: jobText, data: data?.bytes, method, args: argsText, draws }, call);
    const value = JSON.parse(reply.json);
    if (reply.minimisers.length > 0) fillLists((value.calibration ?? value).minimisers, reply.minimisers);
    return { value, draws: reply.draws, data };
  }

  /** Options other than the call's own are the method's arguments. */
  async function ask<T>(method: string, job: ModelJob, args: object, options: CallOptions = {}, draws?: Float64Array) {
    const { onProgress, signal, ...more } = options;
    return restoreNaN((await send(method, job, { ...more, ...args }, { onProgress, signal }, draws)).value) as T;
  }

  async function askAbout<T>(method: string, result: Result, args: object, options?: CallOptions) {
    const { draws, chains } = flattenDraws(result);
    return ask<T>(method, result.job, { ...args, learningRate: result.learningRate, chains }, options, draws);
  }

  return {
    async fit(job, options = {}) {
      const start = performance.now();
      const { value, draws, data } = await send("fit", job, {}, options);
      const result = restoreNaN(value) as Result;
      result.job.data = { ...data?.source, ...result.job.data };
      describeWorkbook(result.data, data);
      return { ...result, draws: splitDraws(result, draws), seconds: (performance.now() - start) / 1000 };
    },
    evaluate: (job, params, options) => ask("evaluate", job, { params }, options),
    minimise: (job, options) => ask("minimise", job, {}, options),
    calibrate: (job, options) => ask("calibrate", job, {}, options),
    simulate: (job, params, options) => ask("simulate", job, { params }, options),
    prior: (job, options) => ask("prior", job, {}, options),
    study: (job, params, options) => ask("study", job, { params }, options),
    async predict(result, data, options) {
      const rows = data === undefined || data === null ? undefined : await loadData(data, options?.signal);
      return askAbout("predict", result, { data: rows && asArgument(rows) }, options);
    },
    effects: (result, options) => askAbout("effects", result, {}, options),
    async compare(jobs, options) {
      if (!Array.isArray(jobs) || jobs.length === 0 || !jobs.every((job) => isObject(job?.data as unknown))) {
        throw new GenbayesError("job", "compare takes a list of jobs, each with its data.");
      }
      const [first, ...others] = jobs;
      const [shared, ...tables] = await Promise.all(jobs.map((job) => loadData(job.data, options?.signal)));
      // A table that is the first job's needn't cross again.
      const rest = others.map((job, i) => ({
        ...job,
        data: sameBytes(tables[i].bytes, shared.bytes) ? tables[i].settings : asArgument(tables[i]),
      }));
      return ask("compare", { ...first, data: { ...shared.settings, bytes: shared.bytes } }, { others: rest }, options);
    },
    centrality: (result, options) => askAbout("centrality", result, {}, options),
    predictive: (result, options) => askAbout("predictive", result, {}, options),
    influence: (result, points, options) => askAbout("influence", result, { points }, options),
    rowInfluence: (result, options) => askAbout("rowInfluence", result, {}, options),
    async inspect(job, options = {}) {
      const { value, data } = await send("inspect", job, {}, options);
      describeWorkbook(value.data, data);
      return value as Inspection;
    },
    async readTable(source: DataSpec, options = {}) {
      const { value, data } = await send("readTable", { data: source }, {}, options);
      describeWorkbook(value, data);
      return value as TablePreview;
    },
    models: async () => (await send("models", {}, {}, {})).value,
    close: () => pool.close(),
  };
}

/** (module (func (result v128) (i8x16.splat (i32.const 0)))) */
function supportsSimd(): boolean {
  const probe = [0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0, 10, 8, 1, 6, 0, 65, 0, 253, 15, 11];
  return WebAssembly.validate(Uint8Array.from(probe));
}

function stringify(value: object): string {
  try {
    return JSON.stringify(value, (_, item) => (ArrayBuffer.isView(item) ? Array.from(item as Float64Array) : item));
  } catch (error) {
    throw new GenbayesError("job", `The job can't be written as JSON: ${messageOf(error)}`);
  }
}

/** A second table travels among a call's arguments, as base64. */
function asArgument({ settings, bytes }: LoadedData): DataSpec {
  if (!bytes) return settings;
  const CHUNK = 1 << 14; // well within the number of arguments that a function can take
  let binary = "";
  for (let at = 0; at < bytes.length; at += CHUNK) binary += String.fromCharCode(...bytes.subarray(at, at + CHUNK));
  return { ...settings, bytes: btoa(binary) };
}

function sameBytes(a?: Uint8Array, b?: Uint8Array): boolean {
  return a !== undefined && a.length === b?.length && a.every((byte, i) => byte === b[i]);
}

/** JSON has no NaN, so the Go side writes null. */
function restoreNaN(value: unknown): unknown {
  if (value === null) return Number.NaN;
  if (Array.isArray(value)) return value.map(restoreNaN);
  if (isObject(value)) for (const key of Object.keys(value)) value[key] = restoreNaN(value[key]);
  return value;
}

/** Shares numbers out among equally long lists. Go is slow to write so many as text. */
function fillLists(lists: Record<string, number[]>, all: Float64Array): void {
  const names = Object.keys(lists);
  const length = all.length / names.length;
  for (const [i, name] of names.entries()) lists[name] = Array.from(all.subarray(i * length, (i + 1) * length));
}

function describeWorkbook(reading: Reading | undefined, data?: LoadedData): void {
  if (!reading || !data?.workbook) return;
  Object.assign(reading, data.workbook);
  delete reading.encoding;
}

function splitDraws({ summary, job }: Result, all: Float64Array): Result["draws"] {
  const chains = job.sampler?.chains ?? 1;
  const length = all.length / (summary.length * chains);
  const chainsOf = (row: number) =>
    Array.from({ length: chains }, (_, chain) => {
      const start = (row * chains + chain) * length;
      return all.subarray(start, start + length);
    });
  return Object.fromEntries(summary.map(({ name }, row) => [name, chainsOf(row)]));
}

/** The parameters' draws, by parameter, then chain, then draw. */
function flattenDraws(result: Result): { draws: Float64Array; chains: number } {
  const parameters = result?.summary?.filter((row) => !row.derived).map((row) => result.draws?.[row.name]) ?? [];
  const [chains, length] = [parameters[0]?.length, parameters[0]?.[0]?.length];
  if (!length || !parameters.every((all) => all?.length === chains && all.every((one) => one.length === length))) {
    throw new GenbayesError("job", "This call takes the result of fit, with every parameter's draws.");
  }
  const draws = new Float64Array(parameters.length * chains * length);
  for (const [index, chain] of parameters.flat().entries()) draws.set(chain, index * length);
  return { draws, chains };
}
