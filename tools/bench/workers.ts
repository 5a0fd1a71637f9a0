// Two workers beside one.
import { createEngine, type Engine } from "genbayes";
import { caseJob } from "./lib/cases.js";
import { ratios, report, seconds } from "./lib/measure.js";

// One pair's ratio can be off by more than the gap between the target and 2.
const pairs = 15;
const job = caseJob("brca-cmp-dfd");
const [one, two] = [await createEngine({ workers: 1 }), await createEngine({ workers: 2 })];

const calls: Record<string, (engine: Engine) => Promise<unknown>> = {
  "four chains": (engine) => engine.fit(job),
  "the bootstrap, to its default precision": (engine) =>
    engine.calibrate({ ...job, learningRate: { method: "bootstrap" } }),
  "500 bootstrap resamples": (engine) =>
    engine.calibrate({ ...job, learningRate: { method: "bootstrap", replicates: 500 } }),
};
for (const [what, call] of Object.entries(calls)) {
  const on = (engine: Engine) => () => seconds(() => call(engine));
  const gains = await ratios(on(one), on(two), pairs);
  report(`Two workers beside one on brca-cmp-dfd, ${what}`, gains, "times as fast", { atLeast: 1.8 });
}
