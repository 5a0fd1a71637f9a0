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
  const size = texts.reduce((sum, text) => sum + text.length + 8 * rows, header.length);
  checkFileSize(size);

  const bytes = new Uint8Array(size);
  bytes.set(header);
  let at = header.length;
  for (const [j, { cells }] of columns.entries()) {
    bytes.set(texts[j], at);
    at += texts[j].length;
    writeCells(new DataView(bytes.buffer, at, 8 * rows), cells, wordsOf[j]);
    at += 8 * rows;
  }
  return bytes;
}

/** Numbers a column's different words, starting with its levels. */
function listWords({ cells, levels = [] }: Column): Map<string, number> {
  const words = new Map(levels.map((level, k) => [level, k]));
  if (ArrayBuffer.isView(cells)) return words;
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

function writeCells(view: DataView, cells: ArrayLike<Cell>, words: Map<string, number>): void {
  for (let i = 0; i < cells.length; i++) {
    const cell = cells[i];
    if (typeof cell === "number" && !Number.isNaN(cell)) {
      view.setFloat64(8 * i, cell, true);
    } else if (typeof cell === "number" || cell === null) {
      view.setFloat64(8 * i, Number.NaN, true); // a caller's NaN may have any bits, even a word's
    } else {
      view.setUint32(8 * i, words.get(String(cell)) ?? 0, true);
      view.setUint32(8 * i + 4, WORD_TAG, true);
    }
  }
}
