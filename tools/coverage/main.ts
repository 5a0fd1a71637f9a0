// Measures how often each learning-rate method's 95% intervals hold the truth, and prints a Markdown table.
// Usage: make coverage ARGS="[--datasets N] [--methods a,b] [--workers N] [SETTING...]"
import { parseArgs } from "node:util";
import { createEngine, type LearningRateMethod, type Study } from "genbayes";
import { type Setting, settings } from "./settings.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    datasets: { type: "string", default: "500" },
    methods: { type: "string", default: "auto,sandwich,coverage,bootstrap,asymptotic,matsubara2022,information,1" },
    workers: { type: "string" },
  },
});
const names = settings.map((setting) => setting.name);
if (positionals.some((name) => !names.includes(name))) {
  console.error(`The settings are: ${names.join(", ")}.`);
  process.exit(2);
}
const methods = values.methods.split(",");
const onlyFor: Record<string, string> = { information: "likelihood", matsubara2022: "ksd" };
const percent = (share: number) => (100 * share).toFixed(0);

/** `auto` keeps its defaults. The two resampling methods take the papers' 100 resamples, to save time. */
function learningRate(name: string) {
  const method = name as LearningRateMethod;
  return Number(name) || (name === "bootstrap" || name === "coverage" ? { method, replicates: 100 } : method);
}

function cell(method: Study["methods"][number] | undefined, datasets: number): string {
  if (!method) return "";
  const shares = method.parameters.map((row) => row.coverage);
  const [low, high] = [percent(Math.min(...shares)), percent(Math.max(...shares))];
  const failed = method.failed >= 0.005 * datasets ? ` (${percent(method.failed / datasets)}% failed)` : "";
  return (low === high ? low : `${low}–${high}`) + failed;
}

/** Whether every parameter is within 2.5 points of 95%, beyond two standard errors. */
function onTarget({ parameters }: Study["methods"][number], datasets: number): boolean {
  const error = Math.sqrt((0.95 * 0.05) / datasets);
  return parameters.every((row) => Math.abs(row.coverage - 0.95) <= 0.025 + 2 * error);
}

const engine = await createEngine(values.workers ? { workers: Number(values.workers) } : {});

async function measure({ name, title, job, params, rows, generator }: Setting): Promise<string[]> {
  const suitable = methods.filter((method) => !(method in onlyFor) || onlyFor[method] === job.loss?.kind);
  const datasets = Number(values.datasets);
  const study = await engine.study(job, params, { rows, generator, datasets, methods: suitable.map(learningRate) });
  const find = (method: string) => study.methods.find((row) => row.method === method);
  const auto = find("auto");
  if (auto && !onTarget(auto, datasets)) {
    console.error(`${name}: auto is off target, and warned on ${auto.warned} of ${datasets} data sets.`);
    if (auto.warned < datasets / 2) process.exitCode = 1;
  }
  const cells = methods.map((method) => cell(find(method), datasets));
  return [title, study.rows.toLocaleString("en"), ...cells, auto ? `${percent(auto.warned / datasets)}%` : ""];
}

const print = (cells: string[]) => console.log(`| ${cells.join(" | ")} |`);
const header = ["Setting", "Rows", ...methods.map((method) => `\`${method}\``), "`auto` warned"];
print(header);
print(header.map(() => "---"));
for (const setting of settings) {
  if (positionals.length === 0 || positionals.includes(setting.name)) print(await measure(setting));
}
await engine.close();
