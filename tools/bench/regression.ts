// A formula's regression of 10 terms: beside rstanarm (Debian's r-cran-rstanarm) on 1,000 rows, and a million rows beside 100,000.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { createEngine, type Job } from "genbayes";
import { median, processorSeconds, repeat, report } from "./lib/measure.js";
import { peers, scratch } from "./lib/peers.js";
import { toCsv, uniforms } from "./lib/tables.js";
import { tenfold } from "./lib/tenfold.js";

const TERMS = 10;
type Family = "gaussian" | "binomial";

/** The predictors are correlated, and have different units and origins. */
function table(rows: number, family: Family): string {
  const uniform = uniforms(7);
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const rounded = (x: number) => Math.round(1e3 * x) / 1e3;
  const lines = Array.from({ length: rows }, () => {
    const shared = normal();
    const z = Array.from({ length: TERMS }, () => 0.6 * shared + 0.8 * normal());
    const eta = z.reduce((sum, x, j) => sum + (x * ((j % 3) - 1)) / 2, 0);
    const y = family === "gaussian" ? rounded(eta + normal()) : Number(uniform() < 1 / (1 + Math.exp(-eta)));
    return [y, ...z.map((x, j) => rounded(10 * j + (1 + j) * x))];
  });
  return toCsv(lines, ["y", ...Array.from({ length: TERMS }, (_, j) => `x${j + 1}`)]);
}

const job = (text: string, family: Family): Job => ({ model: { formula: "y ~ .", family }, data: { text } });

interface Run {
  seconds: number;
  ess: number;
  mean: number;
  sd: number;
}

function rstanarm(text: string, family: Family): Run[] {
  const args = [join(peers, "rstanarm.R"), scratch("regression.csv", text), family];
  const lines = execFileSync("Rscript", args, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).split("\n");
  return lines.filter((line) => line.startsWith("{")).map((line) => JSON.parse(line));
}

const engine = await createEngine({ workers: 1 });
for (const family of ["gaussian", "binomial"] as const) {
  const text = table(1000, family);
  let [seed, slope] = [0, 0];
  const once = async () => {
    const began = processorSeconds();
    const { summary } = await engine.fit({ ...job(text, family), seed: ++seed });
    slope = summary[1].mean;
    return (1000 * (processorSeconds() - began)) / Math.min(...summary.map((row) => row.essBulk));
  };
  report(`${family}, the first fit, while the engine is being optimised`, await once(), "s for an ESS of 1,000");
  for (let fits = 0; fits < 10; fits++) await once();
  const own = await repeat(once);
  report(`${family}, 1,000 rows, one worker, from the table's text to the summary`, own, "s for an ESS of 1,000");
  const runs = rstanarm(text, family);
  if (Math.abs(runs[0].mean - slope) > 0.3 * runs[0].sd) throw new Error(`rstanarm found another ${family} posterior.`);
  const theirs = runs.map((run) => (1000 * run.seconds) / run.ess);
  report(`${family}, rstanarm on one core`, theirs, "s for an ESS of 1,000");
  const shares = own.map((time) => time / median(theirs));
  report(`${family}, beside rstanarm`, shares, "times its time", { atMost: 0.05 });
}
await engine.close();

await tenfold((rows) => job(table(rows, "gaussian"), "gaussian"));
