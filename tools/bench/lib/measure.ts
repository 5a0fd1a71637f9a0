/** Whether the slow peers were asked for, with `make bench SLOW=1`. */
export const slow = process.argv.includes("--slow");

export type Target = { atLeast: number } | { atMost: number };

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The wall time of some work. */
export async function seconds(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** The processor time that this process has used, its workers' included. */
export function processorSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** The processor time of some work. */
export async function busySeconds(work: () => unknown): Promise<number> {
  const start = processorSeconds();
  await work();
  return processorSeconds() - start;
}

/** Takes a measurement several times, after one that warms up and is thrown away. */
export async function repeat(measure: () => number | Promise<number>, times = 5): Promise<number[]> {
  await measure();
  const values = [];
  for (let i = 0; i < times; i++) values.push(await measure());
  return values;
}

/** The ratios of two measurements, taken in turn so that a busy machine slows both alike. */
export function ratios(top: () => number | Promise<number>, bottom: () => number | Promise<number>, times = 5) {
  return repeat(async () => (await top()) / (await bottom()), times);
}

/** Prints a figure's median and range, and whether the median meets its target. */
export function report(what: string, values: number | number[], unit: string, target?: Target): void {
  const all = [values].flat();
  const middle = median(all);
  const show = (value: number) => Number(value.toPrecision(3)).toLocaleString("en", { maximumFractionDigits: 9 });
  const spread = all.length > 1 ? ` (${show(Math.min(...all))} to ${show(Math.max(...all))}, n = ${all.length})` : "";
  console.log(`${what}: ${show(middle)} ${unit}${spread}${target ? verdict(middle, target) : ""}`);
}

function verdict(value: number, target: Target): string {
  const [met, bound] =
    "atLeast" in target
      ? [value >= target.atLeast, `≥ ${target.atLeast}`]
      : [value <= target.atMost, `≤ ${target.atMost}`];
  return `; target ${bound} ${met ? "met" : "MISSED"}`;
}
