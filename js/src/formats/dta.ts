// Stata files.
import type { Column } from "../columns.js";
import { Cursor } from "./cursor.js";
import { DAY_MS, isoText } from "./dates.js";
import { type Layout, readLayout, type Type, widthOf } from "./dta-layout.js";
import { type Code, labelled } from "./labels.js";

/** The first format with tags around its sections, and the first with .a to .z beside the plain missing value. */
const TAGGED = 117;
const EXTENDED_MISSING = 113;
const EPOCH_MS = Date.UTC(1960, 0, 1);

/** What each date format counts from 1960, as milliseconds from 1970. A period is given by its first day. */
const DATES: Record<string, (count: number) => number> = {
  c: (milliseconds) => EPOCH_MS + milliseconds,
  d: (days) => EPOCH_MS + days * DAY_MS,
  w: (weeks) => Date.UTC(1960 + Math.floor(weeks / 52), 0, 1 + 7 * (weeks - 52 * Math.floor(weeks / 52))),
  m: (months) => Date.UTC(1960, months),
  q: (quarters) => Date.UTC(1960, 3 * quarters),
  h: (halves) => Date.UTC(1960, 6 * halves),
};

export function readDta(bytes: Uint8Array, notes: string[]): Column[] {
  const cursor = new Cursor(bytes);
  const layout = readLayout(cursor);
  const { rows, variables, data } = layout;
  const rowBytes = variables.reduce((sum, { type }) => sum + widthOf(type), 0);
  cursor.seek(data + rows * rowBytes);
  const longStrings = readLongStrings(cursor, layout);
  const labelSets = readLabelSets(cursor, layout);

  let offset = data;
  return variables.map(({ name, type, format, labelSet }) => {
    const read = readerOf(type, cursor, layout, longStrings);
    const cells = Array.from({ length: rows }, (_, row) => {
      cursor.seek(offset + row * rowBytes);
      return read();
    });
    offset += widthOf(type);
    const unit = /^%-?(?:t([cdwmqh])|(d))/i.exec(format);
    if (!unit) return labelled(name, cells, labelSets.get(labelSet) ?? new Map(), notes);
    const toMilliseconds = DATES[(unit[1] ?? unit[2]).toLowerCase()];
    return { name, cells: cells.map((cell) => (typeof cell === "number" ? isoText(toMilliseconds(cell)) : cell)) };
  });
}

/** Each type's highest values stand for the missing ones. */
function readerOf(type: Type, cursor: Cursor, layout: Layout, longStrings: Map<string, string>): () => Code | null {
  const reserved = layout.release < EXTENDED_MISSING ? 1 : 27;
  const below = (limit: number, value: number) => (value < limit ? value : null);
  // Up to Stata 6, a double's missing value was 2^333.
  const doubleLimit = layout.release > 108 ? 2 ** 1023 : 2 ** 333;
  switch (type) {
    case "byte":
      return () => below(2 ** 7 - reserved, cursor.i8());
    case "int":
      return () => below(2 ** 15 - reserved, cursor.i16());
    case "long":
      return () => below(2 ** 31 - reserved, cursor.i32());
    case "float":
      return () => below(2 ** 127, cursor.f32());
    case "double":
      return () => below(doubleLimit, cursor.f64());
    case "strL": {
      // The eight bytes are a variable's number and then a row's, shared differently in each format.
      const variableBytes = { 117: 4, 118: 2 }[layout.release] ?? 3;
      const whole = (length: number) => {
        const digits = [...cursor.bytes(length)];
        return (cursor.littleEndian ? digits.reverse() : digits).reduce((sum, digit) => 256 * sum + digit);
      };
      return () => longStrings.get(`${whole(variableBytes)} ${whole(8 - variableBytes)}`) || null;
    }
    default:
      return () => layout.decode(cursor.bytes(type)) || null;
  }
}

function readLongStrings(cursor: Cursor, { release, decode }: Layout): Map<string, string> {
  const strings = new Map<string, string>();
  if (release < TAGGED) return strings;
  cursor.skip("</data><strls>".length);
  while (cursor.ascii(3) === "GSO") {
    const key = `${cursor.u32()} ${release === TAGGED ? cursor.u32() : cursor.u64()}`;
    strings.set(key, decode(cursor.bytes(cursor.skip(1).u32())));
  }
  cursor.skip("</strls><value_labels>".length - 3);
  return strings;
}

function readLabelSets(cursor: Cursor, { release, nameBytes, decode }: Layout): Map<string, Map<Code, string>> {
  const sets = new Map<string, Map<Code, string>>();
  const tagged = release >= TAGGED;
  while (tagged ? cursor.ascii(5) === "<lbl>" : cursor.left > 0) {
    const [length, name] = [cursor.u32(), decode(cursor.bytes(nameBytes))];
    const table = new Cursor(cursor.skip(3).bytes(length), cursor.littleEndian);
    const [count, textBytes] = [table.u32(), table.u32()];
    const [starts, codes] = [0, 1].map(() => new Cursor(table.bytes(4 * count), cursor.littleEndian));
    const text = table.bytes(textBytes);
    const labels = new Map<Code, string>();
    for (let k = 0; k < count; k++) {
      const [code, label] = [codes.i32(), decode(text.subarray(starts.u32()))];
      if (code < 2 ** 31 - 27) labels.set(code, label);
    }
    sets.set(name, labels);
    if (tagged) cursor.skip("</lbl>".length);
  }
  return sets;
}
