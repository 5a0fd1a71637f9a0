// What calibration by `auto` adds to a fit at a fixed learning rate.
import { createEngine } from "genbayes";
import { caseJob } from "./lib/cases.js";
import { median, repeat, report, seconds } from "./lib/measure.js";

const fixed = caseJob("sales-dfd");
const auto = { ...fixed, learningRate: { method: "auto" as const } };
const engine = await createEngine({ workers: 1 });
const milliseconds = async (work: () => unknown) => 1000 * (await seconds(work));

const regular: number[] = [];
const added = await repeat(async () => {
  regular.push(await milliseconds(() => engine.fit(fixed)));
  return (await milliseconds(() => engine.fit(auto))) - regular[regular.length - 1];
}, 25);
const target = { atMost: Math.max(20, Math.round(0.2 * median(regular))) };
report("A fit of sales-dfd at a fixed rate", regular.slice(1), "ms");
report("What auto adds to it", added, "ms", target);
// A fit at a fixed rate also finds the sandwich sds, to check its intervals, so this is the stricter figure.
const alone = await repeat(() => milliseconds(() => engine.calibrate(auto)), 25);
report("Calibration by auto alone, with reading and compiling", alone, "ms", target);
await engine.close();
