// Serves the API to the R package, inside a context of R's V8 package. r/R/engine.R is the other end.
import "./globals.js";
import { summaryText } from "../cli/terminal.js";
import { createEngineOn } from "../engine.js";
import type { Engine } from "../engine-types.js";
import { type Fault, GenbayesError, messageOf } from "../errors.js";
import { resultHtml } from "../exports/html.js";
import * as api from "../public.js";
import { callR } from "./globals.js";
import { inThreadPlatform } from "./platform.js";
import { fromR, resultForR, toR } from "./wire.js";

interface Call {
  /** One of `functions`, or a method of the engine. */
  method: string;
  args: unknown[];
  /** What an engine's method takes last. */
  options: object;
}
type Methods = Record<string, ((...args: unknown[]) => unknown) | undefined>;

let engineBytes: Uint8Array;
let engine: Engine;
const noProgress = () => ({ phase: "prepare", fraction: 0, warnings: [] as string[] });
let progress = noProgress();

const functions = {
  ...api,
  summaryText,
  parseResult: (bytes: Uint8Array) => resultForR(api.parseResult(new TextDecoder().decode(bytes)), true),
  resultHtml: (result: api.Result, script: Uint8Array, title: string) =>
    resultHtml(result, { script: new TextDecoder().decode(script), engine: engineBytes }, title),
} as unknown as Methods;

async function answer({ method, args, options }: Call): Promise<unknown> {
  if (functions[method]) return functions[method](...args);
  const call = (engine as unknown as Methods)[method];
  if (!call) throw new GenbayesError("job", `The engine has no call "${method}".`);
  progress = noProgress();
  const onProgress = ({ phase, fraction, warnings = [] }: api.Progress & { warnings?: api.Warning[] }) => {
    progress = { phase, fraction, warnings: progress.warnings.concat(warnings.map(({ message }) => message)) };
  };
  const value = await call(...args, { ...options, onProgress });
  return method === "fit" ? resultForR(value as api.Result, false) : value;
}

async function reply(json: string, blocks: Uint8Array[]): Promise<object> {
  try {
    return { value: await answer(fromR(json, blocks) as Call) };
  } catch (error) {
    const { code = "internal", source, line, column } = error as Partial<Fault>;
    return { fault: { code, message: messageOf(error), source, line, column } };
  }
}

let numbers: Float64Array = new Float64Array();

const genbayes = {
  /** R adds a call's binary parts here, with its JSON last. */
  blocks: [] as Uint8Array[],

  async start(): Promise<void> {
    [engineBytes] = genbayes.blocks.splice(0);
    const program = new WebAssembly.Module(engineBytes as Uint8Array<ArrayBuffer>);
    engine = await createEngineOn(inThreadPlatform(program, () => callR("must_stop", progress)));
  },

  async call(): Promise<string> {
    const blocks = genbayes.blocks.splice(0);
    const answered = toR(await reply(new TextDecoder().decode(blocks.pop()), blocks));
    numbers = answered.numbers;
    return answered.json;
  },

  /** The binary part of the last answer, once. */
  numbers(): Uint8Array {
    const bytes = new Uint8Array(numbers.buffer);
    numbers = new Float64Array();
    return bytes;
  },
};
Object.assign(globalThis, { genbayes });
