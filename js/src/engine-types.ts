import type {
  Centrality,
  CentralityOptions,
  ClusterInfluence,
  CompareOptions,
  Comparison,
  Effect,
  EffectsOptions,
  Prediction,
  PredictOptions,
} from "./analysis-types.js";
import type { DataSpec, Job, LearningRateMethod, LearningRateSpec, ModelJob, Params } from "./job.js";
import type {
  BuiltinModel,
  Calibration,
  Evaluation,
  Influence,
  Inspection,
  Minimum,
  PredictiveCheck,
  Progress,
  Result,
  RowInfluence,
  SimulatedRows,
  Study,
  TablePreview,
} from "./result.js";

export interface EngineOptions {
  /** The most workers to run at once. */
  workers?: number;
  /** "portable" forces the plain Go evaluator. */
  kernel?: "simd" | "portable";
}

export interface CallOptions {
  onProgress?: (progress: Progress) => void;
  signal?: AbortSignal;
}

export interface StudyOptions extends CallOptions {
  /** How many data sets to simulate. The default is 200. */
  datasets?: number;
  /** Rows in each. The default is as many as the job's data have. */
  rows?: number;
  /** The model's open sizes, where neither columns nor the parameters' names set them. */
  sizes?: Record<string, number>;
  /** The default is a rate of 1 and every method that suits the loss. */
  methods?: (LearningRateMethod | LearningRateSpec | number)[];
  /** Simulate from this model, at `params`, in place of the job's own. The truth is then the population minimiser. */
  generator?: Job["model"];
}

/** Every call works off the calling thread. */
export interface Engine {
  fit(job: Job, options?: CallOptions): Promise<Result>;
  evaluate(job: Job, params: Params, options?: CallOptions): Promise<Evaluation>;
  minimise(job: Job, options?: CallOptions): Promise<Minimum>;
  calibrate(job: Job, options?: CallOptions): Promise<Calibration>;
  /** Rows drawn from the model. `job.data` is needed only for covariates, and `sizes` only where no columns set them. */
  simulate(
    job: ModelJob,
    params: Params,
    options?: CallOptions & { rows?: number; sizes?: Record<string, number> },
  ): Promise<SimulatedRows>;
  /** Name → draws from the prior, reports included. */
  prior(job: ModelJob, options?: CallOptions & { draws?: number }): Promise<Record<string, number[]>>;
  /** One prediction for each row of `data`, in order. Without `data`, for the rows that were fitted. */
  predict(result: Result, data?: DataSpec | null, options?: CallOptions & PredictOptions): Promise<Prediction[]>;
  effects(result: Result, options?: CallOptions & EffectsOptions): Promise<Effect[]>;
  /** The jobs must have the same table and response. */
  compare(jobs: Job[], options?: CallOptions & CompareOptions): Promise<Comparison[]>;
  centrality(result: Result, options?: CallOptions & CentralityOptions): Promise<Centrality[]>;
  predictive(result: Result, options?: CallOptions & { replicates?: number }): Promise<PredictiveCheck>;
  /** Each point lists its data coordinates and then its covariates, on the model's scale. */
  influence(result: Result, points: number[][], options?: CallOptions): Promise<Influence>;
  /** It has `clusters` under `data.cluster`. */
  rowInfluence(result: Result, options?: CallOptions): Promise<RowInfluence & { clusters?: ClusterInfluence[] }>;
  study(job: ModelJob, params: Params, options?: StudyOptions): Promise<Study>;
  inspect(job: ModelJob, options?: CallOptions): Promise<Inspection>;
  readTable(data: DataSpec, options?: CallOptions): Promise<TablePreview>;
  models(): Promise<BuiltinModel[]>;
  close(): Promise<void>;
}
