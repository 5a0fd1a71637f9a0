// SPSS system files: .sav, plain or compressed, and .zsav. npm's one reader needs Node's streams, and knows no .zsav.
import type { Column } from "../columns.js";
import { checkTableSize, checkUnpackedSize } from "../limits.js";
import { Cursor, concatenate } from "./cursor.js";
import { isoText } from "./dates.js";
import { unzlib } from "./gzip.js";
import { type Code, labelled } from "./labels.js";
import { type Dictionary, readDictionary, SLOT_BYTES, type Variable } from "./sav-dictionary.js";

const HEADER_BYTES = 176;
const SYSTEM_MISSING = -Number.MAX_VALUE;
/** The print formats of dates, which count seconds from 14 October 1582. */
const DATE_FORMATS = [20, 22, 23, 24, 28, 29, 30, 38, 39, 41];
const EPOCH_MS = Date.UTC(1582, 9, 14);
/** What a byte of compressed data means, where it is not a small whole number. */
const CODE = { padding: 0, end: 252, literal: 253, spaces: 254, missing: 255 };

export function readSav(bytes: Uint8Array, notes: string[]): Column[] {
  const cursor = new Cursor(bytes);
  cursor.littleEndian = [2, 3].includes(cursor.seek(64).i32());
  const [compression, weightSlot, declaredRows, bias] = [
    cursor.skip(4).i32(),
    cursor.i32(),
    cursor.i32(),
    cursor.f64(),
  ];
  const dictionary = readDictionary(cursor.seek(HEADER_BYTES));
  const { variables, slots } = dictionary;
  checkTableSize(declaredRows, variables.length);

  const stored = compression === 2 ? unzlib(zlibBlocks(cursor)) : cursor.bytes(cursor.left);
  const cases = compression === 0 ? stored : expand(stored, bias, cursor.littleEndian);
  const found = Math.floor(cases.length / (SLOT_BYTES * slots));
  const rows = declaredRows < 0 ? found : declaredRows; // a writer that can't go back leaves -1
  if (slots === 0 || found < rows) throw new RangeError("too few cases");
  checkTableSize(rows, variables.length);

  const weight = variables.find(({ slot }) => slot === weightSlot - 1);
  if (weight) {
    const name = JSON.stringify(weight.name);
    notes.push(`SPSS weights the rows by ${name}. That is not done here unless data.frequency names it.`);
  }
  const data = new Cursor(cases, cursor.littleEndian);
  return variables.map((variable) => readColumn(variable, dictionary, data, rows, notes));
}

function readColumn(variable: Variable, dictionary: Dictionary, data: Cursor, rows: number, notes: string[]): Column {
  const { name, slot, width, missingRange } = variable;
  const text = (bytes: Uint8Array) => dictionary.decode(bytes).trimEnd();
  const toCode = (bytes: Uint8Array) => (width > 0 ? text(bytes) : new Cursor(bytes, data.littleEndian).f64());
  const missing = [SYSTEM_MISSING, "", Number.NaN, ...variable.missing.map(toCode)];
  const isMissing = (code: Code) =>
    missing.includes(code) || (missingRange && Number(code) >= missingRange[0] && Number(code) <= missingRange[1]);

  const cells = Array.from({ length: rows }, (_, row) => {
    data.seek(SLOT_BYTES * (row * dictionary.slots + slot));
    const code = width > 0 ? text(stringBytes(data, width)) : data.f64();
    return isMissing(code) ? null : code;
  });
  if (width === 0 && DATE_FORMATS.includes(variable.format)) {
    return { name, cells: cells.map((seconds) => (seconds === null ? null : isoText(EPOCH_MS + 1000 * +seconds))) };
  }
  const labels = variable.labels.map(([code, label]) => [toCode(code), text(label)] as const);
  return labelled(name, cells, new Map(labels.filter(([code]) => !isMissing(code))), notes);
}

/** A long string has a byte of padding after each 255. */
function stringBytes(data: Cursor, width: number): Uint8Array {
  const SEGMENT = 255;
  if (width <= SEGMENT) return data.bytes(width);
  const segments: Uint8Array[] = [];
  for (let left = width; left > 0; left -= SEGMENT) {
    segments.push(data.skip(segments.length > 0 ? 1 : 0).bytes(Math.min(left, SEGMENT)));
  }
  return concatenate(segments);
}

/** The blocks of a .zsav, by the index at its end. */
function zlibBlocks(cursor: Cursor): Uint8Array[] {
  const index = cursor.skip(8).u64();
  const blocks: [start: number, length: number][] = [];
  for (let left = cursor.seek(index + 20).u32(); left > 0; left--) {
    blocks.push([cursor.skip(8).u64(), cursor.skip(4).u32()]);
  }
  return blocks.map(([start, length]) => cursor.seek(start).bytes(length));
}

/** Calls `visit` for each slot. Eight codes come together, followed by the slots that they leave as they are. */
function eachSlot(stored: Uint8Array, visit: (code: number, literalAt: number) => void): void {
  for (let at = 0; at < stored.length; ) {
    const end = Math.min(at + SLOT_BYTES, stored.length);
    let literalAt = end;
    for (; at < end; at++) {
      const code = stored[at];
      if (code === CODE.end || (code === CODE.literal && literalAt + SLOT_BYTES > stored.length)) return;
      if (code !== CODE.padding) visit(code, literalAt);
      if (code === CODE.literal) literalAt += SLOT_BYTES;
    }
    at = literalAt;
  }
}

function expand(stored: Uint8Array, bias: number, littleEndian: boolean): Uint8Array {
  let size = 0;
  eachSlot(stored, () => {
    size += SLOT_BYTES;
  });
  checkUnpackedSize(size);
  const cases = new Uint8Array(size);
  const view = new DataView(cases.buffer);
  let at = 0;
  eachSlot(stored, (code, literalAt) => {
    if (code === CODE.literal) for (let k = 0; k < SLOT_BYTES; k++) cases[at + k] = stored[literalAt + k];
    else if (code === CODE.spaces) cases.fill(0x20, at, at + SLOT_BYTES);
    else view.setFloat64(at, code === CODE.missing ? SYSTEM_MISSING : code - bias, littleEndian);
    at += SLOT_BYTES;
  });
  return cases;
}
