// A job's `data.table`: a copy for the result's job, which JSON can write, and bytes for the Go side.
import { type Column, packColumns } from "./columns.js";
import { GenbayesError, messageOf } from "./errors.js";
import type { Cell, TableInput } from "./job.js";
import { checkFileSize, checkTableSize } from "./limits.js";

const wrong = (message: string) => new GenbayesError("job", message);

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

const isList = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || ArrayBuffer.isView(value);

export function takeTable(table: unknown): { copy: TableInput; bytes: Uint8Array } {
  const taken = isObject(table) ? takeColumns(table) : undefined;
  if (taken) return taken;
  // The JSON reader knows the other layouts, and explains mistakes.
  const copy = copyTable(table);
  return { copy, bytes: tableJson(copy) };
}

/** Takes a table that is equally long lists of plain cells, and no other. */
function takeColumns(table: Record<string, unknown>): ReturnType<typeof takeTable> | undefined {
  const lists = Object.values(table);
  if (!lists.every(isList) || !lists[0]?.length || lists.some((list) => list.length !== lists[0].length)) return;
  checkTableSize(lists[0].length, lists.length);
  const columns: Column[] = [];
  const copies: [string, Cell[]][] = [];
  for (const [j, name] of Object.keys(table).entries()) {
    const list = lists[j];
    const floats = list instanceof Float64Array ? copyFloats(list) : undefined;
    const copy = floats ?? copyPlain(list);
    if (!copy) return;
    columns.push({ name, cells: floats ? (list as Float64Array) : copy });
    copies.push([name, copy]);
  }
  return { copy: Object.fromEntries(copies), bytes: packColumns(columns) };
}

/** A loop of its own keeps the copy an array of doubles, where a shared one would box each number. */
function copyFloats(list: Float64Array): number[] | undefined {
  const copy = new Array<number>(list.length);
  for (let i = 0; i < copy.length; i++) {
    if (Math.abs(list[i]) === Number.POSITIVE_INFINITY) return undefined;
    copy[i] = list[i];
  }
  return copy;
}

function copyPlain(list: ArrayLike<unknown>): Cell[] | undefined {
  const copy: unknown[] = Array.isArray(list) ? list.slice() : Array.prototype.slice.call(list);
  for (let i = 0; i < copy.length; i++) {
    const cell = copy[i];
    if (typeof cell === "string" || typeof cell === "boolean" || cell === null || Number.isFinite(cell)) continue;
    if (cell !== undefined && typeof cell !== "number" && typeof cell !== "bigint") return undefined;
    copy[i] = copyCell(cell);
  }
  return copy as Cell[];
}

/** JSON would turn an infinity into null, and so into a missing value, without a word. */
function copyCell(cell: unknown): Cell {
  if (typeof cell === "number") return Math.abs(cell) === Number.POSITIVE_INFINITY ? (cell > 0 ? "Inf" : "-Inf") : cell;
  return typeof cell === "bigint" ? Number(cell) : ((cell ?? null) as Cell);
}

function copyTable(table: unknown): TableInput {
  const copyList = (list: ArrayLike<unknown>) => {
    checkFileSize(2 * list.length); // each cell takes at least a digit and a comma
    const copy = new Array<Cell>(list.length);
    for (let i = 0; i < copy.length; i++) copy[i] = copyCell(list[i]);
    return copy;
  };
  const copyObject = (object: object, copy: (value: unknown) => unknown) =>
    Object.fromEntries(Object.entries(object).map(([name, value]) => [name, copy(value)]));

  if (Array.isArray(table)) {
    const copyRow = (row: unknown) => (isList(row) ? copyList(row) : isObject(row) ? copyObject(row, copyCell) : row);
    return table.map((row) => copyCell(copyRow(row))) as unknown as TableInput;
  }
  if (!isObject(table)) throw wrong("data.table must be an object of columns or an array of rows.");
  return copyObject(table, (column) => (isList(column) ? copyList(column) : column)) as TableInput;
}

export function tableJson(table: TableInput): Uint8Array {
  let text: string;
  try {
    text = JSON.stringify(table);
  } catch (error) {
    if (error instanceof RangeError) checkFileSize(Number.POSITIVE_INFINITY);
    throw wrong(`data.table can't be read: ${messageOf(error)}`);
  }
  checkFileSize(text.length);
  return new TextEncoder().encode(text);
}
