// Measures how often 95% intervals hold the truth, prints Markdown tables, and lists the misses.
// Usage: make coverage ARGS="[--datasets N] [--methods a,b] [--workers N] [SECTION or SETTING...]"
import { parseArgs } from "node:util";
import { createEngine } from "genbayes";
import { compareMethods } from "./methods.js";
import { networkCoverage } from "./networks.js";
import { dependent, regressions } from "./regressions.js";
import { settings } from "./settings.js";
import { measureTables } from "./tables.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    datasets: { type: "string", default: "500" },
    methods: { type: "string", default: "auto,sandwich,coverage,bootstrap,asymptotic,matsubara2022,information,1" },
    workers: { type: "string" },
  },
});
const datasets = Number(values.datasets);
const sections = { methods: settings, regressions, dependent };
const names = [
  "networks",
  ...Object.keys(sections),
  ...Object.values(sections).flatMap((all) => all.map(({ name }) => name)),
];
if (positionals.some((name) => !names.includes(name))) {
  console.error(`The sections and settings are: ${names.join(", ")}.`);
  process.exit(2);
}

/** Measures those of a section's settings that were asked for, and returns its misses. */
async function run<T extends { name: string }>(section: string, all: T[], measure: (chosen: T[]) => Promise<string[]>) {
  const whole = positionals.length === 0 || positionals.includes(section);
  const chosen = all.filter(({ name }) => whole || positionals.includes(name));
  return chosen.length > 0 ? measure(chosen) : [];
}

const engine = await createEngine(values.workers ? { workers: Number(values.workers) } : {});
const misses = [
  ...(await run("methods", settings, (chosen) => compareMethods(engine, chosen, values.methods.split(","), datasets))),
  ...(await run("regressions", regressions, (chosen) => measureTables(engine, chosen, 0.93, datasets))),
  ...(await run("dependent", dependent, (chosen) => measureTables(engine, chosen, 0.92, datasets))),
];
if (positionals.length === 0 || positionals.includes("networks")) misses.push(...(await networkCoverage(engine, {})));
await engine.close();
for (const miss of misses) console.error(`Missed: ${miss}`);
process.exitCode = misses.length > 0 ? 1 : 0;
