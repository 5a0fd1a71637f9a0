// The engine's messages name the key of the job that mends them, and often its value. This reads those as settings.
import type { DataSpec, Family, LearningRateMethod, LossKind, ModelJob, ModelSpec, SamplerKind } from "../api.js";
import { whole } from "../format.js";
import { modelSpec } from "../jobs.js";
import { families, learningRates, losses, nameOf, samplers } from "../words.js";

/** A change to a job, and the words on its button. */
export interface Mend {
  label: string;
  change: Partial<ModelJob>;
}

/** Finds its mends in a message, given the job as it stands. */
type Reader = (message: string, job: ModelJob) => Mend[];

const text = String.raw`"(?:\\.|[^"\\])*"`;
const number = String.raw`-?\d+(?:\.\d+)?(?:e[+-]?\d+)?`;

/** A reader for each match of a pattern. `value` is the match's one group, as JSON where it is that. */
function each<T>(pattern: string, mend: (value: T, job: ModelJob) => Mend | false): Reader {
  const parse = (value: string | undefined) => {
    try {
      return JSON.parse(value ?? "");
    } catch {
      return value;
    }
  };
  return (message, job) =>
    Array.from(message.matchAll(new RegExp(pattern, "g"))).flatMap(
      (match) => mend(parse(match.slice(1).find(Boolean)), job) || [],
    );
}

/** A key with its value, as in `data.time to "day"`, `"time": "day"` or `name "day" as data.time`. */
const setting = (section: string, key: string) =>
  String.raw`${section}\.${key}(?: to|:| =)? (${text})|"${key}": (${text})|(${text})[^".]*\b(?:as|in) ${section}\.${key}\b`;

function onData(label: string, job: ModelJob, change: Partial<DataSpec>): Mend | false {
  const differs = Object.entries(change).some(([key, value]) => job.data?.[key as keyof DataSpec] !== value);
  return differs && { label, change: { data: { ...job.data, ...change } } };
}

function onSampler(label: string, job: ModelJob, change: ModelJob["sampler"]): Mend {
  return { label, change: { sampler: { ...job.sampler, ...change } } };
}

function missingCodes(codes: number | (string | number)[], job: ModelJob): Mend | false {
  const added = [codes].flat().filter((code) => !job.data?.missingCodes?.includes(code));
  const all = [...(job.data?.missingCodes ?? []), ...added];
  return added.length > 0 && onData(`Treat ${added.join(" and ")} as missing`, job, { missingCodes: all });
}

const defaultDraws = 1000;
/** More than this in one step could tie up the page, so a larger need is met over several. */
const mostGrowth = 10;

function moreDraws(factor: number | undefined, job: ModelJob): Mend {
  const now = job.sampler?.draws ?? defaultDraws;
  const draws = Math.max(defaultDraws, now * Math.min(mostGrowth, Math.max(2, factor ?? 2)));
  return onSampler(`Take ${whole(draws)} draws a chain`, job, { draws });
}

function smallerSteps(_: unknown, job: ModelJob): Mend | false {
  const targetAccept = 0.99;
  if ((job.sampler?.targetAccept ?? 0) >= targetAccept) return false;
  return onSampler(`Raise the target acceptance to ${targetAccept}`, job, { kind: "nuts", targetAccept });
}

function otherLoss(kind: LossKind, job: ModelJob): Mend | false {
  const label = kind === "robust" ? "Resist outliers" : `Use the loss “${nameOf(losses, kind)}”`;
  const change = { loss: { kind }, learningRate: undefined };
  return Object.hasOwn(losses, kind) && kind !== job.loss?.kind && { label, change };
}

function otherRate(method: LearningRateMethod, job: ModelJob): Mend | false {
  const now = typeof job.learningRate === "number" ? "fixed" : (job.learningRate?.method ?? "auto");
  const label = `Set the learning rate to “${nameOf(learningRates, method)}”`;
  return Object.hasOwn(learningRates, method) && method !== now && { label, change: { learningRate: { method } } };
}

function otherFamily(family: Family, job: ModelJob): Mend | false {
  const model = modelSpec(job);
  const suits = model.formula !== undefined && Object.hasOwn(families, family) && family !== model.family;
  return suits && { label: `Use the family ${family}`, change: { model: { ...model, family } } };
}

function asFormula(model: ModelSpec, job: ModelJob): Mend | false {
  const { columns, transform, intercept, ...data } = job.data ?? {};
  const change: Mend["change"] = {
    model,
    data,
    loss: { kind: "auto" },
    learningRate: undefined,
    sampler: undefined,
  };
  return modelSpec(job).formula === undefined && { label: `Fit ${model.formula}`, change };
}

const readers: Reader[] = [
  each(String.raw`data\.missingCodes to (\[[^\]]*\])|If (${number}) means missing`, missingCodes),
  each<string>(setting("data", "cluster"), (cluster, job) => onData(`Group the rows by ${cluster}`, job, { cluster })),
  each<string>(setting("data", "time"), (time, job) => onData(`Order the rows by ${time}`, job, { time })),
  each<string>(setting("data", "frequency"), (frequency, job) =>
    onData(`Count rows by ${frequency}`, job, { frequency }),
  ),
  each<"omit" | "impute">(String.raw`data\.missing to ("omit"|"impute")`, (missing, job) =>
    onData(missing === "impute" ? "Keep the rows with gaps" : "Leave out the rows with gaps", job, { missing }),
  ),
  each<boolean>(String.raw`data\.header to (true|false)`, (header, job) =>
    onData(`Read the first row as ${header ? "names" : "data"}`, job, { header, columns: undefined }),
  ),
  each(String.raw`sampler\.draws(?: about (\d+) times)?`, moreDraws),
  each(String.raw`Raise sampler\.targetAccept`, smallerSteps),
  each<SamplerKind>(String.raw`sampler\.kind to (${text})`, (kind, job) => ({
    label: `Use the sampler “${nameOf(samplers, kind)}”`,
    change: { sampler: { kind, chains: job.sampler?.chains, draws: job.sampler?.draws } },
  })),
  each(
    String.raw`sampler\.metric (?:to )?"dense"`,
    (_, job) =>
      job.sampler?.metric !== "dense" && onSampler("Use a dense metric", job, { kind: "nuts", metric: "dense" }),
  ),
  each(
    String.raw`loss\.kind (?:to )?(${text})|(?<=loss\.kind to [^.]*)or to (${text})|(${text}) loss[^.]*set loss\.kind`,
    otherLoss,
  ),
  each(`Use the (${text}) learning-rate method|Use ("auto"), which finds a method`, otherRate),
  each(String.raw`(?:model\.family to|[Uu]se the family) (${text})`, otherFamily),
  each(String.raw`(\{"formula": ${text}, "family": ${text}\})`, asFormula),
];

export function mendsFor(message: string, job: ModelJob): Mend[] {
  const mends = readers.flatMap((read) => read(message, job));
  return mends.filter(({ label }, i) => mends.findIndex((other) => other.label === label) === i);
}
