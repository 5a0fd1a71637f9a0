import assert from "node:assert/strict";
import { test } from "node:test";
import { randomSource } from "../src/examples/data.ts";
import { density, sorted } from "../src/plots/statistics.ts";

test("a density stops short at a bound, and seldom where a short sample merely ends", () => {
  const { normal } = randomSource();
  const shareCut = (size, draw) => {
    const samples = Array.from({ length: 300 }, () => sorted(Array.from({ length: size }, draw)));
    return samples.filter((sample) => density(sample, [-10, 10])[0][0] === sample[0]).length / samples.length;
  };
  for (const size of [120, 400, 2000]) {
    assert.ok(shareCut(size, normal) < 0.02, `${size} normal draws`);
    assert.ok(shareCut(size, () => Math.abs(normal())) > 0.95, `${size} half-normal draws`);
  }
});
