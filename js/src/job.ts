import type { DataSpec } from "./data-spec.js";
import type { LearningRateMethod, LossKind, SamplerKind } from "./kinds.js";

export type * from "./data-spec.js";
export type { LearningRateMethod, LossKind, SamplerKind };

/** One JSON document that says everything about a fit. Only `model` and `data` are required. */
export interface Job {
  /** Where editors find this document's schema. It has no effect. */
  $schema?: string;
  version?: 1;
  /** A formula, a built-in model's name, or where to find a model. */
  model: string | ModelSpec;
  data: DataSpec;
  loss?: LossSpec;
  /**
   * A positive number, or how to choose one. The default is `auto`.
   * @exclusiveMinimum 0
   */
  learningRate?: number | LearningRateSpec;
  sampler?: SamplerSpec;
  /**
   * The same job and seed give the same draws. The default is 1.
   * @asType integer @minimum 0 @maximum 9007199254740991
   */
  seed?: number;
}

/** A job for the calls that need data only when the model has covariates. */
export interface ModelJob extends Omit<Job, "data"> {
  data?: DataSpec;
}

export type Family = "gaussian" | "binomial" | "poisson" | "negative-binomial" | "com-poisson" | "gamma" | "ordinal";

/** Exactly one of `formula`, `name`, `source` and `path`. */
export interface ModelSpec {
  name?: string;
  source?: string;
  /** Read only by the command line, relative to the job file. */
  path?: string;
  /** Overrides the model's `const` values. */
  constants?: Record<string, number>;
  /** A regression, as R writes it. */
  formula?: string;
  /** For a formula. The default is `binomial` for a response of two values, and otherwise `gaussian`. */
  family?: Family;
  /** For a formula: a one-sided formula for the log of `sigma`, `shape` or `nu`. */
  dispersion?: string;
  /** For a formula: a parameter's name, or `slopes`, → a prior in the model language. */
  priors?: Record<string, string>;
}

export interface LossSpec {
  /** The default is the model's own, or else `dfd` for discrete data, `ksd` for continuous data and `mmd` for a simulator. */
  kind?: LossKind;
  /** For `ksd`: "robust", or an expression in the data, in which `j` is the coordinate. */
  weight?: string;
  /**
   * The kernel's length scale, for `ksd` and `mmd`.
   * @exclusiveMinimum 0
   */
  lengthScale?: number;
  /**
   * The inverse multiquadric kernel's exponent, for `ksd`.
   * @exclusiveMinimum 0
   */
  exponent?: number;
  /**
   * For `ksd`: use a kernel of this finite rank, whose cost is linear in the rows.
   * @asType integer @minimum 1 @maximum 5000
   */
  rank?: number;
  /**
   * The power of the `beta` divergence.
   * @exclusiveMinimum 0
   */
  power?: number;
  /**
   * Estimate the loss from this many model draws, even where a closed form exists.
   * @asType integer @minimum 1 @maximum 1000000
   */
  simulations?: number;
}

export interface LearningRateSpec {
  method?: LearningRateMethod;
  /**
   * Resamples, for `bootstrap` and `coverage`.
   * @asType integer @minimum 2 @maximum 1000000
   */
  replicates?: number;
  /** Ready minimisers of resampled data, for `bootstrap`. */
  minimisers?: Params[];
}

export interface SamplerSpec {
  kind?: SamplerKind;
  /**
   * The default is 4.
   * @asType integer @minimum 1 @maximum 1000
   */
  chains?: number;
  /** @asType integer @minimum 0 @maximum 10000000 */
  warmup?: number;
  /**
   * Draws in each chain. The default is 1000.
   * @asType integer @minimum 1 @maximum 10000000
   */
  draws?: number;
  /** For `nuts`: the form of the metric. */
  metric?: "auto" | "diagonal" | "dense" | "low-rank";
  /**
   * For `nuts`: the mean acceptance that the step size is tuned to.
   * @exclusiveMinimum 0 @exclusiveMaximum 1
   */
  targetAccept?: number;
  /**
   * For `mh`, `pseudo-marginal` and `normal-gibbs`: steps between draws. For `zigzag`: time between draws.
   * @exclusiveMinimum 0
   */
  spacing?: number;
  /**
   * For `zigzag`: rows used by each proposal.
   * @asType integer @minimum 1 @maximum 1000000
   */
  subsample?: number;
  /**
   * For `zigzag`: how many of the first chain's turning points to return.
   * @asType integer @minimum 0 @maximum 10000000
   */
  skeleton?: number;
  /**
   * For `pseudo-marginal`: the blocks of random numbers, of which each step renews one. 1 is the plain sampler.
   * @asType integer @minimum 1 @maximum 1000000
   */
  blocks?: number;
}

/** Parameter values by name, such as `{ "a[1]": 0.2 }`. */
export type Params = Record<string, number>;
