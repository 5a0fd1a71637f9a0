// The gene network with 5,150 parameters. With SLOW=1 it is sampled, which takes two cores for half an hour.
import { createEngine, type Job } from "genbayes";
import { tableText } from "./lib/cases.js";
import { repeat, report, seconds, slow } from "./lib/measure.js";
import { fitAlone } from "./lib/metered.js";

const wide: Job = {
  model: "cmp-graphical",
  data: { text: tableText("brca-100") },
  learningRate: 1,
};
const engine = await createEngine({ workers: 1 });
const { parameters } = await engine.inspect(wide);
const { source } = (await engine.models()).find(({ name }) => name === wide.model) ?? { source: "" };
await engine.close();

const at = Object.fromEntries(parameters.map((name) => [name, 0.01]));
const compileTimes = await repeat(async () => {
  const fresh = await createEngine({ workers: 1 });
  await fresh.models(); // starts the worker
  const spent = await seconds(() => fresh.evaluate(wide, at));
  await fresh.close();
  return spent;
}, 3);
report(`${parameters.length} parameters: read, compiled and evaluated on a new worker`, compileTimes, "s", {
  atMost: 1,
});
const outcome = await fitAlone({ ...wide, sampler: { chains: 1, draws: 100 } }).then(
  () => "it gave draws",
  (error: Error) => error.message,
);
console.log(`At a learning rate of 1: ${outcome}`);

async function sample(what: string, job: Job) {
  const { result, megabytes } = await fitAlone(job);
  const { metric, gradients, divergences } = result.sampler;
  const [rhats, sizes] = [result.summary.map((row) => row.rhat), result.summary.map((row) => row.essBulk)];
  console.log(`${what}: a ${metric} metric, ${gradients} gradients, ${divergences} divergences`);
  report(`${what}, time`, result.seconds, "s");
  report(`${what}, memory`, megabytes, "MB", { atMost: 1000 });
  report(`${what}, bulk ESS`, sizes, "");
  report(`${what}, R-hats over 1.01`, rhats.filter((rhat) => rhat > 1.01).length, `of ${rhats.length}`);
  console.log(`${what}, highest R-hat: ${Math.max(...rhats).toFixed(3)}`);
}

// The loss has no local minimum in three genes' dispersions. Either the prior or a bound must hold them.
const bounded = { source: source.replace("c[d] : positive", "c[d] : real(0, 1)") };
if (slow) {
  await Promise.all([
    sample("At a learning rate of 0.05", { ...wide, learningRate: 0.05 }),
    sample("At 1, with c ≤ 1", { ...wide, model: bounded }),
  ]);
}
