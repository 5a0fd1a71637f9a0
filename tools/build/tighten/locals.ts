// Go stores each value in a local, even one that only the next instruction uses.
import { Op, opensBlock } from "./binary.js";
import { JUMP, type Segments } from "./segments.js";

/** Removes each local.tee whose local is never read afterwards. */
export function dropDeadStores({ code }: Segments): void {
  // Only the runtime's assembly branches within a segment.
  if (code.some((segment) => segment.some(({ op }) => op === Op.br || op === Op.brIf))) return;
  const liveAtStart = code.map(() => 0n); // one bit for each local

  /** Walks a segment backwards, and returns the locals that are live at its start. */
  function walk(number: number, dead?: (index: number) => void): bigint {
    let live = 0n;
    const skipping: bigint[] = []; // what is live after each open `if`
    for (let i = code[number].length - 1; i >= 0; i--) {
      const { op, value } = code[number][i];
      if (op === JUMP) live = liveAtStart[value];
      else if (op === Op.return || op === Op.unreachable) live = 0n;
      else if (op === Op.end) skipping.push(live);
      else if (opensBlock(op)) live |= skipping.pop() ?? 0n;
      else if (op === Op.localGet) live |= 1n << BigInt(value);
      else if (op === Op.localSet || op === Op.localTee) {
        const bit = 1n << BigInt(value);
        if (op === Op.localTee && (live & bit) === 0n) dead?.(i);
        live &= ~bit;
      }
    }
    return live;
  }

  for (let changed = true; changed; ) {
    changed = false;
    for (let number = code.length - 1; number >= 0; number--) {
      const live = walk(number);
      changed ||= live !== liveAtStart[number];
      liveAtStart[number] = live;
    }
  }
  for (const [number, segment] of code.entries()) walk(number, (index) => segment.splice(index, 1));
}
