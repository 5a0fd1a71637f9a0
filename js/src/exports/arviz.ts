import type { Result } from "../result.js";
import { range, shapeOf, variablesOf } from "./variables.js";

export interface ArvizVariable {
  name: string;
  /** The summary's names of its elements. */
  scalars: string[];
  /** An indexed variable's dimension after chain and draw, and its coordinates. */
  dimension?: { name: string; labels: string[] };
}

export function arvizVariables(result: Pick<Result, "summary">): ArvizVariable[] {
  return [...variablesOf(result)].map(([declared, elements]) => {
    // To xarray and NetCDF a slash parts groups, so I(x/2) gets a division sign.
    const name = declared.replaceAll("/", "÷");
    const scalars = elements.map((e) => e.name);
    if (elements[0].indices.length === 0) return { name, scalars };
    const labels = elements.map((e) => e.label);
    const distinct = new Set(labels).size === labels.length ? labels : elements.map((e) => e.indices.join(","));
    return { name, scalars, dimension: { name: `${name}_index`, labels: distinct } };
  });
}

/**
 * The `posterior`, `coords` and `dims` that ArviZ's `from_dict` takes. Each variable is nested by chain and draw.
 * An indexed one has one more dimension, whose coordinates are the labels of its elements.
 */
export function arvizJson(result: Result): string {
  const { chains, draws } = shapeOf(result);
  const variables = arvizVariables(result);
  const posterior = variables.map(({ name, scalars, dimension }) => {
    const elements = scalars.map((scalar) => result.draws[scalar]);
    const at = (chain: number, i: number) => (dimension ? elements.map((e) => e[chain][i]) : elements[0][chain][i]);
    return [name, range(chains).map((chain) => range(draws).map((i) => at(chain, i)))];
  });
  const indexed = variables.flatMap(({ name, dimension }) => (dimension ? { name, dimension } : []));
  return JSON.stringify({
    posterior: Object.fromEntries(posterior),
    coords: Object.fromEntries(indexed.map(({ dimension }) => [dimension.name, dimension.labels])),
    dims: Object.fromEntries(indexed.map(({ name, dimension }) => [name, [dimension.name]])),
  });
}
