// Sparse networks that are fitted to real questionnaires, and tables that are drawn from them without the engine.
import type { Engine } from "genbayes";
import { toCsv } from "../bench/lib/tables.js";

export type Uniform = () => number;

export interface Truth {
  /** A symmetric matrix, with 0 on its diagonal. */
  edges: number[][];
  /** For each item, the log weight of each score. A Gaussian network has none, and its edges are partial correlations. */
  thresholds?: number[][];
}

export const pairs = (nodes: number): [number, number][] =>
  Array.from({ length: nodes }, (_, j) => Array.from({ length: j }, (_, k): [number, number] => [k, j])).flat();

const dot = (a: number[], b: number[]) => a.reduce((sum, x, i) => sum + x * b[i], 0);

/** The names of the edges that are more likely present than not by the plain sandwich, so that `auto` doesn't set its own test. */
export async function likelyEdges(engine: Engine, model: string, rows: number[][]): Promise<string[]> {
  const job = { model, data: { text: toCsv(rows) }, seed: 1 };
  const { summary } = await engine.fit({ ...job, learningRate: { method: "sandwich" } });
  return summary.filter((row) => (row.inclusion ?? 0) > 0.5).map((row) => row.name);
}

/** Fits a model with the named edges alone. */
export async function sparseFit(engine: Engine, model: string, rows: number[][], names: string[]): Promise<Truth> {
  const [data, nodes] = [{ text: toCsv(rows) }, rows[0].length];
  const kept = (j: number, k: number) => names.includes(`b[${j + 1},${k + 1}]`);
  const mask = pairs(nodes).flatMap(([j, k]) => (kept(j, k) ? `(j == ${j + 1}) * (k == ${k + 1})` : []));
  const { source } = (await engine.models()).find(({ name }) => name === model) ?? { source: "" };
  const masked = source.replace("b[j, k] *", `(${mask.join(" + ")}) * b[j, k] *`);
  const job = { model: { source: masked, constants: { inclusion: 1 } }, data, learningRate: 1, seed: 1 };
  const { summary } = await engine.fit({ ...job, sampler: { kind: "normal-gibbs" } });
  const means = new Map(summary.map((row) => [row.name, row.mean]));
  const edges = rows[0].map(() => rows[0].map(() => 0));
  for (const [j, k] of pairs(nodes).filter(([j, k]) => kept(j, k))) {
    edges[j][k] = edges[k][j] = means.get(`b[${j + 1},${k + 1}]`) ?? 0;
  }
  if (!means.has("a[1,1]")) return { edges };
  const own = (j: number) => summary.filter((row) => row.name.startsWith(`a[${j + 1},`)).map((row) => row.mean);
  return { edges, thresholds: edges.map((_, j) => [0, ...own(j)]) };
}

/** Moves every so many edges up or down by `size`, and the thresholds so that the items' means stay about where they are. */
export function changed(truth: Truth, every: number, size: number, uniform: Uniform): Truth {
  const rows = drawRows(truth, 2000, uniform);
  const means = truth.edges.map((_, j) => rows.reduce((sum, row) => sum + row[j], 0) / rows.length);
  const changes = truth.edges.map((row) => row.map(() => 0));
  pairs(means.length).forEach(([j, k], i) => {
    if (i % every === 0) changes[j][k] = changes[k][j] = truth.edges[j][k] > 0 ? -size : (-1) ** (i / every) * size;
  });
  return {
    edges: truth.edges.map((row, j) => row.map((edge, k) => edge + changes[j][k])),
    thresholds: truth.thresholds?.map((own, j) => own.map((a, score) => a - score * dot(changes[j], means))),
  };
}

function drawGiven(rest: number, thresholds: number[] | undefined, uniform: Uniform): number {
  if (!thresholds) return rest + Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const weights = thresholds.map((a, score) => Math.exp(a + score * rest));
  let left = uniform() * weights.reduce((sum, weight) => sum + weight);
  let score = 0;
  for (; score < weights.length - 1 && left > weights[score]; score++) left -= weights[score];
  return score;
}

/** Draws rows from one Gibbs chain, far enough apart to be independent. */
export function drawRows({ edges, thresholds }: Truth, count: number, uniform: Uniform): number[][] {
  const [warmup, spacing] = [500, 50];
  const row = edges.map(() => 0);
  const after = (sweeps: number) => {
    for (let step = 0; step < sweeps * row.length; step++) {
      const j = step % row.length;
      row[j] = drawGiven(dot(edges[j], row), thresholds?.[j], uniform);
    }
    return [...row];
  };
  after(warmup);
  return Array.from({ length: count }, () => after(spacing));
}
