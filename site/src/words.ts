import * as kinds from "../../js/src/kinds.js";
import type { Progress, Result } from "./api.js";
import { significant } from "./format.js";

export type Choice = kinds.Choice;

const byName = (choices: Choice[]): Record<string, Choice> =>
  Object.fromEntries(choices.map((choice) => [choice.name, choice]));

export const losses = byName(kinds.losses);
export const samplers = byName(kinds.samplers);
/** The last two are methods that a result can name, and a job can't. */
export const learningRates = byName([
  ...kinds.learningRates,
  { name: "trace", title: "Trace rule", about: "A rough rate, for where no other method works.", options: [] },
  {
    name: "fixed",
    title: "A fixed number",
    about: "Your own weight on the loss. A larger one gives a narrower posterior.",
    options: [],
  },
]);

export const phases: Record<Progress["phase"], string> = {
  prepare: "Preparing",
  pairs: "Comparing rows",
  minimise: "Minimising",
  calibrate: "Calibrating",
  sample: "Sampling",
  summarise: "Summarising",
  simulate: "Simulating",
  study: "Fitting data sets",
};

export function nameOf(choices: Record<string, Choice>, key: string | undefined): string {
  return choices[key ?? ""]?.title ?? key ?? "";
}

export function rateInWords({ calibration, learningRate }: Result): string {
  if (calibration.method === "sandwich") return "sandwich";
  const rate = `β = ${significant(learningRate)}`;
  return calibration.method === "fixed" ? rate : `${rate} (${calibration.method})`;
}

/** What tells one run from another, in a few words. */
export function runName(result: Result): string {
  const { kind, weight } = result.job.loss ?? {};
  return [weight ? `weighted ${kind}` : kind, rateInWords(result), result.sampler.kind].join(", ");
}
