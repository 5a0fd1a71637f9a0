// Turns each way of giving data into the one form that the Go side reads: bytes.
import { packColumns } from "./columns.js";
import { abortError, type Fault, GenbayesError, messageOf } from "./errors.js";
import { fileKind } from "./file-kind.js";
import type { Cell, DataSpec, TableInput } from "./job.js";
import { checkFileSize } from "./limits.js";
import type { Reading } from "./result.js";

type Source = Pick<DataSpec, "text" | "bytes" | "table" | "url">;

export interface LoadedData {
  /** The job's `data` without its source. */
  settings: DataSpec;
  /** The source, safe from later changes by the caller, for the result's job. */
  source: Source;
  bytes?: Uint8Array;
  /** What the Go side can't know about a workbook or another binary file, which reaches it as rows or columns. */
  workbook?: Partial<Reading>;
}

const encode = (text: string) => new TextEncoder().encode(text);
const wrong = (message: string) => new GenbayesError("job", message);

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export async function loadData(data: DataSpec, signal?: AbortSignal): Promise<LoadedData> {
  if (!isObject(data as unknown)) throw wrong('data must be an object, such as {"text": "x\\n1\\n2"}.');
  const { text, bytes, table, url, path, ...settings } = data;
  if ([text, bytes, table, url, path].filter((source) => source !== undefined).length > 1) {
    throw wrong('data takes only one of "text", "bytes", "table", "url" and "path".');
  }
  if (path !== undefined) {
    throw wrong("Only the command line reads data.path. Read the file yourself, and give it as data.bytes.");
  }
  if (text !== undefined) {
    if (typeof text !== "string") throw wrong("data.text must be a string. A file's bytes go in data.bytes.");
    checkFileSize(text.length);
    // The text is decoded already, whatever file it came from.
    return { settings: { ...settings, encoding: undefined }, source: { text }, bytes: encode(text) };
  }
  if (table !== undefined) {
    const copy = copyTable(table);
    return { settings: { ...settings, encoding: undefined }, source: { table: copy }, bytes: encodeTable(copy) };
  }
  if (bytes !== undefined) {
    const copy = copyBytes(bytes);
    return { settings, source: { bytes: typeof bytes === "string" ? bytes : copy }, ...(await open(copy, settings)) };
  }
  if (url !== undefined) return { settings, source: { url }, ...(await open(await download(url, signal), settings)) };
  return { settings, source: {} };
}

async function open(bytes: Uint8Array, { sheet }: DataSpec): Promise<Pick<LoadedData, "bytes" | "workbook">> {
  if (!fileKind(bytes)) return { bytes };
  const { openFile } = await import("./workbook.js");
  try {
    const opened = await openFile(bytes, sheet);
    return { bytes: "rows" in opened ? encodeTable(opened.rows) : opened.bytes, workbook: opened.reading };
  } catch (error) {
    // The reader is bundled apart, so its errors are of another copy of the class.
    throw new GenbayesError((error as Partial<Fault>).code ?? "data", messageOf(error));
  }
}

function copyBytes(bytes: NonNullable<DataSpec["bytes"]>): Uint8Array {
  if (typeof bytes === "string") return fromBase64(bytes);
  let view: Uint8Array;
  if (ArrayBuffer.isView(bytes)) view = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  else if (String(bytes) === "[object ArrayBuffer]") view = new Uint8Array(bytes);
  else throw wrong("data.bytes must be a Uint8Array, an ArrayBuffer or base64 text.");
  checkFileSize(view.length);
  return view.slice();
}

function fromBase64(text: string): Uint8Array {
  checkFileSize(text.length * 0.75);
  let binary: string;
  try {
    binary = atob(text);
  } catch {
    throw wrong("data.bytes isn't valid base64. A table as plain text goes in data.text.");
  }
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

/** JSON would turn an infinity into null, and so into a missing value, without a word. */
function copyCell(cell: unknown): Cell {
  if (typeof cell === "number") return Math.abs(cell) === Number.POSITIVE_INFINITY ? (cell > 0 ? "Inf" : "-Inf") : cell;
  return typeof cell === "bigint" ? Number(cell) : ((cell ?? null) as Cell);
}

function isNumbers(list: ArrayLike<unknown>): boolean {
  for (let i = 0; i < list.length; i++) {
    if (!Number.isFinite(list[i]) && !Number.isNaN(list[i])) return false;
  }
  return true;
}

/** A loop of its own keeps the copy an array of doubles, where a shared one would box each number. */
function copyNumbers(list: ArrayLike<number>): number[] {
  const copy = new Array<number>(list.length);
  for (let i = 0; i < copy.length; i++) copy[i] = list[i];
  return copy;
}

function copyTable(table: unknown): TableInput {
  const isList = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || ArrayBuffer.isView(value);
  const copyList = (list: ArrayLike<unknown>) => {
    checkFileSize(2 * list.length); // each cell takes at least a digit and a comma
    if (isNumbers(list)) return copyNumbers(list as ArrayLike<number>);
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

/** Whether a table is equally long lists of plain cells. The JSON reader knows the other layouts, and explains mistakes. */
function isColumns(table: TableInput): table is Record<string, Cell[]> {
  if (Array.isArray(table)) return false;
  const lists = Object.values(table);
  const isPlain = (cell: unknown) => cell === null || ["number", "string", "boolean"].includes(typeof cell);
  const fits = (list: unknown) =>
    Array.isArray(list) && list.length === lists[0].length && (isNumbers(list) || list.every(isPlain));
  return lists.length > 0 && lists.every(fits);
}

function encodeTable(table: TableInput): Uint8Array {
  if (isColumns(table)) return packColumns(Object.entries(table).map(([name, cells]) => ({ name, cells })));
  let text: string;
  try {
    text = JSON.stringify(table);
  } catch (error) {
    if (error instanceof RangeError) checkFileSize(Number.POSITIVE_INFINITY);
    throw wrong(`data.table can't be read: ${messageOf(error)}`);
  }
  checkFileSize(text.length);
  return encode(text);
}

async function download(url: string, signal?: AbortSignal): Promise<Uint8Array> {
  if (typeof url !== "string") throw wrong("data.url must be a string.");
  try {
    const response = await fetch(url, { signal });
    if (!response.ok) throw new Error(`the server answered with status ${response.status}`);
    return await readBody(response);
  } catch (error) {
    if (signal?.aborted) throw abortError(signal);
    if (error instanceof GenbayesError) throw error;
    throw new GenbayesError("data", `The data couldn't be fetched from ${url.slice(0, 200)}: ${messageOf(error)}.`);
  }
}

/** Counts as it reads, since a server needn't say, or say truly, how much it will send. */
async function readBody(response: Response): Promise<Uint8Array> {
  const chunks: BlobPart[] = [];
  let size = 0;
  const collect = (chunk: Uint8Array<ArrayBuffer>) => {
    size += chunk.length;
    checkFileSize(size);
    chunks.push(chunk);
  };
  await response.body?.pipeTo(new WritableStream({ write: collect }));
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}
