import type { Result } from "../result.js";
import { numberField } from "./csv.js";
import { type Element, range, shapeOf, variablesOf } from "./variables.js";

interface Column {
  name: string;
  /** Its name in the summary. Absent for a cell of an array that the model doesn't have. */
  scalar?: string;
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
    return elements.map((e, i) => ({ name: `${name}.${i + 1}`, scalar: e.name }));
  }
  const byIndices = new Map(elements.map((e) => [e.indices.join("."), e.name]));
  return range(cells).map((cell) => {
    let rest = cell;
    const indices = sizes.map((size) => {
      const index = (rest % size) + 1;
      rest = Math.floor(rest / size);
      return index;
    });
    return { name: [name, ...indices].join("."), scalar: byIndices.get(indices.join(".")) };
  });
}

/** Stan's readers take dots, colons and commas for structure, and a name that ends in `__` for the sampler's. */
function stanNames(names: string[]): string[] {
  const isPlain = (name: string) => /^[\p{L}\p{N}_]+$/u.test(name) && !name.endsWith("__");
  const taken = new Set(names.filter(isPlain));
  return names.map((name) => {
    if (isPlain(name)) return name;
    const stem = name.replace(/[^\p{L}\p{N}]+/gu, "_").replace(/^_|_$/g, "") || "x";
    let free = stem;
    for (let copy = 2; taken.has(free); copy++) free = `${stem}_${copy}`;
    taken.add(free);
    return free;
  });
}

/**
 * The text of one Stan CSV file for each chain. It has the layout of Stan's `fixed_param` sampler, the one that holds
 * no diagnostics for each draw. `lp__` and `accept_stat__` are 0, as Stan writes them there.
 */
export function stanCsv(result: Result): string[] {
  const variables = variablesOf(result);
  const names = stanNames([...variables.keys()]);
  const columns = [...variables.values()].flatMap((elements, i) => columnsOf(names[i], elements));
  const { chains, draws } = shapeOf(result);
  return range(chains).map((chain) => {
    const settings = [
      "model = genbayes",
      "method = sample",
      `  num_samples = ${draws}`,
      `  num_warmup = ${result.job.sampler?.warmup ?? 0}`,
      "  save_warmup = 0",
      "  thin = 1",
      "  algorithm = fixed_param",
      // CmdStanPy looks this up before it finds that there was no adaptation.
      "  metric = unit_e",
      `id = ${chain + 1}`,
      `seed = ${result.job.seed ?? 1}`,
      `genbayes_sampler = ${result.sampler.kind}`,
      `learning_rate = ${result.learningRate}`,
    ];
    const values = columns.map(({ scalar }) => (scalar === undefined ? undefined : result.draws[scalar][chain]));
    const row = (i: number) => [0, 0, ...values.map((all) => (all ? numberField(all[i]) : 0))].join(",");
    // Only the whole fit is timed.
    const seconds = result.seconds.toFixed(3);
    return [
      ...settings.map((line) => `# ${line}`),
      ["lp__", "accept_stat__", ...columns.map((c) => c.name)].join(","),
      ...range(draws).map(row),
      "#",
      "#  Elapsed Time: 0 seconds (Warm-up)",
      `#                ${seconds} seconds (Sampling)`,
      `#                ${seconds} seconds (Total)`,
      "#\n",
    ].join("\n");
  });
}
