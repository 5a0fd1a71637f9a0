import type { Progress, Result } from "./api.js";
import { significant } from "./format.js";

export interface Choice {
  name: string;
  about: string;
}

export const losses: Record<string, Choice> = {
  dfd: {
    name: "Discrete Fisher divergence",
    about: "Compares neighbouring states, so it needs no normalising constant. Linear in the rows.",
  },
  "pseudo-likelihood": {
    name: "Pseudo-likelihood",
    about: "Scores each coordinate given the rest. Steady on binary and ordinal data.",
  },
  likelihood: {
    name: "Likelihood",
    about: "Standard Bayes at a learning rate of 1. Best when the model is right; outliers can pull it far.",
  },
  ksd: {
    name: "Kernel Stein discrepancy",
    about: "Needs no normalising constant, and a weight makes it robust. Compares every pair of rows.",
  },
  "score-matching": {
    name: "Score matching",
    about: "Matches the slope of the log density. Linear in the rows, but sensitive to outliers.",
  },
  mmd: {
    name: "Maximum mean discrepancy",
    about: "Compares the model's draws with the data through a kernel. Robust, and fits simulators.",
  },
  energy: {
    name: "Energy score",
    about: "Compares the model's draws with the data by distance, with no length scale to choose.",
  },
  beta: {
    name: "β-divergence",
    about: "Like the likelihood, but rows that the model finds improbable count for less.",
  },
};

export const learningRates: Record<string, Choice> = {
  auto: { name: "Automatic", about: "The sandwich adjustment where it is sound, and otherwise the bootstrap." },
  sandwich: {
    name: "Sandwich adjustment",
    about: "Reshapes the posterior to the estimator's sampling variance, in every direction.",
  },
  bootstrap: { name: "Bootstrap", about: "Matches the posterior's spread to the minimisers of resampled data." },
  asymptotic: {
    name: "Asymptotic",
    about: "A large-sample formula from the loss's curvature and its gradients' variance.",
  },
  matsubara2022: {
    name: "Matsubara et al. (2022)",
    about: "The KSD-Bayes paper's rule, as printed. It is never above 1.",
  },
  information: {
    name: "Information matching",
    about: "Holmes and Walker's power posterior: the worse the model fits, the lower the rate.",
  },
  coverage: {
    name: "Coverage",
    about: "Searches for the rate at which 95% intervals cover 95% of resamples. The slowest.",
  },
  trace: { name: "Trace rule", about: "A rough rate, for where no other method works." },
  fixed: { name: "A fixed number", about: "Your own weight on the loss. A larger one gives a narrower posterior." },
};

export const samplers: Record<string, Choice> = {
  auto: { name: "Automatic", about: "The fastest exact sampler that fits the model and the loss." },
  nuts: { name: "NUTS", about: "Hamiltonian Monte Carlo. It follows gradients, and copes with many parameters." },
  mh: { name: "Metropolis-Hastings", about: "An adaptive random walk, for a few parameters." },
  conjugate: { name: "Conjugate", about: "The loss is quadratic, so the posterior is drawn from directly." },
  zigzag: { name: "Zig-zag", about: "Exact for a simulated loss, however few the simulations." },
  "pseudo-marginal": {
    name: "Pseudo-marginal",
    about: "Metropolis-Hastings on a simulated loss. Biased when the simulations are few.",
  },
};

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
  return choices[key ?? ""]?.name ?? key ?? "";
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
