// The variables of an SPSS system file. The format is described in the appendix of GNU PSPP's manual for developers.
import { checkTableSize } from "../limits.js";
import { Cursor, type Decode, decoderFor } from "./cursor.js";

export const SLOT_BYTES = 8;

/** Values are kept as their bytes, since the encoding is given only after them. */
export interface Variable {
  name: string;
  /** Its first slot in a case. */
  slot: number;
  /** A string's length in bytes, or 0 for a number. */
  width: number;
  format: number;
  missing: Uint8Array[];
  missingRange?: [number, number];
  labels: [value: Uint8Array, label: Uint8Array][];
}

export interface Dictionary {
  variables: Variable[];
  /** Slots in each case. */
  slots: number;
  decode: Decode;
}

const RECORD = { variable: 2, labels: 3, labelled: 4, document: 6, extension: 7, end: 999 };
const EXTENSION = { machine: 3, longNames: 13, longStrings: 14, encoding: 20, stringLabels: 21, stringMissing: 22 };
const CODE_PAGES: Record<number, string> = { 932: "shift_jis", 936: "gbk", 949: "euc-kr", 950: "big5", 65001: "utf-8" };
/** A string of over 255 bytes is stored as several variables: one for each 252 bytes of it. */
const BYTES_PER_SEGMENT = 252;

/** Reads from the end of the header to the start of the cases. */
export function readDictionary(cursor: Cursor): Dictionary {
  const bySlot: (Variable | undefined)[] = [];
  const shortNames = new Map<Variable, Uint8Array>();
  const extensions = new Map<number, Uint8Array>();
  for (let type = cursor.i32(); type !== RECORD.end; type = cursor.i32()) {
    if (type === RECORD.variable) {
      const [variable, name] = readVariable(cursor, bySlot.length);
      const continuesString = variable.width < 0;
      bySlot.push(continuesString ? undefined : variable);
      if (!continuesString) shortNames.set(variable, name);
      checkTableSize(0, shortNames.size);
    } else if (type === RECORD.labels) {
      readLabels(cursor, bySlot);
    } else if (type === RECORD.document) {
      cursor.bytes(80 * cursor.u32());
    } else if (type === RECORD.extension) {
      extensions.set(cursor.i32(), cursor.bytes(cursor.u32() * cursor.u32()));
    } else {
      throw new RangeError("unknown record");
    }
  }
  cursor.skip(4);

  const extension = (kind: number) => new Cursor(extensions.get(kind) ?? new Uint8Array(), cursor.littleEndian);
  const decode = decoderFor(encodingOf(extension(EXTENSION.encoding), extension(EXTENSION.machine)));
  const pairs = (kind: number) => {
    const text = decode((extensions.get(kind) ?? new Uint8Array()).filter((byte) => byte !== 0));
    return new Map(text.split("\t").map((pair) => pair.split("=") as [string, string]));
  };
  const [longNames, longWidths] = [pairs(EXTENSION.longNames), pairs(EXTENSION.longStrings)];
  const variables: Variable[] = [];
  let segmentsLeft = 0;
  for (const [variable, bytes] of shortNames) {
    if (segmentsLeft-- > 0) continue;
    const short = decode(bytes).trimEnd();
    variable.name = longNames.get(short) ?? short;
    if (longWidths.has(short)) {
      variable.width = Number(longWidths.get(short));
      segmentsLeft = Math.ceil(variable.width / BYTES_PER_SEGMENT) - 1;
    }
    variables.push(variable);
  }

  const byName = new Map(variables.map((variable) => [variable.name.toLowerCase(), variable]));
  const named = (from: Cursor) => byName.get(decode(from.bytes(from.u32())).toLowerCase());
  readStringLabels(extension(EXTENSION.stringLabels), named);
  readStringMissing(extension(EXTENSION.stringMissing), named);
  return { variables, slots: bySlot.length, decode };
}

function readVariable(cursor: Cursor, slot: number): [Variable, Uint8Array] {
  const [width, hasLabel, missingCount] = [cursor.i32(), cursor.i32(), cursor.i32()];
  const format = (cursor.u32() >> 16) & 0xff;
  const name = cursor.skip(4).bytes(SLOT_BYTES);
  if (hasLabel) cursor.bytes(4 * Math.ceil(cursor.u32() / 4));
  const variable: Variable = { name: "", slot, width, format, missing: [], labels: [] };
  // A negative count says that the first two values are the ends of a range.
  if (missingCount < 0) variable.missingRange = [cursor.f64(), cursor.f64()];
  for (let k = missingCount < 0 ? 2 : 0; k < Math.abs(missingCount); k++)
    variable.missing.push(cursor.bytes(SLOT_BYTES));
  return [variable, name];
}

function readLabels(cursor: Cursor, bySlot: (Variable | undefined)[]): void {
  const labels: Variable["labels"] = [];
  for (let left = cursor.u32(); left > 0; left--) {
    const [value, length] = [cursor.bytes(SLOT_BYTES), cursor.u8()];
    labels.push([value, cursor.bytes(length)]);
    cursor.skip(SLOT_BYTES - 1 - (length % SLOT_BYTES));
  }
  if (cursor.i32() !== RECORD.labelled) throw new RangeError("labels of nothing");
  for (let left = cursor.u32(); left > 0; left--) {
    const variable = bySlot[cursor.u32() - 1];
    if (variable) variable.labels = labels;
  }
}

type Named = (cursor: Cursor) => Variable | undefined;

function readStringLabels(cursor: Cursor, named: Named): void {
  while (cursor.left > 0) {
    const [variable, labels]: [Variable | undefined, Variable["labels"]] = [named(cursor), []];
    for (let left = cursor.skip(4).u32(); left > 0; left--) {
      labels.push([cursor.bytes(cursor.u32()), cursor.bytes(cursor.u32())]);
    }
    if (variable) variable.labels = labels;
  }
}

function readStringMissing(cursor: Cursor, named: Named): void {
  while (cursor.left > 0) {
    const [variable, count, length] = [named(cursor), cursor.u8(), cursor.u32()];
    const values = Array.from({ length: count }, () => cursor.bytes(length));
    if (variable) variable.missing = values;
  }
}

function encodingOf(named: Cursor, machine: Cursor): string | undefined {
  if (named.left > 0) return named.ascii(Math.min(named.left, 40));
  const codePage = machine.left >= 32 ? machine.seek(28).i32() : 0;
  return CODE_PAGES[codePage] ?? `windows-${codePage}`;
}
