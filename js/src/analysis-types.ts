// The arguments and answers of predict, effects, compare and centrality, and a cluster's influence.
import type { Warning } from "./result.js";

/** A posterior mean, and the ends of its 95% interval. */
export interface Interval {
  mean: number;
  q025: number;
  q975: number;
}

export interface PredictOptions {
  /** "mean", the default, is about a row's expected response, and "response" about a new response at that row. */
  kind?: "mean" | "response";
}

/** One row's prediction, on the scale of the model's response. A row with a gap in a predictor has NaN throughout. */
export interface Prediction extends Interval {
  sd: number;
  /** The row's line in its file. */
  line: number;
  /** For the fitted rows: the response, on the prediction's scale. */
  observed?: number;
  /** For an ordinal response: category → its probability. */
  probabilities?: Record<string, number>;
}

export interface EffectsOptions {
  /** How many values of each numeric predictor, from its least to its greatest. The default is 50. */
  points?: number;
}

/** The expected response along one predictor. `at`, `labels`, `mean`, `q025` and `q975` are equally long. */
export interface Effect {
  predictor: string;
  response: string;
  kind: "number" | "category" | "date";
  /** Numbers, days since 1970-01-01, or 0, 1, … for the categories. */
  at: number[];
  /** The names of the categories, or the dates in ISO form. */
  labels?: string[];
  mean: number[];
  q025: number[];
  q975: number[];
  /** Each other predictor → the number, category or date that it is held at. */
  held: Record<string, number | string>;
  /** The fitted rows, to draw behind the band, with `at` on the same axis. Of over 5,000 rows, 5,000 evenly spaced. */
  observed: { lines: number[]; at: number[]; response: number[] };
}

/** How far a cluster's rows together move the posterior, in posterior sds. `loss` is the sum of their terms. */
export interface ClusterInfluence {
  cluster: string;
  rows: number;
  size: number;
  loss: number;
}

export interface CompareOptions {
  /** The default is 10, or the number of independent units if that is less. */
  folds?: number;
}

/** One job's place in a comparison. The list has the jobs' order. */
export interface Comparison {
  /** The job's formula or model, with what sets it apart from the others. */
  label: string;
  /** The continuous ranked probability score, or its form for several columns. It is in the response's units. */
  rule: "crps" | "energy";
  /** The mean over the held-out rows. Lower is better. */
  score: number;
  /** The score less the best job's, so it is 0 for the best and above 0 for the rest. */
  difference: number;
  /** The difference's standard error. */
  standardError: number;
  /** These three are the same for every job: the observations scored, the independent units among them, and the folds. */
  rows: number;
  units: number;
  folds: number;
  warnings: Warning[];
}

export interface CentralityOptions {
  /** Node → its community, community → its nodes, or a community for each node in order. */
  communities?: Record<string, string | number> | Record<string, string[]> | (string | number)[];
  /** The name of one of the result's `networks`. The default is the first. */
  network?: string;
}

export interface CentralityMeasures {
  /** The sum of the sizes of the node's edges. */
  strength: Interval;
  /** The sum of its edges, with their signs. */
  expectedInfluence: Interval;
  /** The strength of its edges to other communities. NaN without `communities`. */
  bridgeStrength: Interval;
  /** The share of its variance that the other nodes explain. */
  predictability: Interval;
}

export interface Centrality extends CentralityMeasures {
  node: string;
  community?: string;
  /** For a model of two groups: each group's own measures, and the second's less the first's. */
  groups?: ({ group: string } & CentralityMeasures)[];
  difference?: CentralityMeasures;
}
