// The posterior of the built-in g-and-k under the energy score at a learning rate of 1, summed over a grid with none of the engine's code.

/** Each parameter's cells: where they begin, their width and their number. They suit a table near a = 3, b = 1. */
const AXES = { a: [2.3, 0.05, 32], b: [0, 0.1, 24], g: [-1.5, 0.125, 72], k: [0, 0.1, 20] };
const centres = ([from, width, count]) => Array.from({ length: count }, (_, i) => from + (i + 0.5) * width);

const noise = centres([-6, 0.04, 300]);
const masses = noise.map((e) => (0.04 * Math.exp((-e * e) / 2)) / Math.sqrt(2 * Math.PI));

/** Σ 2 E|U − x| − E|U − U′| over the rows, as a function of a and b. U rises with the noise, so one pass along the sorted rows sums it. */
function energyScore(sorted, g, k) {
  const shape = noise.map((e) => (1 + 0.8 * Math.tanh((g * e) / 2)) * (1 + e * e) ** k * e);
  const [massBelow, momentBelow] = [[0], [0]];
  let betweenDraws = 0;
  for (const [i, u] of shape.entries()) {
    betweenDraws += 2 * masses[i] * (u * massBelow[i] - momentBelow[i]);
    massBelow.push(massBelow[i] + masses[i]);
    momentBelow.push(momentBelow[i] + masses[i] * u);
  }
  return (a, b) => {
    let [total, i] = [0, 0];
    for (const x of sorted) {
      const z = (x - a) / b;
      while (i < shape.length && shape[i] < z) i++;
      total += 2 * (z * (2 * massBelow[i] - 1) + momentBelow[shape.length] - 2 * momentBelow[i]) - betweenDraws;
    }
    return b * total;
  };
}

/** For each parameter, the probability below the upper edge of each of its cells. */
export function exactDistributions(rows) {
  const sorted = Float64Array.from(rows).sort();
  const [as, bs, gs, ks] = Object.values(AXES).map(centres);
  const marginals = [as, bs, gs, ks].map((axis) => axis.map(() => 0));
  const usualScore = energyScore(sorted, 1, 0.3)(3, 1);
  for (const [ig, g] of gs.entries()) {
    for (const [ik, k] of ks.entries()) {
      const score = energyScore(sorted, g, k);
      for (const [ia, a] of as.entries()) {
        for (const [ib, b] of bs.entries()) {
          const logPrior = -((a / 10) ** 2 + (b / 5) ** 2 + (g / 2) ** 2 + k ** 2) / 2;
          const density = Math.exp(logPrior + usualScore - score(a, b));
          for (const [j, cell] of [ia, ib, ig, ik].entries()) marginals[j][cell] += density;
        }
      }
    }
  }
  return Object.entries(AXES).map(([name, [from, width]], j) => {
    const upTo = (cells) => marginals[j].slice(0, cells).reduce((sum, mass) => sum + mass);
    const points = marginals[j].map((_, i) => ({ edge: from + (i + 1) * width, below: upTo(i + 1) / upTo(undefined) }));
    return { name, points };
  });
}
