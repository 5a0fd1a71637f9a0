// Makes the engine, as Go links it, smaller and faster.
import { type Instruction, list, Op, Reader, rewriteBody, sized } from "./binary.js";
import { dropFunctionIndex, dropTraceTables, readMemory, writeMemory } from "./data.js";
import { writeSegments } from "./flow.js";
import { dropDeadStores } from "./locals.js";
import { shorten } from "./peephole.js";
import { readSegments } from "./segments.js";

const [CUSTOM, CODE, DATA] = [0, 10, 11];

/** This relies on the inner workings of Go, so another release's module is left as it is. */
const KNOWN_GO = /^go1\.26\b/;

/**
 * The linker can't tell that these are never called, and they become traps. Package embed's interfaces keep
 * time.Time's methods, though nothing writes or reads a date; and the execution tracer is never started.
 */
const NEVER_CALLED = [
  /^time\.(Time\.(String|GoString|Marshal|([aA]ppend)?Format|append)|[pP]arse|tz|nextStdChunk|Date$)/,
  /^runtime\.(__)?trace(Advance$|Locker\.(?!ok$)|Writer|EventWriter|Map|StackTable|StringTable|TypeTable|RegionAlloc)/,
];
const TRAP = Buffer.of(0, Op.unreachable, Op.end);

/** The module must have its functions' names, so it can't be linked with -s. `debug` keeps names and lines. */
export function tighten(module: Buffer, { debug = false } = {}): Buffer {
  const reader = new Reader(module.subarray(8));
  const sections: { id: number; bytes: Buffer }[] = [];
  while (!reader.done) sections.push({ id: reader.byte(), bytes: reader.sized() });
  const custom = (name: string) => {
    const readers = sections.filter(({ id }) => id === CUSTOM).map(({ bytes }) => new Reader(bytes));
    return readers.find((section) => String(section.sized()) === name);
  };
  const [producers, nameSection] = [custom("producers"), custom("name")];
  const version = /go\d[\d.]*/.exec(String(producers?.bytes))?.[0] ?? "";
  if (!KNOWN_GO.test(version) || !nameSection) return module;

  nameSection.byte(); // the subsection of functions
  nameSection.number();
  const names = new Map(nameSection.list(() => [nameSection.number(), String(nameSection.sized())] as const));
  const improve = (code: Instruction[]) => {
    const segments = readSegments(code, (index) => names.get(index) ?? "");
    if (segments) dropDeadStores(segments);
    return shorten(segments ? writeSegments(segments) : code);
  };

  const written = sections.flatMap(({ id, bytes }) => {
    if (id === CUSTOM && !debug) return [];
    if (id === CODE) {
      const code = new Reader(bytes);
      const bodies = code.list(() => code.sized());
      const ownNames = [...names.values()]; // Go names no imports
      const unused = (i: number) => !debug && NEVER_CALLED.some((pattern) => pattern.test(ownNames[i]));
      bytes = list(bodies.map((body, i) => sized(unused(i) ? TRAP : rewriteBody(body, improve))));
    } else if (id === DATA) {
      const memory = readMemory(bytes);
      dropFunctionIndex(memory);
      if (!debug) dropTraceTables(memory);
      bytes = writeMemory(memory);
    }
    return [Buffer.of(id), sized(bytes)];
  });
  return Buffer.concat([module.subarray(0, 8), ...written]);
}
