// Every learning-rate method on the papers' models, by the study call.
import type { Engine, LearningRateMethod, Study } from "genbayes";
import { onTarget, percent, printHeader, printRow, range } from "./report.js";
import type { Setting } from "./settings.js";

const onlyFor: Record<string, string> = { information: "likelihood", matsubara2022: "ksd" };

/** `auto` keeps its defaults. The two resampling methods take the papers' 100 resamples, to save time. */
function learningRate(name: string) {
  const method = name as LearningRateMethod;
  return Number(name) || (name === "bootstrap" || name === "coverage" ? { method, replicates: 100 } : method);
}

function cell(method: Study["methods"][number] | undefined, datasets: number): string {
  if (!method) return "";
  const failed = method.failed >= 0.005 * datasets ? ` (${percent(method.failed / datasets)}% failed)` : "";
  return range(method.parameters.map((row) => row.coverage)) + failed;
}

/** Prints a table, and returns the settings in which `auto` is off target. */
export async function compareMethods(engine: Engine, settings: Setting[], methods: string[], datasets: number) {
  const misses: string[] = [];
  printHeader(["Setting", "Rows", ...methods.map((method) => `\`${method}\``), "`auto` warned"]);
  for (const { name, title, job, params, rows, generator } of settings) {
    const suitable = methods.filter((method) => !(method in onlyFor) || onlyFor[method] === job.loss?.kind);
    const study = await engine.study(job, params, { rows, generator, datasets, methods: suitable.map(learningRate) });
    const find = (method: string) => study.methods.find((row) => row.method === method);
    const auto = find("auto");
    const shares = auto?.parameters.map((row) => row.coverage) ?? [];
    if (!onTarget(shares, 0.93, datasets)) misses.push(`${name}: ${range(shares)}`);
    const cells = methods.map((method) => cell(find(method), datasets));
    printRow([title, study.rows.toLocaleString("en"), ...cells, auto ? `${percent(auto.warned / datasets)}%` : ""]);
  }
  return misses;
}
