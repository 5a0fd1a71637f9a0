// Shortens the sequences that Go writes most often.
import { type Instruction, instruction, isLoad, isStore, Op } from "./binary.js";

/** Go keeps nothing below this, so an address less a smaller offset is never negative. */
const LOWEST_ADDRESS = 4096;

const within = (op: number, ...ranges: [number, number][]) => ranges.some(([from, to]) => op >= from && op <= to);

/** How many operands an instruction takes, if it gives one result and has no other effect on the stack. */
function operands(op: number): number | undefined {
  if (op === Op.localGet || op === Op.globalGet || within(op, [Op.i32Const, Op.f64Const])) return 0;
  if (op === Op.localTee || op === Op.i32Eqz || op === Op.i64Eqz || isLoad(op)) return 1;
  if (within(op, [0x67, 0x69], [0x79, 0x7b], [0x8b, 0x91], [0x99, 0x9f], [0xa7, 0xc4])) return 1;
  return within(op, [0x46, 0xa6]) ? 2 : undefined;
}

/** The load or store whose address is the value on top of the stack before `from`. */
function accessOf(code: Instruction[], from: number): Instruction | undefined {
  for (let i = from, above = 0; ; i++) {
    const { op } = code[i];
    if ((above === 0 && isLoad(op)) || (above === 1 && isStore(op))) return code[i];
    const taken = operands(op);
    if (taken === undefined || taken > above) return;
    above += 1 - taken;
  }
}

export function shorten(code: Instruction[]): Instruction[] {
  const out: Instruction[] = [];
  const endsWith = (...ops: number[]) => ops.every((op, i) => out[out.length - ops.length + i]?.op === op);
  for (const [i, one] of code.entries()) {
    out.push(one);
    if (one.op === Op.wrap && endsWith(Op.localGet, Op.extend, Op.i64Const, Op.i64Add, Op.wrap)) {
      // A slot of the stack frame: its offset can be the access's own.
      const [offset, access] = [out[out.length - 3].value, accessOf(code, i + 1)];
      if (access && offset < 2 ** 24) {
        access.value += offset;
        out.length -= 4;
      }
    } else if (one.op === Op.wrap && endsWith(Op.i64Const, Op.i64Add, Op.wrap)) {
      // A field: Go itself moves its offset into the access only for integers.
      const [offset, access] = [out[out.length - 3].value, accessOf(code, i + 1)];
      if (access && access.value + offset < LOWEST_ADDRESS) {
        access.value += offset;
        out.splice(-3, 2);
      }
    } else if (one.op === Op.wrap && endsWith(Op.extend, Op.wrap)) out.length -= 2;
    else if (one.op === Op.i64Eqz && endsWith(Op.extend, Op.i64Eqz)) out.splice(-2, 2, instruction(Op.i32Eqz));
    else if (one.op === Op.if && endsWith(Op.i32Eqz, Op.i32Eqz, Op.if)) out.splice(-3, 2);
    else if (one.op === Op.end && endsWith(Op.if, Op.br, Op.end) && out[out.length - 2].value > 0) {
      out.splice(-3, 3, instruction(Op.brIf, out[out.length - 2].value - 1));
    }
  }
  return out;
}
