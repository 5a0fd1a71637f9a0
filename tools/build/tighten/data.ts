// The module's initial memory, and the tables in it that the engine can do without.
import { leb, list, Op, Reader, sized } from "./binary.js";

/** Go leaves out every run of zeros, and its 60,000 segment headers cost more than the zeros do once compressed. */
export function readMemory(section: Buffer): Buffer {
  const reader = new Reader(section);
  const segments = reader.list(() => {
    reader.at += 2; // memory 0, i32.const
    const address = reader.number();
    reader.at += 1; // end
    return { address, bytes: reader.sized() };
  });
  const memory = Buffer.alloc(segments.reduce((end, { address, bytes }) => Math.max(end, address + bytes.length), 0));
  for (const { address, bytes } of segments) memory.set(bytes, address);
  return memory;
}

/** Long runs of zeros are left out all the same, because a browser copies every byte several times as it starts. */
export function writeMemory(memory: Buffer): Buffer {
  const [gap, segments] = [Buffer.alloc(1024), [] as Buffer[]];
  for (let start = 0; start < memory.length; start++) {
    if (memory[start] === 0) continue;
    const found = memory.indexOf(gap, start);
    const end = found < 0 ? memory.length : found;
    const header = Buffer.of(0, Op.i32Const, ...leb(start, true), Op.end);
    segments.push(Buffer.concat([header, sized(memory.subarray(start, end))]));
    start = end;
  }
  return list(segments);
}

// The layouts of runtime.moduledata, runtime._func and runtime.findfuncbucket in Go 1.26.
const HEADER = Buffer.from([0xf1, 0xff, 0xff, 0xff, 0, 0, 1, 8]);
const MODULE = {
  funcnametab: 8,
  cutab: 32,
  filetab: 56,
  pctab: 80,
  pclntable: 104,
  ftab: 128,
  findfunctab: 152,
  minpc: 160,
  maxpc: 168,
  gofunc: 320,
};
const FUNC = {
  name: 4,
  pcsp: 16,
  pcfile: 20,
  pcln: 24,
  npcdata: 28,
  cuOffset: 32,
  startLine: 36,
  nfuncdata: 43,
  size: 44,
};
const BUCKET = { span: 4096, size: 20 };
/** Unsafe points, inlined calls and live arguments. WebAssembly has no asynchronous preemption. */
const UNUSED_PCDATA = [0, 2, 3];
/** Inlined calls, and the layout and liveness of arguments. */
const UNUSED_FUNCDATA = [3, 5, 6];
const NO_FUNCDATA = 0xffffffff;

function moduleData(memory: Buffer) {
  const word = (address: number) => memory.readUInt32LE(address);
  const pointer = Buffer.alloc(8);
  pointer.writeUInt32LE(memory.indexOf(HEADER));
  let module = -1;
  do module = memory.indexOf(pointer, module + 1);
  while (word(module + 8) !== pointer.readUInt32LE() + word(pointer.readUInt32LE() + 32));
  const field = (name: keyof typeof MODULE) => word(module + MODULE[name]);
  const lengthOf = (name: keyof typeof MODULE) => word(module + MODULE[name] + 8);
  return { word, field, lengthOf };
}

/**
 * This index, a fifth of the module, says where the runtime's search for a frame's function may
 * start. From 0 the search takes a few microseconds, and only a collection or a panic makes it.
 */
export function dropFunctionIndex(memory: Buffer): void {
  const { field } = moduleData(memory);
  const buckets = Math.floor((field("maxpc") - field("minpc")) / BUCKET.span);
  memory.fill(0, field("findfunctab"), field("findfunctab") + buckets * BUCKET.size);
}

/** Drops files, lines, arguments and inlined calls from stack traces. They still name each function. */
export function dropTraceTables(memory: Buffer): void {
  const { word, field, lengthOf } = moduleData(memory);
  const nameFields: number[] = [];
  const pcFields = new Map<number, boolean>(); // address → whether it is kept
  const dataFields = new Map<number, boolean>();
  for (let i = 0; i < lengthOf("ftab") - 1; i++) {
    const func = field("pclntable") + word(field("ftab") + 8 * i + 4);
    pcFields
      .set(func + FUNC.pcsp, true)
      .set(func + FUNC.pcfile, false)
      .set(func + FUNC.pcln, false);
    nameFields.push(func + FUNC.name);
    memory.writeUInt32LE(0, func + FUNC.cuOffset);
    memory.writeUInt32LE(0, func + FUNC.startLine);
    const tables = word(func + FUNC.npcdata);
    for (let k = 0; k < tables; k++) pcFields.set(func + FUNC.size + 4 * k, !UNUSED_PCDATA.includes(k));
    for (let k = 0; k < memory[func + FUNC.nfuncdata]; k++) {
      dataFields.set(func + FUNC.size + 4 * (tables + k), !UNUSED_FUNCDATA.includes(k));
    }
  }
  shortenNames(
    memory,
    memory.subarray(field("funcnametab"), field("funcnametab") + lengthOf("funcnametab")),
    nameFields,
  );
  clearUnused(memory, field("pctab"), pcFields, 0);
  clearUnused(memory, field("gofunc"), dataFields, NO_FUNCDATA);
  memory.fill(0, field("cutab"), field("cutab") + 4 * lengthOf("cutab"));
  memory.fill(0, field("filetab"), field("filetab") + lengthOf("filetab"));
}

/** Keeps only the names of whole functions, and those as a stack trace prints them: without type arguments. */
function shortenNames(memory: Buffer, table: Buffer, fields: number[]): void {
  const original = Buffer.from(table);
  table.fill(0);
  let end = 1; // 0 stands for no name
  for (const address of fields) {
    const start = memory.readUInt32LE(address);
    const name = original.toString("utf8", start, original.indexOf(0, start));
    memory.writeUInt32LE(end, address);
    end += table.write(name.replace(/\[.*\]/, "[]"), end) + 1;
  }
}

/** Each field holds the offset of a table, which runs up to the next one. Functions share equal tables. */
function clearUnused(memory: Buffer, base: number, fields: Map<number, boolean>, none: number): void {
  const kept = new Map<number, boolean>();
  for (const [address, keep] of fields) {
    const offset = memory.readUInt32LE(address);
    if (offset !== none) kept.set(offset, keep || kept.get(offset) === true);
    if (!keep) memory.writeUInt32LE(none, address);
  }
  const offsets = [...kept.keys()].sort((a, b) => a - b);
  const tables = Buffer.from(memory.subarray(base, base + offsets[offsets.length - 1]));
  // Tables are moved together, each keeping its alignment. The last has no known end, so it stays.
  const moved = new Map<number, number>();
  let end = offsets[0];
  memory.fill(0, base + end, base + tables.length);
  for (const [i, offset] of offsets.slice(0, -1).entries()) {
    if (!kept.get(offset)) continue;
    if (none === NO_FUNCDATA) end += (offset - end) % 8;
    moved.set(offset, end);
    end += tables.copy(memory, base + end, offset, offsets[i + 1]);
  }
  for (const address of fields.keys()) {
    const offset = memory.readUInt32LE(address);
    memory.writeUInt32LE(moved.get(offset) ?? offset, address);
  }
}
