// Go lets a goroutine resume in the middle of a function by compiling every function as one switch:
//
//   block  loop  block … block  (br_table pc)  end  SEGMENT  end  SEGMENT …  end  unreachable  end  1
//
// Every jump sets pc and goes round the loop. This file reads that form back into a graph.
import { type Instruction, instruction, Op, opensBlock } from "./binary.js";

/** Stands for a branch to the segment whose number is its value. */
export const JUMP = -1;
/** The local that holds the position to resume at. */
export const PC = 0;

export interface Segments {
  /** What comes before the switch. */
  prologue: Instruction[];
  /** Each ends in a jump, a return or a trap. */
  code: Instruction[][];
  /** The segment that each position is in. */
  atPc: number[];
  /** The segments that the function can be entered at. */
  entries: Set<number>;
}

/** What a caller needs to know of the functions that it calls, by their indices. */
export interface Callees {
  /** Those that come back only to unwind the stack, such as the panic of a failed bounds check. */
  onlyUnwinding: Set<number>;
  /** The runtime's function that runs deferred calls. */
  deferReturn: number;
}

/** Whether a function has no `return`, and so can only trap or reach the 1 at its end, which says "unwind the stack". */
export function onlyUnwinds(code: Instruction[]): boolean {
  const [trap, end, result] = code.slice(-4);
  const endsByUnwinding = trap.op === Op.unreachable && end?.op === Op.end && result?.op === Op.i32Const;
  return endsByUnwinding && result.value === 1 && !code.some(({ op }) => op === Op.return);
}

const endsFlow = (last?: Instruction) => last?.op === JUMP || last?.op === Op.return || last?.op === Op.unreachable;

/** Returns nothing for a function of another form, such as the runtime's assembly. */
export function readSegments(code: Instruction[], callees: Callees): Segments | undefined {
  const start = code.findIndex(({ op }) => opensBlock(op));
  const switchAt = code.findIndex(({ op }) => op === Op.brTable);
  if (switchAt < 0 || !code.slice(start, switchAt - 1).every(({ op }) => opensBlock(op) && op !== Op.if)) return;
  const atPc = code[switchAt].table ?? [];
  const last = atPc[atPc.length - 1];
  const hasLoop = code.slice(start, switchAt).some(({ op }) => op === Op.loop);

  const segments: Instruction[][] = [[]];
  const entries = new Set([0]);
  let recovers = false;
  let depth = 0; // within the segment
  let dead = false;
  for (let i = switchAt + 2; ; i++) {
    const { op, value } = code[i];
    const number = segments.length - 1;
    const out = segments[number];
    if (op === Op.end && depth === 0) {
      if (!endsFlow(out.at(-1))) out.push(number < last ? instruction(JUMP, number + 1) : instruction(Op.unreachable));
      if (number === last) break;
      segments.push([]);
      dead = false;
      continue;
    }
    if (opensBlock(op)) depth += 1;
    if (op === Op.end) depth -= 1;
    if (op === Op.call && value === callees.deferReturn) recovers = true;
    if (op === Op.brTable) return;
    if (dead || op === Op.nop) continue;

    const leaves = (op === Op.br || op === Op.brIf) && value >= depth;
    const levelsOut = value - depth - (last - number);
    if (!leaves) out.push(code[i]);
    else if (op === Op.br && hasLoop && levelsOut === 0) {
      const [position, set] = out.splice(-2);
      if (position.op !== Op.i32Const || set.op !== Op.localSet || set.value !== PC) return;
      out.push(instruction(JUMP, atPc[Math.min(position.value, atPc.length - 1)]));
    } else if (op === Op.brIf && levelsOut === Number(hasLoop)) {
      // After a call, and the reload of the stack pointer: 1 means "unwind the stack".
      const call = out[out.length - 3];
      if (call.op === Op.call && callees.onlyUnwinding.has(call.value)) out.splice(-2, 2, instruction(Op.return));
      else {
        out.push(instruction(Op.if), instruction(Op.i32Const, 1), instruction(Op.return), instruction(Op.end));
        // The check for more stack is inside an `if`, and resumes at the start.
        if (depth === 0 && number < last) entries.add(number + 1);
      }
    } else return;
    dead = depth === 0 && endsFlow(out.at(-1));
  }
  // A recovered panic resumes just before the deferred calls.
  if (recovers) for (const number of segments.keys()) entries.add(number);
  return { prologue: code.slice(0, start), code: segments, atPc, entries };
}
