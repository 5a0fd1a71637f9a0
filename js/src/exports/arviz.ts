import type { Result } from "../result.js";
import { range, shapeOf, variablesOf } from "./variables.js";

/**
 * The `posterior`, `coords` and `dims` that ArviZ's `from_dict` takes. Each variable is nested by chain and draw.
 * An indexed one has one more dimension, whose coordinates are the labels of its elements.
 */
export function arvizJson(result: Result): string {
  const { chains, draws } = shapeOf(result);
  const variables = [...variablesOf(result)];
  const indexed = variables.filter(([, elements]) => elements[0].indices.length > 0);
  const posterior = variables.map(([name, elements]) => {
    const at = (chain: number, i: number) =>
      elements[0].indices.length > 0 ? elements.map((e) => e.chains[chain][i]) : elements[0].chains[chain][i];
    return [name, range(chains).map((chain) => range(draws).map((i) => at(chain, i)))];
  });
  const coords = indexed.map(([name, elements]) => {
    const labels = elements.map((e) => e.label);
    return [
      `${name}_index`,
      new Set(labels).size === labels.length ? labels : elements.map((e) => e.indices.join(",")),
    ];
  });
  return JSON.stringify({
    posterior: Object.fromEntries(posterior),
    coords: Object.fromEntries(coords),
    dims: Object.fromEntries(indexed.map(([name]) => [name, [`${name}_index`]])),
  });
}
