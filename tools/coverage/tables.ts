// Coverage on tables that are simulated here, covariates and all, and fitted as a user would.
import { randomLcg, randomNormal } from "d3-random";
import type { Engine, Job, Params } from "genbayes";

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

export interface Tally {
  /** The share of data sets whose 95% interval held each true value. */
  coverage: number[];
  warned: number;
  failed: number;
}

export function seeded(seed: number): Random {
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
export async function tally(engine: Engine, setting: TableSetting, datasets: number, withKeys = true): Promise<Tally> {
  const truth = Object.entries(setting.truth ?? (await populationMinimiser(engine, setting)));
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
