import type { ModelJob, Params, StudyOptions } from "genbayes";

export interface Setting extends Pick<StudyOptions, "generator" | "rows"> {
  name: string;
  title: string;
  job: ModelJob;
  params: Params;
}

/** Seeded standard normal covariates, the same in every data set. */
function covariates(rows: number, columns: number, scale = 1) {
  let state = 1;
  const uniform = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const column = () => Array.from({ length: rows }, () => scale * normal());
  return Object.fromEntries(Array.from({ length: columns }, (_, k) => [`z${k + 1}`, column()]));
}

const vector = (name: string, values: number[]): Params =>
  Object.fromEntries(values.map((value, i) => [`${name}[${i + 1}]`, value]));

/** Fields, and an edge for each pair in the order of `pairs(d)`. */
function network(fields: number[], edges: number[]): Params {
  const pairs = fields.flatMap((_, j) => fields.slice(j + 1).map((_, k) => `b[${j + 1},${j + k + 2}]`));
  return { ...vector("a", fields), ...Object.fromEntries(pairs.map((name, i) => [name, edges[i]])) };
}

function dispersion(name: string, lambda: number, nu: number, rows: number): Setting {
  const title = `Conway-Maxwell-Poisson (${lambda}, ${nu}), \`dfd\``;
  return { name, title, rows, job: { model: "com-poisson", loss: { kind: "dfd" } }, params: { lambda, nu } };
}

function laplaceRegression(name: string, rows: number, beta: number[]): Setting {
  const source = `given z[p]
    data y : real
    param beta[p] ~ normal(0, 5)
    y ~ double_exponential(dot(beta, z), 1)`;
  const table = covariates(rows, beta.length);
  return {
    name,
    title: `Regression on ${beta.length} covariates, Laplace errors, \`mmd\``,
    job: {
      model: "linear-regression",
      data: { table, columns: { z: Object.keys(table) } },
      loss: { kind: "mmd", lengthScale: 1 },
    },
    generator: { source },
    params: vector("beta", beta),
  };
}

const outliers = `data x : real
  param theta ~ normal(0, 1)
  noise e ~ normal(0, 1)
  noise u ~ uniform(0, 1)
  draw x = if(u < 0.1, 10, theta) + e`;

const overdispersed = `data x : count
  param mean : positive ~ exponential(1)
  x ~ neg_binomial_2(mean, 4)`;

export const settings: Setting[] = [
  dispersion("cmp-over", 4, 0.75, 2000),
  dispersion("cmp-under", 4, 1.25, 2000),
  dispersion("cmp-small", 4, 0.75, 200),
  dispersion("cmp-sales", 0.99, 0.14, 3168),
  {
    name: "ising",
    title: "Ising network of 4 items, `dfd`",
    rows: 1000,
    job: { model: "ising-network", loss: { kind: "dfd" } },
    params: network([-0.5, -0.2, 0, 0.3], [0.8, 0, -0.5, 0.5, 0, 0.3]),
  },
  {
    name: "graphical",
    title: "Poisson graphical model of 3 counts, `dfd`",
    rows: 1000,
    job: { model: "poisson-graphical", loss: { kind: "dfd" } },
    params: network([1.5, 1.2, 1.8], [0.3, 0.25, 0.35]),
  },
  {
    name: "graphical-weak",
    title: "The same, with one edge near 0",
    rows: 1000,
    job: { model: "poisson-graphical", loss: { kind: "dfd" } },
    params: network([1.5, 1.2, 1.8], [0.3, 0.05, 0.35]),
  },
  {
    name: "outliers",
    title: "Normal location, 10% outliers, robust `ksd`",
    rows: 100,
    job: { model: "normal-location", loss: { kind: "ksd", weight: "robust" } },
    generator: { source: outliers },
    params: { theta: 1 },
  },
  laplaceRegression("laplace", 300, [4, 3, 2]),
  laplaceRegression("laplace-small", 100, [4, 4, 3, 3, 2, 2, 1, 1]),
  {
    name: "poisson-beta",
    title: "Poisson regression on 3 terms, `beta`",
    job: {
      model: "poisson-regression",
      data: { table: covariates(200, 2, 0.25), columns: { z: ["z1", "z2"] }, intercept: true },
      loss: { kind: "beta", power: 0.5 },
    },
    params: vector("beta", [1, 0.5, 1.5]),
  },
  {
    name: "overdispersed",
    title: "Poisson, on over-dispersed counts, `likelihood`",
    rows: 200,
    job: { model: "poisson", loss: { kind: "likelihood" } },
    generator: { source: overdispersed },
    params: { mean: 4 },
  },
];
