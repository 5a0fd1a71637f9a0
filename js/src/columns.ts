// Columns as the Go side takes them, with no text to parse. internal/table/packed.go describes the bytes.
import type { Cell } from "./job.js";
import { checkFileSize, checkTableSize } from "./limits.js";

export interface Column {
  name: string;
  /** NaN and null are missing. */
  cells: ArrayLike<Cell>;
  /** The categories in order, where the file gives them. Every cell is then one of them, or missing. */
  levels?: string[];
  /** The number that each level stands for. */
  codes?: number[];
}

const MAGIC = "\0columns";
/** The high half of a cell that holds a word's number. As a float, it is a NaN that no calculation gives. */
const WORD_TAG = 0xfffa0000;

/** The columns must be equally long. `notes` say what the file's reader skipped or converted. */
export function packColumns(columns: Column[], notes: string[] = []): Uint8Array {
  const rows = columns[0]?.cells.length ?? 0;
  checkTableSize(rows, columns.length);
  const encoder = new TextEncoder();
  const wordsOf = columns.map(listWords);
  const texts = wordsOf.map((words) => encoder.encode(joinWords(words.keys())));
  const described = columns.map(({ name, levels, codes }, j) => {
    return { name, wordBytes: texts[j].length, ordered: levels !== undefined, codes };
  });
  const header = encoder.encode(`${MAGIC}${JSON.stringify({ rows, notes, columns: described })}\n`);
  const front = [header, ...texts];
  const cellsStart = 8 * Math.ceil(front.reduce((sum, part) => sum + part.length, 0) / 8);
  const size = cellsStart + 8 * rows * columns.length;
  checkFileSize(size);

  const bytes = new Uint8Array(size);
  let at = 0;
  for (const part of front) {
    bytes.set(part, at);
    at += part.length;
  }
  for (const [j, { cells }] of columns.entries()) {
    const target = new Float64Array(bytes.buffer, cellsStart + 8 * rows * j, rows);
    if (isFloats(cells)) target.set(cells);
    else writeCells(target, cells, wordsOf[j]);
  }
  return bytes;
}

const isFloats = (cells: ArrayLike<Cell>): cells is Float64Array => cells instanceof Float64Array;

/** Numbers a column's different words, starting with its levels. */
function listWords({ cells, levels = [] }: Column): Map<string, number> {
  const words = new Map(levels.map((level, k) => [level, k]));
  if (isFloats(cells)) return words;
  let length = 0;
  for (let i = 0; i < cells.length; i++) {
    const cell = cells[i];
    if (typeof cell === "number" || cell === null || words.has(String(cell))) continue;
    words.set(String(cell), words.size);
    length += String(cell).length;
    checkFileSize(length);
  }
  return words;
}

function joinWords(words: Iterable<string>): string {
  return Array.from(words, (word) => `${word.replaceAll("\0", "\ufffd")}\0`).join("");
}

function writeCells(target: Float64Array, cells: ArrayLike<Cell>, words: Map<string, number>): void {
  const halves = new Uint32Array(target.buffer, target.byteOffset, 2 * target.length);
  for (let i = 0; i < cells.length; i++) {
    const cell = cells[i];
    if (typeof cell === "number") target[i] = cell;
    else if (cell === null) target[i] = Number.NaN;
    else [halves[2 * i], halves[2 * i + 1]] = [words.get(String(cell)) ?? 0, WORD_TAG];
  }
}
