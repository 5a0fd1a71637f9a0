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

/**
 * A network of more nodes than any questionnaire here has, of items with so many levels or else Gaussian. Each node is joined to
 * its four nearest on a ring and to two far ones, by up to `size`. Edges to the far ones have either sign.
 */
export function ringNetwork(nodes: number, size: number, levels: number | undefined, uniform: Uniform): Truth {
  const edges = Array.from({ length: nodes }, () => new Array<number>(nodes).fill(0));
  for (let j = 0; j < nodes; j++) {
    for (const step of [1, 2, Math.floor(0.37 * nodes)]) {
      const [k, sign] = [(j + step) % nodes, step > 2 && uniform() < 0.5 ? -1 : 1];
      edges[j][k] = edges[k][j] = sign * size * (0.3 + 0.7 * uniform());
    }
  }
  if (!levels) return { edges };
  const middle = (levels - 1) / 2;
  const thresholds = edges.map((row) => {
    const tilt = uniform() - 0.5 - middle * row.reduce((sum, edge) => sum + edge);
    return Array.from({ length: levels }, (_, score) => score * tilt - 0.4 * (score - middle) ** 2);
  });
  return { edges, thresholds };
}

/** Networks of 100 nodes, and so of over 5,000 parameters. */
export const wideNetworks = [
  { name: "binary", model: "ordinal-network", title: "100 binary items", size: 0.9, levels: 2 },
  { name: "ordinal", model: "ordinal-network", title: "100 ordinal items", size: 0.22, levels: 5 },
  { name: "gaussian", model: "gaussian-network", title: "100 Gaussian columns", size: 0.2, levels: undefined },
].map(({ size, levels, ...rest }) => ({
  ...rest,
  truth: (uniform: Uniform) => ringNetwork(100, size, levels, uniform),
}));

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
  const neighbours = edges.map((own) => own.flatMap((edge, k) => (edge === 0 ? [] : k)));
  const after = (sweeps: number) => {
    for (let step = 0; step < sweeps * row.length; step++) {
      const j = step % row.length;
      const rest = neighbours[j].reduce((sum, k) => sum + edges[j][k] * row[k], 0);
      row[j] = drawGiven(rest, thresholds?.[j], uniform);
    }
    return [...row];
  };
  after(warmup);
  return Array.from({ length: count }, () => after(spacing));
}
