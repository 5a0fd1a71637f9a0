import { randomGamma, randomPoisson } from "d3-random";
import type { Family, Params } from "genbayes";
import type { Random, Row, TableSetting } from "./tables.js";

const poisson = ({ uniform }: Random, mean: number) => randomPoisson.source(uniform)(mean)();
const gamma = ({ uniform }: Random, mean: number, shape: number) => randomGamma.source(uniform)(shape, mean / shape)();
const logistic = ({ uniform }: Random) => Math.log(1 / uniform() - 1);

function comPoisson({ uniform }: Random, eta: number, nu: number): number {
  const masses = [1];
  for (let y = 1; y < 200; y++) masses.push(masses[y - 1] * (Math.exp(eta) / y) ** nu);
  let left = uniform() * masses.reduce((sum, mass) => sum + mass);
  let count = 0;
  for (; left > masses[count]; count++) left -= masses[count];
  return count;
}

type Response = (random: Random, eta: number, row: Row) => number;

const families: Record<Family, Response> = {
  gaussian: (random, eta) => eta + random.normal(),
  binomial: (random, eta) => Number(eta - 1 > logistic(random)),
  poisson: (random, eta) => poisson(random, Math.exp(eta)),
  "negative-binomial": (random, eta) => poisson(random, gamma(random, Math.exp(eta), 2)),
  "com-poisson": (random, eta) => comPoisson(random, eta, 1.5),
  gamma: (random, eta) => gamma(random, Math.exp(eta), 3),
  ordinal: (random, eta) => {
    const latent = eta + logistic(random);
    return [0, 1, 2].filter((cut) => latent > cut).length;
  },
};

const slopes = { x: 0.5, treated: -0.4 };
const intercepts: Partial<Record<Family, Params>> = { binomial: { "(Intercept)": 0 }, ordinal: {} };
const linear = (row: Row) => 1 + slopes.x * row.x + slopes.treated * row.treated;

function regression(name: string, title: string, family: Family, rows: number, response: Response): TableSetting {
  return {
    name: `${name}-${rows}`,
    title: `${title}, ${rows} rows`,
    job: { model: { formula: "y ~ x + treated", family } },
    truth: { ...(intercepts[family] ?? { "(Intercept)": 1 }), ...slopes },
    draw: (random) =>
      Array.from({ length: rows }, () => {
        const row = { x: random.normal(), treated: Number(random.uniform() < 0.4) };
        return { ...row, y: response(random, linear(row), row) };
      }),
  };
}

const robust = (setting: TableSetting): TableSetting => ({
  ...setting,
  job: { ...setting.job, loss: { kind: "robust" } },
});
const unequal: Response = (random, eta, row) => eta + Math.exp(0.4 * row.x + 0.5 * row.treated) * random.normal();
const contaminated: Response = (random, eta) => eta + random.normal() + (random.uniform() < 0.1 ? 10 : 0);

export const regressions: TableSetting[] = [50, 500].flatMap((rows) => [
  ...Object.entries(families).map(([name, response]) =>
    regression(name, `\`${name}\``, name as Family, rows, response),
  ),
  regression("unequal", "`gaussian`, unequal variances", "gaussian", rows, unequal),
  regression("over-dispersed", "`poisson`, over-dispersed counts", "poisson", rows, families["negative-binomial"]),
  robust(regression("outliers", "`gaussian` under `robust`, 10% outliers", "gaussian", rows, contaminated)),
]);

/** Clusters of 3 to 20 rows, each with a level of its own and a treatment that the whole cluster shares. */
function clustered(clusters: number, drawRow: (random: Random, level: number, cluster: Row) => Row) {
  return (random: Random): Row[] =>
    Array.from({ length: clusters }, (_, id) => {
      const [size, level] = [3 + Math.floor(18 * random.uniform()), random.normal()];
      const cluster = { treated: id % 2, x: random.normal() };
      return Array.from({ length: size }, () => ({ id, ...drawRow(random, level, cluster) }));
    }).flat();
}

const withResponse =
  (response: (random: Random, eta: number, level: number) => number) =>
  (random: Random, level: number, { treated, x }: Row): Row => {
    const row = { treated, x: 0.6 * x + 0.8 * random.normal() };
    return { ...row, y: response(random, linear(row), level) };
  };

/** Four items that go together because each person has a level, and so does each cluster. */
function items(random: Random, level: number): Row {
  const own = 0.8 * level + 0.8 * random.normal();
  return Object.fromEntries(["a", "b", "c", "d"].map((item) => [item, Number(own > logistic(random))]));
}

function autoregression({ normal }: Random, length: number): number[] {
  const series = [normal()];
  while (series.length < length) series.push(0.6 * series[series.length - 1] + 0.8 * normal());
  return series;
}

export const dependent: TableSetting[] = [
  ...[15, 100].flatMap((clusters): TableSetting[] => [
    {
      name: `clusters-gaussian-${clusters}`,
      title: `\`gaussian\`, ${clusters} clusters`,
      job: { model: "y ~ x + treated" },
      keys: { cluster: "id" },
      truth: { "(Intercept)": 1, ...slopes },
      draw: clustered(
        clusters,
        withResponse((random, eta, level) => eta + 0.7 * level + random.normal()),
      ),
    },
    {
      name: `clusters-poisson-${clusters}`,
      title: `\`poisson\` under \`robust\`, ${clusters} clusters`,
      job: { model: { formula: "y ~ x + treated", family: "poisson" }, loss: { kind: "robust" } },
      keys: { cluster: "id" },
      draw: clustered(
        clusters,
        withResponse((random, eta, level) => poisson(random, Math.exp(eta + 0.4 * level))),
      ),
    },
    {
      name: `clusters-ising-${clusters}`,
      title: `Ising network of 4 items, ${clusters} clusters`,
      job: { model: "ising-network", loss: { kind: "auto" } },
      keys: { cluster: "id" },
      draw: clustered(clusters, items),
    },
  ]),
  {
    name: "series",
    title: "`gaussian` with a trend, autocorrelation 0.6, 200 rows",
    job: { model: "y ~ x + t" },
    keys: { time: "t" },
    truth: { "(Intercept)": 1, x: 0.5, t: 0.01 },
    draw: (random) => {
      const [x, errors] = [autoregression(random, 200), autoregression(random, 200)];
      return errors.map((error, t) => ({ t, x: x[t], y: 1 + 0.5 * x[t] + 0.01 * t + error }));
    },
  },
];
