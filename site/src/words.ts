import * as kinds from "../../js/src/kinds.js";
import type { Family, Progress, Result } from "./api.js";
import type { Problem } from "./engine.js";
import { significant } from "./format.js";

export type Choice = kinds.Choice;

const byName = (choices: Choice[]): Record<string, Choice> =>
  Object.fromEntries(choices.map((choice) => [choice.name, choice]));

export const losses = byName(kinds.losses);
export const samplers = byName(kinds.samplers);
/** The last four are methods that a result can name, and a job can't. */
export const learningRates = byName([
  ...kinds.learningRates,
  {
    name: "bayes",
    title: "Ordinary Bayes",
    about: "The likelihood at a rate of 1, which takes the model to be right.",
    options: [],
  },
  {
    name: "quasi-likelihood",
    title: "Quasi-likelihood",
    about: "The likelihood, tempered by the data's over-dispersion.",
    options: [],
  },
  { name: "trace", title: "Trace rule", about: "A rough rate, for where no other method works.", options: [] },
  {
    name: "fixed",
    title: "A fixed number",
    about: "Your own weight on the loss. A larger one gives a narrower posterior.",
    options: [],
  },
]);

export const families: Record<Family, { title: string; response: string }> = {
  gaussian: { title: "Linear regression", response: "A measurement" },
  binomial: { title: "Logistic regression", response: "Yes or no" },
  poisson: { title: "Poisson regression", response: "A count" },
  "negative-binomial": { title: "Negative binomial regression", response: "A count that varies widely" },
  "com-poisson": { title: "COM-Poisson regression", response: "A count of any spread" },
  gamma: { title: "Gamma regression", response: "A positive amount" },
  ordinal: { title: "Ordinal regression", response: "Ordered categories" },
};

/** Where an error is, unless its message says so. A formula has one line, and a table may be counted in rows. */
export function linePrefix({ message, source, line }: Problem): string {
  const placed = /\b(line|row)s? \d/i.test(message) || source === "formula" || source === "dispersion";
  return line && !placed ? `Line ${line}: ` : "";
}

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
  const { model, loss, data } = result.job;
  const { kind, weight } = loss ?? {};
  if (typeof model !== "string" && model.formula) {
    const chosenRate = !result.calibration.reason && rateInWords(result);
    const parts = [
      model.formula,
      model.family,
      result.setAside && "robust",
      data.cluster && `by ${data.cluster}`,
      chosenRate,
    ];
    return parts.filter(Boolean).join(", ");
  }
  return [weight ? `weighted ${kind}` : kind, rateInWords(result), result.sampler.kind].join(", ");
}
