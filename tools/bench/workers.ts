// Two workers beside one.
import { createEngine, type Engine } from "genbayes";
import { caseJob } from "./lib/cases.js";
import { ratios, report, seconds } from "./lib/measure.js";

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
  report(`Two workers beside one on brca-cmp-dfd, ${what}`, await ratios(on(one), on(two)), "times as fast", {
    atLeast: 1.8,
  });
}
