import type { Result } from "../api.js";

export type Interval = [number, number];
export type Point = [number, number];

/** One quantity's draws, chain after chain. */
export function pooled(result: Result, name: string): Float64Array {
  const chains = Object.hasOwn(result.draws, name) ? (result.draws[name] ?? []) : [];
  const all = new Float64Array(chains.reduce((total, chain) => total + chain.length, 0));
  let at = 0;
  for (const chain of chains) {
    all.set(chain, at);
    at += chain.length;
  }
  return all;
}

/** At most `most` values, evenly spaced, so that two quantities thinned alike stay paired. */
export function thinned(values: ArrayLike<number>, most: number): Float64Array {
  const count = Math.min(most, values.length);
  return Float64Array.from({ length: count }, (_, i) => values[Math.floor((i * values.length) / count)] as number);
}

export function sorted(values: ArrayLike<number>): Float64Array {
  return thinned(values, 20_000).filter(Number.isFinite).sort();
}

export function quantile(ordered: Float64Array, p: number): number {
  const at = p * (ordered.length - 1);
  const below = ordered[Math.floor(at)] ?? Number.NaN;
  return below + (at % 1) * ((ordered[Math.ceil(at)] ?? Number.NaN) - below);
}

/** The range of the finite values, widened on each side by a share of its length. Never empty. */
export function extent(values: Iterable<number>, padding = 0): Interval {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  if (low > high) return [0, 1];
  const margin = low < high ? padding * (high - low) : Math.abs(low) * 0.1 || 1;
  return [low - margin, high + margin];
}

export function evenly([low, high]: Interval, count: number): number[] {
  return Array.from({ length: count }, (_, i) => low + ((high - low) * i) / (count - 1));
}

/**
 * A Gaussian kernel density estimate over the part of `range` that the sample reaches. Where the sample stops
 * abruptly, as at a parameter's bound, it is reflected there, so that no mass is drawn outside the domain.
 */
export function density(ordered: Float64Array, range: Interval, smoothing = 1.2): Point[] {
  const n = ordered.length;
  const width = (smoothing * 1.06 * n ** -0.2 * (quantile(ordered, 0.8413) - quantile(ordered, 0.1587))) / 2;
  if (!(width > 0)) return [];
  const [least, most] = [quantile(ordered, 0), quantile(ordered, 1)];
  // A handful of draws can crowd at one end by chance.
  const end = Math.min(0.25, Math.max(0.03, 15 / n));
  const stopsBelow = quantile(ordered, end) - least < width;
  const stopsAbove = most - quantile(ordered, 1 - end) < width;
  const from = Math.max(range[0], stopsBelow ? least : least - 3 * width);
  const to = Math.min(range[1], stopsAbove ? most : most + 3 * width);
  if (!(from < to)) return [];

  const near = (x: number) => {
    let sum = 0;
    for (let i = firstAtLeast(ordered, x - 4 * width); i < n; i++) {
      const z = ((ordered[i] as number) - x) / width;
      if (z > 4) break;
      sum += Math.exp(-0.5 * z * z);
    }
    return sum / (n * width * Math.sqrt(2 * Math.PI));
  };
  return evenly([from, to], 96).map((x) => [
    x,
    near(x) + (stopsBelow ? near(2 * least - x) : 0) + (stopsAbove ? near(2 * most - x) : 0),
  ]);
}

function firstAtLeast(ordered: Float64Array, value: number): number {
  let [low, high] = [0, ordered.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((ordered[middle] as number) < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
