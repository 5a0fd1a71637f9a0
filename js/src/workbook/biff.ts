// The records and strings of an .xls workbook's stream ([MS-XLS], sections 2.1.4 and 2.5).
import { Cursor } from "../formats/cursor.js";

export const RECORD = {
  formula: 0x06,
  end: 0x0a,
  date1904: 0x22,
  password: 0x2f,
  continued: 0x3c,
  sheet: 0x85,
  shortNumbers: 0xbd,
  richLabel: 0xd6,
  style: 0xe0,
  merges: 0xe5,
  strings: 0xfc,
  sharedLabel: 0xfd,
  number: 0x203,
  label: 0x204,
  flagOrError: 0x205,
  formulaText: 0x207,
  shortNumber: 0x27e,
  format: 0x41e,
  begin: 0x809,
} as const;

/** A record's body, which may go on in further parts. */
export class Body {
  #parts: Uint8Array[];
  #next = 1;
  cursor: Cursor;

  constructor(parts: Uint8Array[]) {
    this.#parts = parts;
    this.cursor = new Cursor(parts[0]);
  }

  /** Whether anything is left, after moving to the next part if this one is used up. */
  more(): boolean {
    if (this.cursor.left > 0) return true;
    if (this.#next === this.#parts.length) return false;
    this.cursor = new Cursor(this.#parts[this.#next++]);
    return true;
  }

  #demandMore(): void {
    if (!this.more()) throw new RangeError("record cut short");
  }

  /** Reads a string whose length has been read. Each part says anew whether characters take one byte or two. */
  text(length: number): string {
    let flags = this.cursor.u8();
    const formatBytes = flags & 8 ? 4 * this.cursor.u16() : 0;
    let trailing = formatBytes + (flags & 4 ? this.cursor.u32() : 0);
    let text = "";
    while (text.length < length) {
      if (this.cursor.left === 0) {
        this.#demandMore();
        flags = this.cursor.u8();
      }
      text += String.fromCharCode(flags & 1 ? this.cursor.u16() : this.cursor.u8());
    }
    while (trailing > 0) {
      this.#demandMore();
      trailing -= this.cursor.bytes(Math.min(trailing, this.cursor.left)).length;
    }
    return text;
  }
}

/** The records from a beginning at `start` to its end, without those of the charts inside. */
export function* records(stream: Uint8Array, start: number): Generator<[type: number, body: Body]> {
  const cursor = new Cursor(stream).seek(start);
  const continues = () => cursor.left >= 4 && stream[cursor.at] + 256 * stream[cursor.at + 1] === RECORD.continued;
  let depth = 0;
  do {
    const type = cursor.u16();
    const parts = [cursor.bytes(cursor.u16())];
    while (continues()) parts.push(cursor.bytes(cursor.skip(2).u16()));
    if (type === RECORD.begin) depth++;
    if (depth === 1) yield [type, new Body(parts)];
    if (type === RECORD.end) depth--;
  } while (depth > 0);
}

const scratch = new DataView(new ArrayBuffer(8));

/** A number in 30 bits: a whole one or the top of a double, and perhaps in hundredths. */
export function shortNumber(bits: number): number {
  scratch.setUint32(0, bits & ~3);
  const number = bits & 2 ? bits >> 2 : scratch.getFloat64(0);
  return bits & 1 ? number / 100 : number;
}
