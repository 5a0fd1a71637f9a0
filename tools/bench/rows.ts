// A million rows of ten columns beside a tenth of that: a Poisson regression, read from CSV and fitted.
import { ratios, report, seconds } from "./lib/measure.js";
import { meteredEngine } from "./lib/metered.js";

function csv(rows: number): Uint8Array {
  let state = 1;
  const uniform = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const lines = ["y,a,b,c,d,e,f,g,h,i"];
  for (let row = 0; row < rows; row++) {
    const z = Array.from({ length: 9 }, () => Math.round(2e4 * uniform() - 1e4) / 1e4);
    const rate = Math.exp(1 + 0.3 * z[0] - 0.2 * z[1]);
    let y = 0;
    for (let product = uniform(); product > Math.exp(-rate); product *= uniform()) y += 1;
    lines.push(`${y},${z}`);
  }
  return new TextEncoder().encode(lines.join("\n"));
}

function sized(rows: number) {
  const data = { bytes: csv(rows), columns: { y: ["y"], z: [..."abcdefghi"] }, intercept: true };
  const runs = { seconds: [] as number[], megabytes: 0 };
  async function fit() {
    const { engine, megabytes } = await meteredEngine();
    const job = { model: "poisson-regression", data, sampler: { chains: 1, warmup: 150, draws: 150 } };
    const time = await seconds(() => engine.fit(job));
    runs.seconds.push(time);
    runs.megabytes = megabytes();
    await engine.close();
    return time;
  }
  return { runs, fit };
}

const [large, small] = [sized(1_000_000), sized(100_000)];
const times = await ratios(large.fit, small.fit, 2);
report("A million rows: read, calibrated, and one chain of 150 + 150 draws", large.runs.seconds, "s");
report("Its worker's memory", large.runs.megabytes, "MB");
// The margin over 10 allows for the larger data's not fitting in the processor's cache.
report("Its time beside 100,000 rows", times, "times", { atMost: 12 });
report("Its memory beside 100,000 rows", large.runs.megabytes / small.runs.megabytes, "times", { atMost: 10 });
