// Writes a function's segments out with plain branches and loops, which a browser can optimise.
// Only a loop that can be resumed in its middle still goes round through the switch.
import { type Instruction, instruction, Op, opensBlock } from "./binary.js";
import { JUMP, PC, type Segments } from "./segments.js";

interface Graph {
  /** Each reachable segment's successors, without the jumps that go through the switch. */
  next: Map<number, number[]>;
  /** Each loop's first segment, and all of its segments. */
  loops: Map<number, Set<number>>;
  entries: Set<number>;
}

function analyse({ code, entries: resumed }: Segments): Graph {
  const entries = new Set(resumed);
  const targets = code.map((segment) => [...new Set(segment.flatMap(({ op, value }) => (op === JUMP ? value : [])))]);
  for (;;) {
    const next = new Map<number, number[]>();
    const previous = code.map((): number[] => []);
    const path = new Set<number>();
    const backwards: [number, number][] = [];
    const visit = (from: number) => {
      if (next.has(from)) return;
      next.set(from, targets[from]);
      path.add(from);
      for (const to of targets[from]) {
        previous[to].push(from);
        if (path.has(to)) backwards.push([from, to]);
        visit(to);
      }
      path.delete(from);
    };
    for (const entry of entries) visit(entry);

    const loops = new Map<number, Set<number>>();
    let settled = true;
    for (const [from, head] of backwards) {
      const body = new Set([head, from]);
      for (const member of body) if (member !== head) for (const before of previous[member]) body.add(before);
      if ([...body].some((member) => member !== head && entries.has(member))) {
        targets[from] = targets[from].filter((to) => to !== head);
        entries.add(head);
        settled = false;
      } else loops.set(head, new Set([...(loops.get(head) ?? []), ...body]));
    }
    if (settled) return { next, loops, entries };
  }
}

/** Orders a region's segments, an inner loop counting as one, so that jumps go forwards. It keeps Go's order if it can. */
function order({ next, loops }: Graph, region: Set<number>, head?: number): number[] {
  const items = new Map([...region].map((number) => [number, [number]]));
  for (const [inner, body] of loops) {
    if (inner === head || !items.has(inner)) continue;
    for (const member of body) items.delete(member);
    items.set(inner, [...body]);
  }
  const exits = (item: number) =>
    (items.get(item) ?? [])
      .flatMap((from) => next.get(from) ?? [])
      .filter((to) => to !== item && to !== head && items.has(to));
  const waiting = new Map([...items.keys()].map((item) => [item, 0]));
  for (const item of items.keys()) for (const to of exits(item)) waiting.set(to, (waiting.get(to) ?? 0) + 1);

  const ready = [...items.keys()].filter((item) => waiting.get(item) === 0);
  const ordered: number[] = [];
  while (ready.length > 0) {
    ready.sort((a, b) => a - b);
    const following = ready.findIndex((item) => item > (ordered.at(-1) ?? -1));
    const [item] = ready.splice(Math.max(following, 0), 1);
    ordered.push(item);
    for (const to of exits(item)) {
      waiting.set(to, (waiting.get(to) ?? 0) - 1);
      if (waiting.get(to) === 0) ready.push(to);
    }
  }
  if (ordered.length !== items.size) throw new Error("a cycle was left among the segments");
  return ordered;
}

/** Code whose blocks are named. A label that nothing branches to is left out at the end. */
type Labelled = Instruction & { label?: string; labels?: string[] };

const SWITCH = "switch";
const labelled = (op: number, label: string): Labelled => ({ ...instruction(op), label });

export function writeSegments(segments: Segments): Instruction[] {
  const graph = analyse(segments);
  const out: Labelled[] = [...segments.prologue, labelled(Op.loop, SWITCH)];

  function writeJump(from: number, to: number) {
    if (!graph.next.get(from)?.includes(to)) {
      const position = instruction(Op.i32Const, segments.atPc.indexOf(to));
      out.push(position, instruction(Op.localSet, PC), labelled(Op.br, SWITCH));
    } else out.push(labelled(Op.br, `${graph.loops.get(to)?.has(from) ? "again" : "to"} ${to}`));
  }

  function writeRegion(region: Set<number>, head?: number) {
    const items = order(graph, region, head);
    for (const item of items.toReversed()) if (item !== head) out.push(labelled(Op.block, `to ${item}`));
    if (head === undefined) writeSwitch();
    for (const item of items) {
      if (item !== head) {
        if (out.at(-1)?.op === Op.br && out.at(-1)?.label === `to ${item}`) out.pop();
        out.push(labelled(Op.end, `to ${item}`));
      }
      const body = item === head ? undefined : graph.loops.get(item);
      if (body) {
        out.push(labelled(Op.loop, `again ${item}`));
        writeRegion(body, item);
        out.push(labelled(Op.end, `again ${item}`));
      } else for (const one of segments.code[item]) one.op === JUMP ? writeJump(item, one.value) : out.push(one);
    }
  }

  /** A position that nothing resumes at repeats the entry before it, which compresses best. */
  function writeSwitch() {
    if (graph.entries.size === 1) return out.push(labelled(Op.br, "to 0"));
    let entry = 0;
    const labels = segments.atPc.map((number) => {
      if (graph.entries.has(number)) entry = number;
      return `to ${entry}`;
    });
    labels.length = labels.indexOf(`to ${entry}`) + 1;
    // A call starts at position 0, and is spared the table's indirect jump.
    out.push(instruction(Op.localGet, PC), instruction(Op.i32Eqz), labelled(Op.brIf, "to 0"));
    return out.push(instruction(Op.localGet, PC), { ...instruction(Op.brTable), labels });
  }

  writeRegion(new Set(graph.next.keys()));
  out.push(labelled(Op.end, SWITCH), instruction(Op.unreachable), instruction(Op.end));
  return resolveLabels(out);
}

function resolveLabels(code: Labelled[]): Instruction[] {
  const used = new Set(
    code.flatMap(({ op, label, labels }) => labels ?? (op === Op.br || op === Op.brIf ? label : [])),
  );
  const levels = new Map<string, number>();
  let level = 0;
  const depthOf = (label: string) => {
    const target = levels.get(label);
    if (target === undefined) throw new Error(`the branch "${label}" is outside its block`);
    return level - target;
  };
  return code.flatMap(({ label, labels, ...one }) => {
    if (label !== undefined && !used.has(label)) return [];
    if (opensBlock(one.op)) levels.set(label ?? "", ++level);
    else if (one.op === Op.end) {
      levels.delete(label ?? "");
      level -= 1;
    } else if (labels) one.table = labels.map(depthOf);
    else if (label !== undefined) one.value = depthOf(label);
    return one;
  });
}
