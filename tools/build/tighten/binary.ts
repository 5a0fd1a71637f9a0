// As much of WebAssembly's binary format as Go's output uses.

export class Reader {
  at = 0;
  constructor(readonly bytes: Buffer) {}

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  byte(): number {
    return this.bytes[this.at++];
  }

  /** An LEB128 number, read as unsigned. Past 2^53 it isn't exact. */
  number(): number {
    for (let value = 0, scale = 1; ; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
  }

  /** Bytes that follow their length. */
  sized(): Buffer {
    const length = this.number();
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  list<T>(item: () => T): T[] {
    return Array.from({ length: this.number() }, item);
  }
}

/** LEB128. A constant's top bit is its sign, so `signed` keeps that bit clear. */
export function leb(value: number, signed = false): number[] {
  const bytes = [];
  for (; value >= (signed ? 64 : 128); value = Math.floor(value / 128)) bytes.push((value % 128) | 128);
  return [...bytes, value];
}

export const sized = (bytes: Uint8Array) => Buffer.concat([Buffer.from(leb(bytes.length)), bytes]);
export const list = (items: Uint8Array[]) => Buffer.concat([Buffer.from(leb(items.length)), ...items]);

export const Op = {
  unreachable: 0x00,
  nop: 0x01,
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  brTable: 0x0e,
  return: 0x0f,
  call: 0x10,
  callIndirect: 0x11,
  localGet: 0x20,
  localSet: 0x21,
  localTee: 0x22,
  globalGet: 0x23,
  globalSet: 0x24,
  i32Const: 0x41,
  i64Const: 0x42,
  f32Const: 0x43,
  f64Const: 0x44,
  i32Eqz: 0x45,
  i64Eqz: 0x50,
  i64Add: 0x7c,
  wrap: 0xa7,
  extend: 0xad,
  prefix: 0xfc,
} as const;

export const isLoad = (op: number) => op >= 0x28 && op <= 0x35;
export const isStore = (op: number) => op >= 0x36 && op <= 0x3e;
export const opensBlock = (op: number) => op >= Op.block && op <= Op.if;

export interface Instruction {
  op: number;
  /** An index, a depth, a memory offset, or a constant: NaN if that is negative. */
  value: number;
  /** The bytes between the opcode and `value`; for constants and rare instructions, all of them. */
  bytes?: ArrayLike<number>;
  /** br_table's depths, the default last. */
  table?: number[];
}

const VOID = [0x40];

export function instruction(op: number, value = 0): Instruction {
  if (op === Op.i32Const) return { op, value, bytes: leb(value, true) };
  return { op, value, bytes: opensBlock(op) ? VOID : undefined };
}

const hasIndex = (op: number) =>
  op === Op.br || op === Op.brIf || op === Op.call || (op >= Op.localGet && op <= Op.globalSet);

function readInstruction(reader: Reader): Instruction {
  const op = reader.byte();
  if (hasIndex(op)) return { op, value: reader.number() };
  if (isLoad(op) || isStore(op)) return { op, bytes: [reader.byte()], value: reader.number() };
  if (op === Op.brTable) return { op, value: 0, table: [...reader.list(() => reader.number()), reader.number()] };
  const start = reader.at;
  let value = 0;
  if (op === Op.i32Const || op === Op.i64Const) {
    value = reader.number();
    if (reader.bytes[reader.at - 1] & 64) value = Number.NaN;
  } else if (op === Op.f32Const) reader.at += 4;
  else if (op === Op.f64Const) reader.at += 8;
  else if (op === Op.callIndirect)
    reader.at += 2; // its type and its table
  else if (opensBlock(op) || op === 0x3f || op === 0x40) reader.at += 1;
  else if (op === Op.prefix) {
    // memory.copy and memory.fill name their memories, and the saturating conversions have no operand.
    const kind = reader.number();
    reader.at += kind === 10 ? 2 : kind === 11 ? 1 : 0;
  } else if (op > 0xc4) throw new Error(`unknown opcode ${op}`);
  else return { op, value };
  return { op, value, bytes: reader.bytes.subarray(start, reader.at) };
}

/** A function's declarations of locals, as bytes, and its instructions. */
export function readBody(body: Buffer): { locals: Buffer; code: Instruction[] } {
  const reader = new Reader(body);
  reader.list(() => [reader.number(), reader.byte()]);
  const locals = body.subarray(0, reader.at);
  const code = [];
  while (!reader.done) code.push(readInstruction(reader));
  return { locals, code };
}

export function writeBody(locals: Buffer, code: Instruction[]): Buffer {
  const out = [...locals];
  for (const { op, value, bytes = [], table } of code) {
    out.push(op);
    for (let i = 0; i < bytes.length; i++) out.push(bytes[i]);
    if (hasIndex(op) || isLoad(op) || isStore(op)) out.push(...leb(value));
    if (table) for (const number of [table.length - 1, ...table]) out.push(...leb(number));
  }
  return Buffer.from(out);
}
