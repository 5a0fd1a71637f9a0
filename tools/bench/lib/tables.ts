// Tables for benchmarks, made in memory.

export function parseCsv(text: string): number[][] {
  const lines = text.trim().split("\n").slice(1);
  return lines.map((line) => line.split(",").map(Number));
}

export function toCsv(rows: number[][], header = rows[0].map((_, j) => `c${j + 1}`)): string {
  return `${[header, ...rows].map((row) => row.join(",")).join("\n")}\n`;
}

/** A seeded stream of numbers in (0, 1). */
export function uniforms(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

/** So many rows, in which each value comes from a random row of the same column. Few of them are equal. */
export function shuffled(rows: number[][], count: number): number[][] {
  const next = uniforms(1);
  return Array.from({ length: count }, () => rows[0].map((_, j) => rows[Math.floor(next() * rows.length)][j]));
}
