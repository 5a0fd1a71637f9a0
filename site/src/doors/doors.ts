import type { ModelJob } from "../api.js";
import { modelSpec } from "../jobs.js";

/** The three ways into the workbench. Each is a form over the same job. */
export type Door = "response" | "network" | "model";

export const doors: Record<Door, { title: string; about: string; example: string }> = {
  response: {
    title: "Explain a response",
    about: "Regress a measurement, a count or a yes or no on other columns. One switch makes it resist outliers.",
    example: "robust-regression",
  },
  network: {
    title: "Find a network",
    about: "See which items of a questionnaire go together, given the rest, with the evidence for each edge.",
    example: "ordinal-network",
  },
  model: {
    title: "Write a model",
    about: "State a density with no normalising constant, or a simulator with no density, in a few lines.",
    example: "com-poisson",
  },
};

export type ItemKind = "ordinal" | "gaussian";

export const networkName = (kind: ItemKind, grouped: boolean) => `${kind}-network${grouped ? "-difference" : ""}`;

/** The kind of the items of a built-in network that selects its edges. */
export function itemKindOf(job: ModelJob): ItemKind | undefined {
  return modelSpec(job).name?.match(/^(ordinal|gaussian)-network(-difference)?$/)?.[1] as ItemKind | undefined;
}

export function doorOf(job: ModelJob): Door {
  if (modelSpec(job).formula !== undefined) return "response";
  return itemKindOf(job) ? "network" : "model";
}

export function blankJob(door: Door): ModelJob {
  if (door === "network") return { model: networkName("ordinal", false) };
  return { model: door === "response" ? { formula: "" } : "com-poisson", loss: { kind: "auto" } };
}
