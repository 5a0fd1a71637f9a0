import type { CallOptions, DataSpec, Engine, Inspection, ModelJob, TablePreview } from "../api.js";
import { type Problem, toProblem } from "../engine.js";
import { modelSpec } from "../jobs.js";

/** What is known about a job before it runs. */
export interface Findings {
  /** The last one that succeeded, so that the form doesn't flicker while a model is half typed. */
  inspection?: Inspection;
  preview?: TablePreview;
  modelProblem?: Problem;
  dataProblem?: Problem;
  methodProblem?: Problem;
}

const previews = new WeakMap<DataSpec, TablePreview>();

function attempt<T>(call: Promise<T>): Promise<[T, undefined] | [undefined, Problem]> {
  return call.then(
    (value) => [value, undefined],
    (error) => [undefined, toProblem(error)],
  );
}

/** The table as the file has it, so that a wrong choice about its columns never hides them. */
export async function previewOf(engine: Engine, data: DataSpec, options?: CallOptions): Promise<TablePreview> {
  const { columns, frequency, transform, intercept, levels, cluster, time, missing, ...file } = data;
  const preview = previews.get(data) ?? (await engine.readTable(file, options));
  previews.set(data, preview);
  return preview;
}

/** Inspects a job. If it fails, it is taken apart to find the part at fault, so that the other parts' choices still show. */
export async function check(engine: Engine, job: ModelJob, last: Findings, options: CallOptions): Promise<Findings> {
  const [preview, unreadable] = job.data ? await attempt(previewOf(engine, job.data, options)) : [];
  const { formula } = modelSpec(job);
  if (formula !== undefined && !(preview && formula.trim())) return { preview, dataProblem: unreadable };
  const [inspection, problem] = await attempt(engine.inspect(job, options));
  if (inspection) return { inspection, preview };

  // A formula means nothing without its table, so the two are one part.
  if (formula !== undefined) {
    const [ofFormula, modelProblem] = await attempt(engine.inspect({ model: job.model, data: job.data }, options));
    return ofFormula
      ? { inspection: ofFormula, preview, methodProblem: problem }
      : { inspection: last.inspection, preview, modelProblem };
  }

  const [ofModel, modelProblem] = await attempt(engine.inspect({ model: job.model }, options));
  if (!ofModel) return { inspection: last.inspection, preview, modelProblem, dataProblem: unreadable };

  const [ofData, dataProblem] = job.data
    ? await attempt(engine.inspect({ model: job.model, data: job.data }, options))
    : [ofModel];
  const [ofLoss] = await attempt(engine.inspect({ model: job.model, loss: job.loss }, options));
  const { samplers, learningRates } = ofLoss ?? ofModel;
  const known = { inspection: { ...(ofData ?? ofModel), samplers, learningRates }, preview };
  if (!dataProblem) return { ...known, methodProblem: problem };
  return dataProblem.source === "model" ? { ...known, modelProblem: dataProblem } : { ...known, dataProblem };
}
