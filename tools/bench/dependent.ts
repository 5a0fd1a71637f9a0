// What data.cluster and data.time add to a fit's time, and how varying intercepts' cost grows with the rows.
import { randomLcg, randomNormal } from "d3-random";
import { createEngine, type Job } from "genbayes";
import { busySeconds, ratios, report } from "./lib/measure.js";
import { toCsv } from "./lib/tables.js";

const ROWS_IN_GROUP = 10;

function table(rows: number): string {
  const normal = randomNormal.source(randomLcg(1))();
  const levels = Array.from({ length: rows / ROWS_IN_GROUP }, () => 0.5 * normal());
  const lines = Array.from({ length: rows }, (_, t) => {
    const [id, x, z] = [Math.floor(t / ROWS_IN_GROUP), normal(), normal()];
    const y = x - 0.5 * z + levels[id] + normal();
    return [y, Number(y > 0), x, z, id, t].map((value) => Math.round(1e3 * value) / 1e3);
  });
  return toCsv(lines, ["y", "above", "x", "z", "id", "t"]);
}

const engine = await createEngine({ workers: 1 });
const timer = (job: Job) => {
  let seed = 0;
  return () => busySeconds(() => engine.fit({ ...job, seed: ++seed }));
};

for (const [model, rows, pairs] of [
  ["y ~ x + z", 1000, 41],
  ["above ~ x + z", 1000, 21],
  ["y ~ x + z", 100_000, 7],
] as const) {
  const text = table(rows);
  for (const key of [{ cluster: "id" }, { time: "t" }]) {
    const times = await ratios(timer({ model, data: { text, ...key } }), timer({ model, data: { text } }), pairs);
    report(`${model}, ${rows} rows, with data.${Object.keys(key)} beside neither key`, times, "times as long", {
      atMost: 1.2,
    });
  }
}

/** NUTS takes a few more steps for each draw in more dimensions, so the cost that should be linear is a gradient's. */
function gradientTimer(groups: number) {
  const job = { model: "y ~ x + z + (1 | id)", data: { text: table(groups * ROWS_IN_GROUP) }, sampler: { chains: 1 } };
  return async () => {
    let gradients = 0;
    const seconds = await busySeconds(async () => {
      gradients = (await engine.fit(job)).sampler.gradients;
    });
    report(`${groups} varying intercepts, one chain of ${gradients} gradients`, seconds, "s");
    return seconds / gradients;
  };
}
const growth = await ratios(gradientTimer(4000), gradientTimer(1000), 1);
report("Four times the groups and rows, the fit's time for each gradient", growth, "times as long", { atMost: 4.8 });
await engine.close();
