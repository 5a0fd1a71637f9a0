// Makes the engine, as Go links it, faster. Every pass keeps the program's meaning, and its initial memory bit for bit.
import { list, Reader, readBody, sized, writeBody } from "./binary.js";
import { joinDataSegments } from "./data.js";
import { writeSegments } from "./flow.js";
import { shorten } from "./peephole.js";
import { type Callees, onlyUnwinds, readSegments } from "./segments.js";

const [CUSTOM, CODE, DATA] = [0, 10, 11];

/** The passes rely on the form of the code that Go writes, so another release's module is left as it is. */
const KNOWN_GO = "go1.26";

/** `make bench ONLY=tighten` measures what each gains. */
export const PASSES = ["branches", "peephole", "data"] as const;
export type Pass = (typeof PASSES)[number];

export interface Options {
  /** Keeps the functions' names, for profiles. */
  debug?: boolean;
  passes?: readonly Pass[];
}

function readSections(module: Buffer) {
  const reader = new Reader(module.subarray(8));
  const sections: { id: number; bytes: Buffer }[] = [];
  while (!reader.done) sections.push({ id: reader.byte(), bytes: reader.sized() });
  return sections;
}

function customSection(module: Buffer, name: string): Reader | undefined {
  const readers = readSections(module).flatMap(({ id, bytes }) => (id === CUSTOM ? new Reader(bytes) : []));
  return readers.find((section) => String(section.sized()) === name);
}

/** Why a module can't be tightened, if it can't. */
export function obstacle(module: Buffer): string | undefined {
  const release = /go\d+\.\d+/.exec(String(customSection(module, "producers")?.bytes))?.[0] ?? "an unnamed Go";
  if (release !== KNOWN_GO) return `it was built by ${release}, and tools/build/tighten knows only ${KNOWN_GO}`;
  return customSection(module, "name") ? undefined : "it was linked with -s, which drops its functions' names";
}

/** The index and name of each function that has a body, in order. Go names no imports. */
function functionNames(module: Buffer): [number, string][] {
  const section = customSection(module, "name") as Reader;
  section.byte(); // the subsection of functions
  section.number();
  return section.list(() => [section.number(), String(section.sized())]);
}

function rewriteCode(section: Buffer, names: [number, string][], passes: readonly Pass[]): Buffer {
  const reader = new Reader(section);
  const bodies = reader.list(() => reader.sized());
  const callees: Callees = {
    onlyUnwinding: new Set(bodies.flatMap((body, i) => (onlyUnwinds(readBody(body).code) ? names[i][0] : []))),
    deferReturn: names.find(([, name]) => name === "runtime.deferreturn")?.[0] ?? -1,
  };
  const rewrite = (body: Buffer) => {
    const { locals, code } = readBody(body);
    const segments = passes.includes("branches") ? readSegments(code, callees) : undefined;
    const branched = segments ? writeSegments(segments) : code;
    return writeBody(locals, passes.includes("peephole") ? shorten(branched) : branched);
  };
  return list(bodies.map((body) => sized(rewrite(body))));
}

/** Where there is an obstacle, this warns and returns the module as it is. */
export function tighten(module: Buffer, { debug = false, passes = PASSES }: Options = {}): Buffer {
  const reason = obstacle(module);
  if (reason) {
    console.warn(`Warning: the WebAssembly is left as Go linked it, because ${reason}. It works, but is slower.`);
    return module;
  }
  const written = readSections(module).flatMap(({ id, bytes }) => {
    if (id === CUSTOM && !debug) return [];
    if (id === CODE) return [Buffer.of(id), sized(rewriteCode(bytes, functionNames(module), passes))];
    return [Buffer.of(id), sized(id === DATA && passes.includes("data") ? joinDataSegments(bytes) : bytes)];
  });
  return Buffer.concat([module.subarray(0, 8), ...written]);
}
