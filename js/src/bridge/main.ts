// Serves the API to the Python package over standard input and output, and ends when its input does.
import { readFileSync } from "node:fs";
import { summaryText } from "../cli/terminal.js";
import { type Fault, GenbayesError, messageOf } from "../errors.js";
import { arvizVariables } from "../exports/arviz.js";
import { resultHtml } from "../exports/html.js";
import { reportHtml } from "../exports/report.js";
import * as api from "../node.js";
import { encodeFrame, frameReader } from "./frames.js";

interface Call {
  id: number;
  /** One of `functions`, or a method of the engine. */
  method: string;
  args: unknown[];
  /** What an engine's method takes last, beside the signal and the progress. */
  options: object;
  progress: boolean;
}
type Request = Call | { abort: number };
type Methods = Record<string, ((...args: unknown[]) => unknown) | undefined>;

const built = (path: string) => readFileSync(new URL(path, import.meta.url));

const functions = {
  ...api,
  arvizVariables,
  reportHtml,
  summaryText,
  resultHtml: (result: api.Result, title?: string) =>
    resultHtml(
      result,
      { script: String(built("./standalone.js")), engine: built("../build/site/genbayes.wasm") },
      title,
    ),
} as unknown as Methods;

// Whatever else is printed, by a worker too, must not land among the frames.
const write = process.stdout.write.bind(process.stdout);
process.stdout.write = process.stderr.write.bind(process.stderr);

function send(message: object): void {
  const pieces = encodeFrame(message);
  process.stdout.cork();
  for (const piece of pieces) write(piece);
  process.stdout.uncork();
}

let starting: Promise<api.Engine> | undefined;
const running = new Map<number, AbortController>();

async function answer({ id, method, args, options, progress }: Call, signal: AbortSignal): Promise<unknown> {
  if (functions[method]) return functions[method](...args);
  starting ??= api.createEngine(JSON.parse(process.argv[2]));
  const engine = (await starting) as unknown as Methods;
  if (!engine[method]) throw new GenbayesError("job", `The engine has no call "${method}".`);
  const onProgress = ({ phase, fraction }: api.Progress) => send({ id, progress: { phase, fraction } });
  const value = await engine[method](...args, { ...options, signal, onProgress: progress ? onProgress : undefined });
  return method === "fit" ? withoutTable(value as api.Result) : value;
}

/** Python still has the data that it sent. */
function withoutTable(result: api.Result): api.Result {
  return { ...result, job: { ...result.job, data: { ...result.job.data, table: undefined, bytes: undefined } } };
}

async function serve(call: Call): Promise<void> {
  const controller = new AbortController();
  running.set(call.id, controller);
  try {
    send({ id: call.id, value: (await answer(call, controller.signal)) ?? null });
  } catch (error) {
    const { code, source, line, column } = error as Partial<Fault>;
    const fault = {
      code: typeof code === "string" ? code : "internal",
      message: messageOf(error),
      source,
      line,
      column,
    };
    send({ id: call.id, fault });
  } finally {
    running.delete(call.id);
  }
}

const read = frameReader((message) => {
  const request = message as Request;
  if ("abort" in request) running.get(request.abort)?.abort();
  else serve(request);
});
process.stdin.on("data", read);
process.stdin.on("close", () => process.exit());
process.stdout.on("error", () => process.exit());
