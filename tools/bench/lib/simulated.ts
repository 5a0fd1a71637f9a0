// Stand-ins for the reference cases: the same models and settings, on simulated tables of the same shapes.
import { randomLcg, randomNormal, randomPoisson } from "d3-random";
import type { Job } from "../../../js/src/job.js";
import { toCsv } from "./tables.js";

type Uniform = () => number;

const times = <T>(length: number, make: (index: number) => T): T[] => Array.from({ length }, (_, index) => make(index));
const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const dot = (a: number[], b: number[]) => sum(a.map((value, j) => value * b[j]));
const names = (stem: string, count: number) => times(count, (j) => `${stem}${j + 1}`);

/** A Conway-Maxwell-Poisson count, by inversion. No table here has any mass past 60. */
function comPoisson(uniform: Uniform, lambda: number, nu: number): number {
  const masses = [1];
  for (let x = 1; x <= 60; x++) masses.push((masses[x - 1] * lambda) / x ** nu);
  let left = uniform() * sum(masses);
  for (const [x, mass] of masses.entries()) {
    left -= mass;
    if (left <= 0) return x;
  }
  return masses.length - 1;
}

/** Rows that are five sweeps apart in one Gibbs chain. These couplings are weak, so that is nearly independent. */
function gibbs(rows: number, columns: number, conditional: (x: number[], j: number) => number): number[][] {
  const x = times(columns, () => 1);
  const next = () => {
    for (let step = 0; step < 5 * columns; step++) x[step % columns] = conditional(x, step % columns);
    return [...x];
  };
  const burnIn = 10;
  return times(burnIn + rows, next).slice(burnIn);
}

function genes(uniform: Uniform, columns: number): string {
  const coupling = (2 / (columns * (columns - 1))) ** 2; // the size that the model's prior expects
  const rows = gibbs(878, columns, (x, j) => comPoisson(uniform, Math.exp(0.9 - coupling * (sum(x) - x[j])), 0.5));
  return toCsv(rows, names("gene", columns));
}

function lattices(uniform: Uniform): string {
  const [side, temperature] = [10, 5];
  const rows = gibbs(1000, side * side, (x, j) => {
    const neighbours = [j - side, j + side, j % side > 0 ? j - 1 : -1, j % side < side - 1 ? j + 1 : -1];
    const field = sum(neighbours.map((k) => x[k] ?? 0)) / temperature;
    return uniform() < 1 / (1 + Math.exp(-2 * field)) ? 1 : -1;
  });
  return toCsv(rows, names("s", side * side));
}

function sales(uniform: Uniform): string {
  const sold = times(3168, () => comPoisson(uniform, 0.97, 0.13));
  const rows = times(31, (count) => [count, sold.filter((value) => value === count).length]);
  return toCsv(rows, ["sold", "stores"]);
}

const counts = (uniform: Uniform, nu: number) =>
  toCsv(
    times(2000, () => [comPoisson(uniform, 4, nu)]),
    ["x"],
  );

function regression(rows: number, slopes: number[], covariate: (j: number) => number, y: (eta: number) => number) {
  const table = times(rows, () => times(slopes.length, covariate)).map((z) => [y(dot(slopes, z)), ...z]);
  return toCsv(table, ["y", ...names("z", slopes.length)]);
}

const TABLES: Record<string, (uniform: Uniform, normal: () => number) => string> = {
  "brca-10": (uniform) => genes(uniform, 10),
  "brca-100": (uniform) => genes(uniform, 100),
  "cmp-over": (uniform) => counts(uniform, 0.75),
  "cmp-under": (uniform) => counts(uniform, 1.25),
  copula: (_, normal) => toCsv(times(1000, normal).map((a) => [a, 0.5 * a + Math.sqrt(0.75) * normal()])),
  ising: lattices,
  poisson: (uniform, normal) =>
    regression(
      1000,
      [1, 0.5, 1.5, 0, 0],
      (j) => (j === 0 ? 1 : normal() / 4),
      (eta) => randomPoisson.source(uniform)(Math.exp(eta))(),
    ),
  regression: (_, normal) => regression(100, [4, 4, 3, 3, 2, 2, 1, 1], normal, (eta) => eta + normal()),
  sachs: (uniform) => toCsv(gibbs(7449, 11, (x, j) => -Math.log(1 - uniform()) / (0.5 + 0.02 * (sum(x) - x[j])))),
  sales,
};

export function simulatedTable(name: string): string {
  const uniform = randomLcg(1);
  return TABLES[name](uniform, randomNormal.source(uniform)());
}

interface StandIn extends Pick<Job, "loss" | "learningRate"> {
  model: string;
  table: string;
  data?: Partial<Job["data"]>;
}

const dfd = { kind: "dfd" } as const;
const likelihood = { kind: "likelihood" } as const;
const ising = { model: "ising-grid", table: "ising" };
const stores = { model: "com-poisson", table: "sales", data: { frequency: "stores" } };
const covariates = (count: number) => ({ columns: { y: ["y"], z: names("z", count) } });

/** The learning rate is 1 where none is given. */
export const STAND_INS: Record<string, StandIn> = {
  "brca-cmp-dfd": { model: "cmp-graphical", table: "brca-10", loss: dfd },
  "cmp-over-dfd": { model: "com-poisson", table: "cmp-over", loss: dfd, learningRate: 1.9 },
  "cmp-over-likelihood": { model: "com-poisson", table: "cmp-over", loss: likelihood },
  "cmp-under-dfd": { model: "com-poisson", table: "cmp-under", loss: dfd, learningRate: 0.46 },
  "copula-mmd": {
    model: "gaussian-copula",
    table: "copula",
    data: { transform: { x: ["normal-scores"] } },
    loss: { kind: "mmd", lengthScale: 0.5 },
    learningRate: 2 / Math.PI,
  },
  "ising-dfd": { ...ising, loss: dfd, learningRate: 0.013 },
  "ising-ksd": { ...ising, loss: { kind: "ksd" }, learningRate: 0.157 },
  "ising-pseudo-likelihood": { ...ising, loss: { kind: "pseudo-likelihood" }, learningRate: 0.579 },
  "poisson-beta": {
    model: "poisson-regression",
    table: "poisson",
    data: covariates(5),
    loss: { kind: "beta", power: 0.5 },
  },
  "regression-mmd": {
    model: "linear-regression",
    table: "regression",
    data: covariates(8),
    loss: { kind: "mmd", lengthScale: 1 },
  },
  "sachs-ksd": {
    model: "exponential-graphical",
    table: "sachs",
    data: { transform: { x: ["log"] } },
    loss: { kind: "ksd" },
  },
  "sales-dfd": { ...stores, loss: dfd },
  "sales-likelihood": { ...stores, loss: likelihood },
};
