// Where a Stata file keeps what, by Stata's `help dta`: formats 108 to 115 (Stata 6 to 12), and 117 to 119 (13 on).
import { GenbayesError } from "../errors.js";
import { checkTableSize } from "../limits.js";
import { type Cursor, type Decode, decoderFor } from "./cursor.js";

/** A number's type, a string's length, or a reference to a long string. */
export type Type = "byte" | "int" | "long" | "float" | "double" | "strL" | number;

export interface Layout {
  release: number;
  rows: number;
  variables: { name: string; type: Type; format: string; labelSet: string }[];
  /** Where the rows start. The long strings and the value labels follow them. */
  data: number;
  /** The bytes that a name takes. */
  nameBytes: number;
  decode: Decode;
}

const NUMBERS = ["byte", "int", "long", "float", "double"] as const;
const WIDTHS = { byte: 1, int: 2, long: 4, float: 4, double: 8, strL: 8 };

export const widthOf = (type: Type): number => (typeof type === "number" ? type : WIDTHS[type]);

const times = <T>(length: number, read: () => T): T[] => Array.from({ length }, read);

function checkRelease(release: number, oldest: number, newest: number): void {
  if (release >= oldest && release <= newest) return;
  const advice = "Save it with saveold, or as CSV.";
  throw new GenbayesError("data", `The Stata file is in format ${release}, and 108 to 119 can be read. ${advice}`);
}

export function readLayout(cursor: Cursor): Layout {
  return cursor.ascii(1) === "<" ? taggedLayout(cursor) : oldLayout(cursor.seek(0));
}

function taggedLayout(cursor: Cursor): Layout {
  const past = (tags: string) => cursor.skip(tags.length);
  const release = Number.parseInt(past("stata_dta><header><release>").ascii(3), 10) || 0;
  checkRelease(release, 117, 119);
  const unicode = release > 117;
  cursor.littleEndian = past("</release><byteorder>").ascii(3) === "LSF";
  past("</byteorder><K>");
  const count = release === 119 ? cursor.u32() : cursor.u16();
  past("</K><N>");
  const rows = unicode ? cursor.u64() : cursor.u32();
  checkTableSize(rows, count);
  past("</N><label>");
  cursor.bytes(unicode ? cursor.u16() : cursor.u8());
  past("</label><timestamp>").bytes(cursor.u8());
  past("</timestamp></header><map>");

  const decode = decoderFor(unicode ? "utf-8" : undefined);
  const texts = (bytes: number) => times(count, () => decode(cursor.bytes(bytes)));
  const nameBytes = unicode ? 129 : 33;
  cursor.skip(14 * 8); // the sections come in order, so their offsets are not needed
  past("</map><variable_types>");
  const types = times(count, (): Type => {
    const code = cursor.u16();
    return code === 32768 ? "strL" : (NUMBERS[65530 - code] ?? code);
  });
  past("</variable_types><varnames>");
  const names = texts(nameBytes);
  past("</varnames><sortlist>").skip((count + 1) * (release === 119 ? 4 : 2));
  past("</sortlist><formats>");
  const formats = texts(unicode ? 57 : 49);
  past("</formats><value_label_names>");
  const labelSets = texts(nameBytes);
  past("</value_label_names><variable_labels>").skip(count * (unicode ? 321 : 81));
  past("</variable_labels><characteristics>");
  while (cursor.ascii(4) === "<ch>") cursor.bytes(cursor.u32() + "</ch>".length);
  if (cursor.skip(-4).ascii(24) !== "</characteristics><data>") throw new RangeError("no data");

  const variables = names.map((name, j) => ({ name, type: types[j], format: formats[j], labelSet: labelSets[j] }));
  return { release, rows, variables, data: cursor.at, nameBytes, decode };
}

function oldLayout(cursor: Cursor): Layout {
  const release = cursor.u8();
  checkRelease(release, 108, 115);
  cursor.littleEndian = cursor.u8() === 2;
  const [count, rows] = [cursor.skip(2).u16(), cursor.u32()];
  checkTableSize(rows, count);
  cursor.skip(81 + 18); // the file's label and time

  const decode = decoderFor();
  const texts = (bytes: number) => times(count, () => decode(cursor.bytes(bytes)));
  const nameBytes = release > 108 ? 33 : 9;
  const types = times(count, (): Type => {
    const code = cursor.u8();
    if (release > 110) return NUMBERS[code - 251] ?? code;
    return NUMBERS["bilfd".indexOf(String.fromCharCode(code))] ?? code - 127;
  });
  const names = texts(nameBytes);
  cursor.skip(2 * (count + 1));
  const [formats, labelSets] = [texts(release > 113 ? 49 : 12), texts(nameBytes)];
  cursor.skip(81 * count);
  for (let more = true; more; ) {
    more = cursor.u8() !== 0;
    cursor.bytes(release > 108 ? cursor.u32() : cursor.u16());
  }
  const variables = names.map((name, j) => ({ name, type: types[j], format: formats[j], labelSet: labelSets[j] }));
  return { release, rows, variables, data: cursor.at, nameBytes, decode };
}
