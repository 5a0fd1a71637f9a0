// Values between R and the API: JSON, with the numbers apart as binary. r/R/wire.R is the other end.
import type { Result } from "../result.js";
import { isObject } from "../table-input.js";

/** The key of an object that stands for something else. R's strings can't hold a NUL. */
const MARK = "\x01";

type FromR =
  | { [MARK]: "number"; text: string }
  | { [MARK]: "bytes" | "doubles"; block: number }
  /** Codes count from 1, and R's missing integer is negative. */
  | { [MARK]: "labels"; block: number; labels: unknown[] }
  | { [MARK]: "result"; rest: Result; job: Result["job"]; draws?: Float64Array; chains: number };

export function fromR(json: string, blocks: Uint8Array[]): unknown {
  return JSON.parse(json, (_, value) => {
    const marked = value as FromR | null;
    switch (marked?.[MARK]) {
      case "number":
        return Number(marked.text);
      case "bytes":
        return blocks[marked.block];
      case "doubles":
        return new Float64Array(blocks[marked.block].buffer);
      case "labels":
        return Array.from(new Int32Array(blocks[marked.block].buffer), (code) => marked.labels[code - 1] ?? null);
      case "result":
        return { ...marked.rest, job: marked.job, draws: splitDraws(marked.rest, marked.chains, marked.draws) };
      default:
        return value;
    }
  });
}

function splitDraws({ summary }: Result, chains: number, all?: Float64Array): Result["draws"] {
  if (!all) return {};
  const length = all.length / (summary.length * chains);
  const chain = (index: number) => all.subarray(index * length, (index + 1) * length);
  return Object.fromEntries(
    summary.map(({ name }, row) => [name, Array.from({ length: chains }, (_, k) => chain(row * chains + k))]),
  );
}

function joined(lists: ArrayLike<number>[]): Float64Array {
  const all = new Float64Array(lists.reduce((sum, list) => sum + list.length, 0));
  let at = 0;
  for (const list of lists) {
    all.set(list, at);
    at += list.length;
  }
  return all;
}

const markNumber = (_: string, value: unknown) =>
  typeof value === "number" && !Number.isFinite(value) ? { [MARK]: "number", text: String(value) } : value;

/** R's vectors don't tell a list of one from its item, so what R will send back goes as text too. */
export function resultForR({ draws, job, ...rest }: Result, withData: boolean): object {
  const { table, ...data } = job.data;
  return {
    fields: rest,
    rest: JSON.stringify(rest, markNumber),
    job: JSON.stringify({ ...job, data: withData ? data : { ...data, bytes: undefined } }),
    table: withData && table ? JSON.stringify(table) : undefined,
    draws: joined(rest.summary.flatMap(({ name }) => draws[name])),
    chains: draws[rest.summary[0].name].length,
  };
}

/** A list of one type becomes a vector, and a list of records a data frame. `numbers` holds every vector of numbers. */
export function toR(message: unknown): { json: string; numbers: Float64Array } {
  const lists: ArrayLike<number>[] = [];
  let size = 0;

  function numbers(list: ArrayLike<number>): object {
    lists.push(list);
    size += list.length;
    return { [MARK]: "doubles", at: size - list.length, length: list.length };
  }

  function columns(rows: (Record<string, unknown> | undefined)[], prefix = ""): [string, unknown][] {
    const keys = new Set<string>();
    for (const row of rows) for (const key in row) keys.add(key);
    return [...keys].flatMap((key): [string, unknown][] => {
      const cells = rows.map((row) => row?.[key]);
      const nested = cells.every((cell) => cell === undefined || isObject(cell));
      return nested ? columns(cells, `${prefix}${key}.`) : [[prefix + key, convert(cells)]];
    });
  }

  function convertList(list: unknown[]): unknown {
    const holds = (type: string) => list.every((item) => item === undefined || item === null || typeof item === type);
    if (list.length === 0) return [];
    if (holds("number")) return numbers(list.map((item) => (item ?? Number.NaN) as number));
    if (holds("string") || holds("boolean")) return { [MARK]: "vector", items: list };
    if (list.every(isObject))
      return { [MARK]: "rows", length: list.length, columns: Object.fromEntries(columns(list)) };
    return list.map(convert);
  }

  function convert(value: unknown): unknown {
    if (typeof value === "number") return numbers([value]);
    if (value instanceof Float64Array) return numbers(value);
    if (Array.isArray(value)) return convertList(value);
    if (!isObject(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, convert(item)]));
  }

  return { json: JSON.stringify(convert(message)), numbers: joined(lists) };
}
