import { discrete } from "./discrete.js";
import type { Entry } from "./entry.js";
import { estimated } from "./estimated.js";
import { networks } from "./networks.js";
import { stein } from "./stein.js";

interface Chapter {
  title: string;
  paper: string;
  entries: Record<string, Entry>;
}

export const chapters: Chapter[] = [
  {
    title: "Robust posteriors",
    paper:
      "Matsubara, Knoblauch, Briol and Oates (2022), Robust Generalised Bayesian Inference for Intractable Likelihoods",
    entries: stein,
  },
  {
    title: "Discrete data",
    paper:
      "Matsubara, Knoblauch, Briol and Oates (2023), Generalised Bayesian Inference for Discrete Intractable Likelihood",
    entries: discrete,
  },
  {
    title: "Estimated losses",
    paper: "Frazier, Knoblauch, Jewson and Drovandi (2025), Exact Sampling of Gibbs Measures with Estimated Losses",
    entries: estimated,
  },
  {
    title: "Networks",
    paper: "Marsman, van den Bergh and Haslbeck (2025), Bayesian Analysis of the Ordinal Markov Random Field",
    entries: networks,
  },
];

export const entries = new Map(chapters.flatMap((chapter) => Object.entries(chapter.entries)));
