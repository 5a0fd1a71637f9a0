// Measures how far the built-in networks' intervals and verdicts can be trusted, and prints a Markdown table.
// Usage: node --import tsx tools/coverage/networks.ts [--datasets N] [--rows N] [--workers N] [SETTING...]
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { createEngine, type DataSpec, type Engine } from "genbayes";
import { caseBands, hasReference } from "../bench/lib/cases.js";
import { median } from "../bench/lib/measure.js";
import { personality, symptoms } from "../bench/lib/questionnaires.js";
import { uniforms } from "../bench/lib/tables.js";
import {
  changed,
  drawRows,
  likelyEdges,
  pairs,
  sparseFit,
  type Truth,
  type Uniform,
  wideNetworks,
} from "./network-truths.js";

interface Setting {
  name: string;
  title: string;
  model: string;
  truth: (engine: Engine, uniform: Uniform) => Truth | Promise<Truth>;
  /** Fewer than the usual 30, where a fit takes minutes. */
  datasets?: number;
  /** In each group. */
  rows: number;
  /** The size of the true differences, where there are two groups. */
  difference?: number;
  gaps?: boolean;
  leastPower?: number;
}

const split = (rows: number[][]) => {
  const medians = rows[0].map((_, j) => median(rows.map((row) => row[j])));
  return rows.map((row) => row.map((x, j) => Number(x >= medians[j])));
};

/** The edges that an independent implementation finds more likely present than not in Wenchuan. */
function referenceEdges(): string[] | undefined {
  if (!hasReference) return undefined;
  const bands = Object.entries(caseBands("networks/wenchuan-selection"));
  return bands.filter(([, { inclusion }]) => inclusion[0] + inclusion[1] > 1).map(([name]) => name);
}

/** A truth that is fitted to real answers, with the given edges or else those that the answers suggest. */
const fittedTo = (model: string, answers: () => number[][], edges?: string[]) => ({
  model,
  truth: async (engine: Engine) =>
    sparseFit(engine, model, answers(), edges ?? (await likelyEdges(engine, model, answers()))),
});

const ordinal = { ...fittedTo("ordinal-network", symptoms, referenceEdges()), rows: 350 };
const binary = { ...fittedTo("ordinal-network", () => split(personality(20, 500))), rows: 500 };
const gaussian = { ...fittedTo("gaussian-network", () => personality(15, 200)), rows: 200 };

const settings: Setting[] = [
  { ...ordinal, name: "ordinal", title: "17 ordinal items", leastPower: hasReference ? 0.7 : undefined },
  { ...binary, name: "binary", title: "20 binary items" },
  { ...gaussian, name: "gaussian", title: "15 Gaussian columns" },
  { ...ordinal, name: "ordinal-groups", title: "Differences, 17 ordinal items", difference: 0.3 },
  { ...gaussian, name: "gaussian-groups", title: "Differences, 15 Gaussian columns", difference: 0.2 },
  { ...ordinal, name: "gaps", title: "17 ordinal items, 10% imputed", gaps: true },
  ...wideNetworks.map(({ name, model, title, truth }) => ({
    name: `wide-${name}`,
    model,
    title,
    truth: (_: Engine, uniform: Uniform) => truth(uniform),
    rows: 2000,
    datasets: 3,
  })),
];

/** The first item is always answered, and those who score above its median skip three times as many of the others. */
function withGaps(rows: number[][], uniform: Uniform): (number | null)[][] {
  const middle = median(rows.map((row) => row[0]));
  const weights = rows.map((row) => (row[0] > middle ? 3 : 1));
  const unit = (0.1 * rows.length * rows[0].length) / (rows[0].length - 1) / weights.reduce((a, b) => a + b, 0);
  return rows.map((row, i) => row.map((x, j) => (j > 0 && uniform() < unit * weights[i] ? null : x)));
}

function drawData(groups: Truth[], { rows, gaps }: Setting, uniform: Uniform): DataSpec {
  const whole = groups.flatMap((truth) => drawRows(truth, rows, uniform));
  const cells = gaps ? withGaps(whole, uniform) : whole;
  const table = Object.fromEntries(whole[0].map((_, j) => [`x${j + 1}`, cells.map((row) => row[j])]));
  if (groups.length === 1) return { table, missing: gaps ? "impute" : "omit" };
  const group = whole.map((_, i) => Math.floor(i / rows));
  return { table: { ...table, group }, columns: { x: Object.keys(table), group: ["group"] } };
}

const share = <T>(items: T[], test: (item: T) => boolean) => items.filter(test).length / items.length;

