// Turns each way of giving data into the one form that the Go side reads: bytes.
import { abortError, type Fault, GenbayesError, messageOf } from "./errors.js";
import { fileKind } from "./file-kind.js";
import type { DataSpec } from "./job.js";
import { checkFileSize } from "./limits.js";
import type { Reading } from "./result.js";
import { isObject, tableJson, takeTable } from "./table-input.js";

export { isObject };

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
    const taken = takeTable(table);
    return { settings: { ...settings, encoding: undefined }, source: { table: taken.copy }, bytes: taken.bytes };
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
    return { bytes: "rows" in opened ? tableJson(opened.rows) : opened.bytes, workbook: opened.reading };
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
