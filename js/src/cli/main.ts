#!/usr/bin/env node
import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { version } from "../../../package.json";
import { messageOf } from "../errors.js";
import { createEngine } from "../node.js";
import { centrality, compare, effects, predict } from "./analyses.js";
import { HELP, UsageError } from "./help.js";
import { assembleJob, isFormula } from "./job-file.js";
import { checkWritable, resultText, writeResult } from "./output.js";
import { flag, JOB_ARGUMENTS, RUN_ARGUMENTS, run, runSettings, say, text } from "./run.js";
import { serve, serveNear } from "./serve.js";
import { clearProgress, summaryText } from "./terminal.js";

async function fit(args: string[]): Promise<void> {
  const options = { ...JOB_ARGUMENTS, ...RUN_ARGUMENTS, model: text, out: text };
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options });
  if (positionals.length > 0 && isFormula(positionals[0])) {
    if (values.model) throw new UsageError("A formula is the model, so it takes no --model.");
    values.model = positionals.shift();
    values.data ??= positionals.shift();
  }
  if (positionals.length > 1) throw new UsageError("fit takes one job. Run each job as a process of its own.");
  if (positionals.length === 0 && !(values.model && values.data)) {
    throw new UsageError("fit needs a formula and a table, a job file, or both --model and --data.");
  }
  const settings = runSettings(values);
  const { job, files } = await assembleJob(positionals[0], values);
  if (values.out !== undefined) checkWritable(values.out);
  const result = await run(settings, files, (engine, call) => engine.fit(job, call));
  for (const note of result.data.notes) say(`Note: ${note}`);
  for (const warning of result.warnings) say(`Warning: ${warning.message}`);
  if (values.out !== undefined) writeResult(values.out, result);
  process.stdout.write(values.json ? resultText(result) : summaryText(result));
}

async function models(args: string[]): Promise<void> {
  const [name, ...extra] = parseArgs({ args, allowPositionals: true }).positionals;
  if (extra.length > 0) throw new UsageError("models takes at most one name.");
  const all = await (await createEngine({ workers: 1 })).models();
  if (name === undefined) {
    const width = Math.max(...all.map((model) => model.name.length));
    for (const model of all) console.log(`${model.name.padEnd(width)}  ${model.about}`);
    return;
  }
  const source = all.find((model) => model.name === name)?.source;
  if (!source) throw new UsageError(`There is no built-in model "${name}". \`genbayes models\` lists them.`);
  console.log(source.trimEnd());
}

async function serveWorkbench(args: string[]): Promise<void> {
  const { values } = parseArgs({ args, options: { port: text, "no-open": flag } });
  const port = Number(values.port ?? 8080);
  if (!Number.isInteger(port) || port < 0 || port > 65535) throw new UsageError("--port takes a number up to 65535.");
  const site = fileURLToPath(new URL("../build/site", import.meta.url));
  const starting = values.port === undefined ? serveNear(site, port) : serve(site, { port });
  const { url, note } = await starting.catch((error) => {
    if (error.code !== "EADDRINUSE") throw error;
    throw new Error(`Port ${port} is in use. Choose another with --port.`);
  });
  console.log(`The workbench is at ${url}`);
  if (note) say(note);
  say("Press Ctrl-C to stop.");
  if (values["no-open"] || !process.stdout.isTTY) return;
  const opener = process.platform === "darwin" ? "open" : process.platform === "win32" ? "explorer" : "xdg-open";
  // Where there is no browser to open, the printed address is enough.
  spawn(opener, [url], { stdio: "ignore", detached: true })
    .on("error", () => {})
    .unref();
}

const COMMANDS = new Map([
  ["fit", fit],
  ["predict", predict],
  ["effects", effects],
  ["compare", compare],
  ["centrality", centrality],
  ["models", models],
  ["serve", serveWorkbench],
]);

async function main(args: string[]): Promise<void> {
  const command = COMMANDS.get(args[0]);
  if (args[0] === "help" || args.includes("--help") || args.includes("-h")) process.stdout.write(HELP);
  else if (args[0] === "--version") console.log(version);
  else if (command) await command(args.slice(1));
  else throw new UsageError(args[0] ? `There is no command "${args[0]}".` : "Give a command, such as fit or serve.");
}

// Output is written without yielding, so these never run in the middle of it.
for (const [signal, status] of Object.entries({ SIGINT: 130, SIGTERM: 143 })) {
  process.on(signal, () => {
    if (process.stderr.isTTY) clearProgress();
    process.exit(status);
  });
}
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  // A reader such as head may leave early.
  if (error.code === "EPIPE") process.exit(0);
  say(`Error: the result couldn't be printed: ${error.message}`);
  process.exit(1);
});

main(process.argv.slice(2)).catch((error) => {
  const misused = error instanceof UsageError || String(error.code).startsWith("ERR_PARSE_ARGS");
  // Node goes on to advise on positional arguments, which is no help here.
  say(`Error: ${messageOf(error).replace(/\. To specify a positional.*/s, ".")}`);
  if (misused) say("See `genbayes --help`.");
  process.exitCode = misused ? 2 : 1;
});
