// Coverage on tables that are simulated here, covariates and all, and fitted as a user would.
import { randomLcg, randomNormal } from "d3-random";
import type { Engine, Job, Params } from "genbayes";
import { onTarget, percent, printHeader, printRow, range } from "./report.js";

export interface Random {
  uniform: () => number;
  normal: () => number;
}

export type Row = Record<string, number>;

export interface TableSetting {
  name: string;
  title: string;
  job: Omit<Job, "data">;
  /** The keys that declare how rows depend on each other. */
  keys?: { cluster?: string; time?: string };
  draw: (random: Random) => Row[];
  /** The values to hold. Left out, they are those that minimise the loss on very many rows. */
  truth?: Params;
}

interface Tally {
  /** The share of data sets whose 95% interval held each true value. A fit that failed held none. */
  coverage: number[];
  warned: number;
  failed: number;
}

function seeded(seed: number): Random {
  const uniform = randomLcg(seed);
  return { uniform, normal: randomNormal.source(uniform)() };
}

/** The error of this minimiser is a twentieth of one fit's. */
async function populationMinimiser(engine: Engine, { job, keys, draw }: TableSetting): Promise<Params> {
  const random = seeded(0.25);
  const rows = Array.from({ length: 400 }, () => draw(random)).flat();
  const names = Object.keys(rows[0]).filter((name) => name !== keys?.cluster);
  const table = Object.fromEntries(names.map((name) => [name, Float64Array.from(rows, (row) => row[name])]));
  return (await engine.minimise({ ...job, data: { table } })).params;
}

/** With `withKeys` false, the same tables are fitted as if their rows were independent. */
async function tally(
  engine: Engine,
  setting: TableSetting & { truth: Params },
  datasets: number,
  withKeys: boolean,
): Promise<Tally> {
  const truth = Object.entries(setting.truth);
  const random = seeded(0.5);
  const held = truth.map(() => 0);
  let [warned, failed] = [0, 0];
  for (let seed = 1; seed <= datasets; seed++) {
    const rows = setting.draw(random);
    const cluster = setting.keys?.cluster ?? "";
    const table = withKeys ? rows : rows.map(({ [cluster]: _, ...rest }) => rest);
    const data = { table, ...(withKeys ? setting.keys : {}) };
    try {
      const { summary, warnings } = await engine.fit({ ...setting.job, data, seed, sampler: { chains: 1 } });
      for (const [j, [name, value]] of truth.entries()) {
        const row = summary.find((candidate) => candidate.name === name);
        if (row && row.q025 <= value && value <= row.q975) held[j]++;
      }
      if (warnings.some(({ code }) => /^(calibration|.*-intervals|prior-conflict)$/.test(code))) warned++;
    } catch {
      failed++;
    }
  }
  return { coverage: held.map((count) => count / datasets), warned: warned / datasets, failed: failed / datasets };
}

/** Prints a table, and returns the settings that are off target. Dependent rows are also fitted without their keys. */
export async function measureTables(engine: Engine, settings: TableSetting[], lowest: number, datasets: number) {
  const misses: string[] = [];
  const keyed = settings.some((setting) => setting.keys);
  printHeader(["Setting", "Coverage", "Warned", ...(keyed ? ["Without the key"] : [])]);
  for (const setting of settings) {
    const truth = setting.truth ?? (await populationMinimiser(engine, setting));
    const { coverage, warned, failed } = await tally(engine, { ...setting, truth }, datasets, true);
    const without = keyed ? [range((await tally(engine, { ...setting, truth }, datasets, false)).coverage)] : [];
    if (!onTarget(coverage, lowest, datasets)) misses.push(`${setting.name}: ${range(coverage)}`);
    const shown = range(coverage) + (failed > 0 ? ` (${percent(failed)}% failed)` : "");
    printRow([setting.title, shown, `${percent(warned)}%`, ...without]);
  }
  return misses;
}