/** Fits one table with selection off and on. The figures are for its edges, or for their differences. */
async function judge(engine: Engine, model: string, data: DataSpec, groups: Truth[], seed: number) {
  const [first, second] = groups.map((truth) => truth.edges);
  const name = second ? `${model}-difference` : model;
  const job = { data, seed, sampler: { chains: 2, draws: 500 } };
  const [off, on] = await Promise.all(
    [1, 0.5].map((inclusion) => engine.fit({ ...job, model: { name, constants: { inclusion } } })),
  );
  const edges = pairs(first.length).map(([j, k]) => {
    const at = off.summary.findIndex((row) => row.name === `${second ? "delta" : "b"}[${j + 1},${k + 1}]`);
    const [truth, { q025, q975 }] = [second ? second[j][k] - first[j][k] : first[j][k], off.summary[at]];
    return { absent: truth === 0, covered: q025 <= truth && truth <= q975, verdict: on.summary[at].evidence };
  });
  const [absent, present] = [edges.filter((edge) => edge.absent), edges.filter((edge) => !edge.absent)];
  return {
    covered: share(edges, (edge) => edge.covered),
    falsePresent: share(absent, (edge) => edge.verdict === "present"),
    power: share(present, (edge) => edge.verdict === "present"),
    trueAbsent: share(absent, (edge) => edge.verdict === "absent"),
    falseAbsent: share(present, (edge) => edge.verdict === "absent"),
    warned: Number(on.warnings.some((warning) => warning.code === "calibration")),
  };
}

type Figures = Awaited<ReturnType<typeof judge>>;

/** Data sets are independent, and a data set's edges aren't, so the standard error comes from the former. */
function average(all: Figures[], key: keyof Figures) {
  const mean = all.reduce((sum, figures) => sum + figures[key], 0) / all.length;
  const squares = all.reduce((sum, figures) => sum + (figures[key] - mean) ** 2, 0);
  return { mean, error: Math.sqrt(squares / Math.max(1, all.length - 1) / all.length) };
}

async function measure(engine: Engine, setting: Setting, datasets: number): Promise<Figures[]> {
  const uniform = uniforms(20_250_101);
  const truth = await setting.truth(engine, uniform);
  const groups = setting.difference ? [truth, changed(truth, 13, setting.difference, uniform)] : [truth];
  const all: Figures[] = [];
  for (let seed = 1; seed <= datasets; seed++) {
    all.push(await judge(engine, setting.model, drawData(groups, setting, uniform), groups, seed));
  }
  return all;
}

const COLUMNS: [keyof Figures, string][] = [
  ["covered", "Covered"],
  ["falsePresent", "Absent, called `present`"],
  ["trueAbsent", "Absent, called `absent`"],
  ["power", "True, called `present`"],
  ["falseAbsent", "True, called `absent`"],
  ["warned", "Warned"],
];

export interface NetworkOptions {
  datasets?: number;
  /** In place of each setting's own. */
  rows?: number;
  names?: string[];
}

export const networkSettings = settings.map((setting) => setting.name);

/** Prints the table, and returns a sentence for each figure that misses its target by more than two standard errors. */
export async function networkCoverage(engine: Engine, options: NetworkOptions = {}): Promise<string[]> {
  const { names = networkSettings } = options;
  const print = (cells: string[]) => console.log(`| ${cells.join(" | ")} |`);
  const header = ["Network", "Rows", ...COLUMNS.map(([, title]) => title)];
  print(header);
  print(header.map(() => "---"));
  const misses: string[] = [];
  for (const setting of settings.filter(({ name }) => names.includes(name))) {
    const rows = options.rows ?? setting.rows;
    const all = await measure(engine, { ...setting, rows }, options.datasets ?? setting.datasets ?? 30);
    const cell = (key: keyof Figures) => {
      const { mean, error } = average(all, key);
      return key === "warned"
        ? `${(100 * mean).toFixed(0)}%`
        : `${(100 * mean).toFixed(1)} ± ${(100 * error).toFixed(1)}%`;
    };
    print([setting.title, `${setting.difference ? "2 × " : ""}${rows}`, ...COLUMNS.map(([key]) => cell(key))]);
    const targets: [keyof Figures, number, number][] = [
      ["covered", 0.93, 0.97],
      ["falsePresent", 0, 0.015],
      ["power", setting.leastPower ?? 0, 1],
    ];
    for (const [key, least, most] of targets) {
      const { mean, error } = average(all, key);
      if (mean + 2 * error >= least && mean - 2 * error <= most) continue;
      misses.push(`${setting.name}: ${key} is ${cell(key)}, outside ${100 * least} to ${100 * most}%.`);
    }
  }
  return misses;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const text = { type: "string" } as const;
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { datasets: text, rows: text, workers: text },
  });
  if (positionals.some((name) => !networkSettings.includes(name))) {
    console.error(`The settings are: ${networkSettings.join(", ")}.`);
    process.exit(2);
  }
  const [datasets, rows, workers] = [values.datasets, values.rows, values.workers].map((n) => Number(n) || undefined);
  const engine = await createEngine({ workers });
  const misses = await networkCoverage(engine, { datasets, rows, names: positionals.length ? positionals : undefined });
  await engine.close();
  for (const miss of misses) console.error(miss);
  process.exitCode = misses.length > 0 ? 1 : 0;
}
