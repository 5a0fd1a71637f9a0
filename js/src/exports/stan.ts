import type { Result } from "../result.js";
import { numberField } from "./csv.js";
import { type Element, range, shapeOf, variablesOf } from "./variables.js";

interface Column {
  name: string;
  /** Absent for a cell of an array that the model doesn't have. */
  chains?: Float64Array[];
}

/** An array is padded up to this many cells, or to four times its own, whichever is more. */
const SMALL_ARRAY = 2500;

/**
 * Stan's readers take only whole arrays, first index fastest. So a variable over pairs becomes a matrix with
 * zeros for the other cells or, where that would be mostly padding, a vector in the summary's order.
 */
function columnsOf(name: string, elements: Element[]): Column[] {
  const sizes = elements[0].indices.map((_, axis) => elements.reduce((most, e) => Math.max(most, e.indices[axis]), 0));
  const cells = sizes.reduce((product, size) => product * size, 1);
  if (cells > Math.max(SMALL_ARRAY, 4 * elements.length) || elements.some((e) => e.indices.some((i) => i < 1))) {
    return elements.map(({ chains }, i) => ({ name: `${name}.${i + 1}`, chains }));
  }
  const byIndices = new Map(elements.map((e) => [e.indices.join("."), e.chains]));
  return range(cells).map((cell) => {
    let rest = cell;
    const indices = sizes.map((size) => {
      const index = (rest % size) + 1;
      rest = Math.floor(rest / size);
      return index;
    });
    return { name: [name, ...indices].join("."), chains: byIndices.get(indices.join(".")) };
  });
}

/** The text of one Stan CSV file for each chain. `lp__` is 0, as Stan writes it when it has no value. */
export function stanCsv(result: Result): string[] {
  const columns = [...variablesOf(result)].flatMap(([name, elements]) => columnsOf(name, elements));
  const { chains, draws } = shapeOf(result);
  return range(chains).map((chain) => {
    const settings = [
      "model = genbayes",
      "method = sample",
      `  num_samples = ${draws}`,
      `  num_warmup = ${result.job.sampler?.warmup ?? 0}`,
      "  save_warmup = 0",
      "  thin = 1",
      `  algorithm = ${result.sampler.kind}`,
      `id = ${chain + 1}`,
      `seed = ${result.job.seed ?? 1}`,
      `learning_rate = ${result.learningRate}`,
    ];
    const row = (i: number) => [0, ...columns.map((c) => (c.chains ? numberField(c.chains[chain][i]) : 0))].join(",");
    // Only the whole fit is timed.
    const seconds = result.seconds.toFixed(3);
    return [
      ...settings.map((line) => `# ${line}`),
      ["lp__", ...columns.map((c) => c.name)].join(","),
      "# Adaptation terminated",
      "#",
      ...range(draws).map(row),
      "#",
      "#  Elapsed Time: 0 seconds (Warm-up)",
      `#                ${seconds} seconds (Sampling)`,
      `#                ${seconds} seconds (Total)`,
      "#\n",
    ].join("\n");
  });
}
