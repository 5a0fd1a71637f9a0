import type { Family, Job, LossKind, Params, SamplerKind } from "./job.js";
import type { DataReport } from "./reading.js";

export type * from "./reading.js";

export interface Warning {
  code: string;
  message: string;
}

/** A figure that doesn't exist, such as the R-hat of a constant, is NaN. */
export interface SummaryRow {
  name: string;
  /** The name with the user's column names for indices, such as `b[sleep,worry]`. */
  label: string;
  /** Whether this is a `report`, not a parameter. */
  derived: boolean;
  mean: number;
  sd: number;
  mcse: number;
  q025: number;
  q50: number;
  q975: number;
  essBulk: number;
  essTail: number;
  rhat: number;
  /** The sd that the sandwich formula gives, where it is sound. */
  sandwichSd?: number;
  /** For a `sparse` parameter: the posterior probability that it isn't 0. Its mean and interval include the zeros. */
  inclusion?: number;
  /** The Monte Carlo error of `inclusion`. */
  inclusionMcse?: number;
  /** The posterior odds of inclusion over the prior odds. It is finite and above 0. */
  bayesFactor?: number;
  /** `present` for a Bayes factor above 10, and `absent` for one below 1/10. */
  evidence?: "present" | "absent" | "undecided";
}

export interface Calibration {
  learningRate: number;
  /** The method that was used: never `auto`, and `fixed` for a number. */
  method: string;
  /** Why `auto` chose it. */
  reason?: string;
  /** The learning rate's Monte Carlo error. */
  standardError?: number;
  replicates?: number;
  /** Resamples that were left out because their loss had no minimum. */
  dropped?: number;
  minimiser?: Params;
  /** Name → the minimiser of each resample. */
  minimisers?: Record<string, number[]>;
  sandwichSd?: Params;
  /** For `coverage`: the share of resamples' intervals that hold the minimiser. */
  coverage?: number;
  warnings?: Warning[];
}

export interface SamplerReport {
  kind: Exclude<SamplerKind, "auto">;
  gradients: number;
  divergences?: number;
  /** The draws that ended in a divergence, if any did, counted from 0 through one chain after another. */
  divergent?: number[];
  stepSize?: number;
  metric?: string;
  acceptance?: number;
  proposals?: number;
  boundViolations?: number;
  /** The first chain's zig-zag path: the times of its turns, and each parameter at them. */
  skeleton?: { time: number[]; values: Record<string, number[]> };
}

/** A parameter, or a report, that is indexed by pairs of coordinates. */
export interface Network {
  name: string;
  nodes: string[];
  /** `from` and `to` count from 0 in `nodes`; `name` is the summary's. */
  edges: { name: string; from: number; to: number }[];
}

export interface Result {
  version: 1;
  /** Every default is filled in, so that it runs again to the same draws. */
  job: Job;
  /** 1 under the sandwich adjustment. */
  learningRate: number;
  calibration: Calibration;
  sampler: SamplerReport;
  summary: SummaryRow[];
  /** Name → chain → draws. */
  draws: Record<string, Float64Array[]>;
  warnings: Warning[];
  data: DataReport;
  networks: Network[];
  /** Under a robust loss: the rows that had little say in the fit, with their weights from 0 to 1. */
  setAside?: { line: number; weight: number }[];
  kernel: "simd" | "portable";
  seconds: number;
}

export interface Evaluation {
  loss: number;
  gradient: Params;
  /** The loss's Monte Carlo error, where it is simulated. */
  standardError?: number;
}

export interface Minimum {
  params: Params;
  loss: number;
  converged: boolean;
}

/** Column name → values, covariates included. It can be a job's `data.table`. */
export type SimulatedRows = Record<string, number[]>;

export interface Progress {
  phase: "prepare" | "pairs" | "minimise" | "calibrate" | "sample" | "summarise" | "simulate" | "study";
  /** How much of the phase is done, from 0 to 1. */
  fraction: number;
  /** While sampling: one chain's newest draws of the first few parameters, thinned, and their labels, by name. */
  trace?: { chain: number; values: Record<string, number[]>; labels?: Record<string, string> };
  /** What is worth hearing before a slow fit ends, such as priors that are far from the data's units. */
  warnings?: Warning[];
}

export interface BuiltinModel {
  name: string;
  /** One line on what it is for. */
  about: string;
  source: string;
}

/** What a job means, found without running it. */
export interface Inspection {
  /** The model's text. For a formula, it is the translation. */
  source: string;
  /** A formula's family, as named or as chosen. */
  family?: Family;
  /** `size` is null where the columns set it. */
  variables: { name: string; role: "data" | "given"; domain: string; size: number | null }[];
  constants: Record<string, number>;
  /** The scalars' names. Without data, free sizes are taken to be 2. */
  parameters: string[];
  /** The default comes first, and the rules `auto` and `robust` last. */
  losses: LossKind[];
  /** These two fit the job's loss. */
  samplers: SamplerKind[];
  learningRates: string[];
  /** Present when the job has data. */
  data?: DataReport;
  columns?: Record<string, string[]>;
  warnings: Warning[];
}

/** The 2.5%, 50% and 97.5% points over the posterior. */
export interface Band {
  lower: number[];
  median: number[];
  upper: number[];
}

export interface PredictiveCheck {
  replicates: number;
  /** For each coordinate, the share of rows at each state or in each bin. `at` holds the states or the bins' centres. */
  marginals: ({ name: string; discrete: boolean; at: number[]; binWidth: number; observed: number[] } & Band)[];
  correlations: { a: string; b: string; observed: number; lower: number; median: number; upper: number }[];
  /** For one-dimensional data with a density and no covariates: the fitted density or mass function. */
  density?: { at: number[] } & Band;
  warnings: Warning[];
}

/** How the posterior moves when a point is added. */
export interface Influence {
  /** Name → for each point, how far the posterior mean moves when it is added, to first order. */
  meanShift: Record<string, number[]>;
  /** For each point, the sd over the posterior of the change in its log density. It bounds every shift, in posterior sds. */
  size: number[];
  /** For the first few parameters: the posterior influence function of the marginal density, point → grid. */
  density: Record<string, { at: number[]; change: number[][] }>;
}

export interface RowInfluence {
  /** Each used row's line in the file. */
  lines: number[];
  /** How far each row moves the posterior, in posterior sds. */
  size: number[];
  /** Each row's term of the loss, averaged over the posterior. A robust loss gives an outlier a small size, and a large term. */
  loss: number[];
}

export interface Study {
  datasets: number;
  rows: number;
  /** What the intervals are meant to hold. */
  truth: Params;
  methods: {
    /** The method's name, or the fixed rate as text. */
    method: string;
    /** Data sets on which the fit failed. They are left out of the figures. */
    failed: number;
    /** Data sets on which the fit warned about its intervals. */
    warned: number;
    meanLearningRate: number;
    parameters: { name: string; coverage: number; coverageError: number; bias: number; width: number }[];
  }[];
}
