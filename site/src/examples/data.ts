import { randomLcg, randomNormal, randomPoisson } from "d3-random";
import type { Engine, Params, SimulatedRows } from "../api.js";
import { fetchBytes, siteRoot } from "../jobs.js";

/** The public tables in site/data, with the credit that goes wherever each is shown. */
export const credits = {
  bfi: "Revelle, Wilt and Rosenthal (2010), from the R package psych",
  biochemists: "Long (1990), from the R package pscl",
  galaxies: "Postman, Huchra and Geller (1986) and Roeder (1990), from the R package MASS",
  phones: "Rousseeuw and Leroy (1987), from the R package MASS",
  quine: "S. Quine, in Aitkin (1978), from the R package MASS",
  sachs: "Sachs, Perez, Pe'er, Lauffenburger and Nolan (2005), from the R package gss",
};

export type PublicTable = keyof typeof credits;

export async function publicText(name: PublicTable): Promise<string> {
  return new TextDecoder().decode(await fetchBytes(new URL(`data/${name}.csv`, siteRoot)));
}

/** The five items of each of bfi's traits, given by their initials. */
export const bfiItems = (traits = "ACENO") => [...traits].flatMap((trait) => [1, 2, 3, 4, 5].map((i) => trait + i));

/** A public table whose columns are all numbers. */
export async function publicColumns(name: PublicTable): Promise<SimulatedRows> {
  const [names, ...rows] = (await publicText(name))
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return Object.fromEntries(names.map((column, j) => [column, rows.map((row) => Number(row[j]))]));
}

/** Rounding keeps links short, and hides the last digits in which browsers' logarithms differ. */
export const rounded = (value: number) => Number(value.toFixed(3));

export function randomSource(seed = 1) {
  const uniform = randomLcg(seed);
  const normal = randomNormal.source(uniform)();
  const poisson = randomPoisson.source(uniform);
  return { uniform, normal, poisson: (mean: number) => poisson(mean)() };
}

export function column(rows: number, draw: (row: number) => number): number[] {
  return Array.from({ length: rows }, (_, row) => rounded(draw(row)));
}

export function mapColumns(table: SimulatedRows, change: (value: number, row: number) => number): SimulatedRows {
  return Object.fromEntries(
    Object.entries(table).map(([name, values]) => [name, values.map((value, row) => rounded(change(value, row)))]),
  );
}

export function normalSample(rows: number, mean: number): number[] {
  const { normal } = randomSource();
  return column(rows, () => mean + normal());
}

export function poissonMixture(rows: number, weight: number, low: number, high: number): SimulatedRows {
  const { poisson } = randomSource();
  return { count: column(rows, (row) => poisson(row < weight * rows ? low : high)) };
}

export function correlatedPair(rows: number, correlation: number): SimulatedRows {
  const { normal } = randomSource();
  const a = column(rows, normal);
  return { a, b: column(rows, (row) => correlation * a[row] + Math.sqrt(1 - correlation ** 2) * normal()) };
}

export const isingModel = (side: number) => ({ name: "ising-grid", constants: { side } });

export function isingLattices(
  engine: Engine,
  side: number,
  rows: number,
  signal?: AbortSignal,
): Promise<SimulatedRows> {
  return engine.simulate({ model: isingModel(side) }, { temperature: 5 }, { rows, signal });
}

export async function untiltedNormals(engine: Engine, rows: number, signal?: AbortSignal): Promise<SimulatedRows> {
  return mapColumns(
    await engine.simulate({ model: "tanh-tilt" }, { "theta[1]": 0, "theta[2]": 0 }, { rows, signal }),
    (value) => value,
  );
}

/** Rows from a graphical model with named columns. `edges` are keyed "j,k"; `rest` is the value of all the others. */
async function simulateNetwork(
  engine: Engine,
  model: string,
  names: string[],
  perNode: Record<string, number[]>,
  edges: Params,
  rest: number,
  signal?: AbortSignal,
) {
  const params: Params = {};
  for (let j = 1; j <= names.length; j++) {
    for (const [name, values] of Object.entries(perNode)) params[`${name}[${j}]`] = values[j - 1];
    for (let k = j + 1; k <= names.length; k++) params[`b[${j},${k}]`] = edges[`${j},${k}`] ?? rest;
  }
  const rows = await engine.simulate({ model }, params, { rows: 800, sizes: { d: names.length }, signal });
  return Object.fromEntries(Object.values(rows).map((values, j) => [names[j], values]));
}

export function symptoms(engine: Engine): Promise<SimulatedRows> {
  const names = ["sleep", "tired", "focus", "worry", "restless", "sad", "guilt", "appetite"];
  const edges = { "1,2": 1.6, "2,3": 1.2, "1,4": 1, "4,5": 1.5, "4,6": 0.9, "6,7": 1.7, "6,8": 1.1, "2,5": -1 };
  return simulateNetwork(
    engine,
    "ising-network",
    names,
    { a: [-1.2, -1, -0.8, -1.6, -0.6, -1.8, -1.2, -0.9] },
    edges,
    0,
  );
}

export function competingSpecies(engine: Engine, signal?: AbortSignal): Promise<SimulatedRows> {
  const names = ["alder", "birch", "hazel", "oak", "rowan"];
  const perNode = { a: [1, 1.1, 0.9, 1, 0.8], c: [0.7, 0.7, 0.75, 0.7, 0.75] };
  return simulateNetwork(
    engine,
    "cmp-graphical",
    names,
    perNode,
    { "1,2": 0.25, "2,4": 0.22, "3,4": 0.28, "1,5": 0.22 },
    0.01,
    signal,
  );
}
