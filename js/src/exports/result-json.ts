import { GenbayesError } from "../errors.js";
import type { DataSpec, Job } from "../job.js";
import type { Result } from "../result.js";

const VERSION = 1;

/** JSON has no infinities, and writes NaN as null. */
function plainNumbers(values: ArrayLike<number>): (number | string)[] {
  return Array.from(values, (value) => (Math.abs(value) === Number.POSITIVE_INFINITY ? String(value) : value));
}

export function base64(bytes: Uint8Array): string {
  const chunk = 3 * 4096; // whole groups of three, so that the pieces join without padding
  let text = "";
  for (let at = 0; at < bytes.length; at += chunk) text += btoa(String.fromCharCode(...bytes.subarray(at, at + chunk)));
  return text;
}

function plainData(data: DataSpec): unknown {
  const { bytes, table } = data;
  if (typeof bytes === "object") return { ...data, bytes: base64(new Uint8Array(bytes)) };
  if (table === undefined || Array.isArray(table)) return data;
  const column = (cells: unknown) => (ArrayBuffer.isView(cells) ? plainNumbers(cells as Float64Array) : cells);
  return { ...data, table: mapValues(table, column) };
}

function mapValues<T, U>(object: Record<string, T>, change: (value: T) => U): Record<string, U> {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
}

/** The job with its data in forms that JSON holds. */
export function plainJob(job: Job): object {
  return { ...job, data: plainData(job.data) };
}

/** The whole result, with its job and the job's data. `parseResult` reads it back. */
export function resultJson(result: Result): string {
  return JSON.stringify({
    ...result,
    job: plainJob(result.job),
    draws: mapValues(result.draws, (chains) => chains.map(plainNumbers)),
  });
}

/** A type's name; a list of one shape; an object's keys, of which `?` marks the optional and `*` stands for all. */
type Shape = "string" | "number" | "boolean" | "any" | [Shape] | { [key: string]: Shape };

const each = (keys: string, shape: Shape) => Object.fromEntries(keys.split(" ").map((key) => [key, shape]));
const WARNINGS: Shape = [each("code message", "string")];

const RESULT: Shape = {
  job: { model: "any", data: {} },
  ...each("learningRate seconds", "number"),
  calibration: {
    method: "string",
    "reason?": "string",
    ...each("learningRate? standardError? replicates? dropped? coverage?", "number"),
    ...each("minimiser? sandwichSd?", { "*": "number" }),
    "minimisers?": { "*": ["number"] },
    "warnings?": WARNINGS,
  },
  sampler: {
    kind: "string",
    ...each("gradients divergences? stepSize? acceptance? proposals? boundViolations?", "number"),
    "divergent?": ["number"],
    "skeleton?": { time: ["number"], values: { "*": ["number"] } },
  },
  summary: [
    {
      ...each("name label", "string"),
      derived: "boolean",
      ...each("mean sd mcse q025 q50 q975 essBulk essTail rhat sandwichSd?", "number"),
      ...each("inclusion? inclusionMcse? bayesFactor?", "number"),
      "evidence?": "string",
    },
  ],
  draws: { "*": [["number"]] },
  warnings: WARNINGS,
  data: { format: "string", notes: ["string"], ...each("rows observations", "number"), variables: { "*": ["string"] } },
  networks: [{ name: "string", nodes: ["string"], edges: [{ name: "string", ...each("from to", "number") }] }],
  kernel: "string",
};

const damaged = (why: string) => new GenbayesError("result", `This is not a whole genbayes result: ${why}.`);

/** Checks a value against its shape, and puts back in place the numbers that JSON can't hold. */
function revive(value: unknown, shape: Shape, path: string): unknown {
  if (shape === "number" && (value === null || value === "Infinity" || value === "-Infinity")) {
    return Number(value ?? Number.NaN);
  }
  if (value === undefined) throw damaged(`${path} is missing`);
  if (typeof shape === "string") {
    if (shape !== "any" && typeof value !== shape) throw damaged(`${path} should hold a ${shape}`);
    return value;
  }
  if (Array.isArray(shape)) {
    if (!Array.isArray(value)) throw damaged(`${path} should be a list`);
    return value.map((item) => revive(item, shape[0], path));
  }
  if (typeof value !== "object" || value === null || Array.isArray(value)) throw damaged(`${path} should be an object`);
  const object = value as Record<string, unknown>;
  for (const [pattern, inner] of Object.entries(shape)) {
    for (const key of pattern === "*" ? Object.keys(object) : [pattern.replace("?", "")]) {
      if (pattern.endsWith("?") && object[key] === undefined) continue;
      object[key] = revive(object[key], inner, path ? `${path}.${key}` : key);
    }
  }
  return object;
}

/** Reads what `resultJson` wrote. Anything else is refused with the code `result`. */
export function parseResult(text: string): Result {
  let parsed: { version?: unknown } | null;
  try {
    parsed = JSON.parse(text.replace(/^\ufeff/, ""));
  } catch {
    throw damaged("it is not valid JSON, and may have been cut short");
  }
  if (typeof parsed?.version === "number" && parsed.version > VERSION) {
    throw new GenbayesError("result", `This result has version ${parsed.version}. Update genbayes to open it.`);
  }
  if (parsed?.version !== VERSION) throw damaged("it has no version");
  const result = revive(parsed, RESULT, "") as Result;
  result.draws = mapValues(result.draws, (chains) => chains.map((chain) => Float64Array.from(chain)));
  checkDraws(result);
  return result;
}

function checkDraws({ summary, draws }: Result): void {
  if (summary.length === 0) throw damaged("its summary is empty");
  const first = draws[summary[0].name];
  for (const { name } of summary) {
    if (!Object.hasOwn(draws, name) || !draws[name][0]?.length) throw damaged(`${name} has no draws`);
    if (draws[name].length !== first.length || draws[name].some((chain) => chain.length !== first[0].length)) {
      throw damaged(`the chains of ${name} differ in number or length from the others`);
    }
  }
}
