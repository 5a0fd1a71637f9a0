import type { Job } from "../../../js/src/job.js";
import { busySeconds, ratios, report } from "./measure.js";
import { meteredEngine } from "./metered.js";

function sized(job: Job) {
  const runs = { seconds: [] as number[], megabytes: 0 };
  async function fit() {
    const { engine, megabytes } = await meteredEngine();
    const sampler = { chains: 1, warmup: 150, draws: 150 };
    const time = await busySeconds(() => engine.fit({ ...job, sampler }));
    runs.seconds.push(time);
    runs.megabytes = megabytes();
    await engine.close();
    return time;
  }
  return { runs, fit };
}

/** Reports a job's processor time and memory on a million rows, beside 100,000. Each fit has a new worker. */
export async function tenfold(jobOf: (rows: number) => Job): Promise<void> {
  const [large, small] = [sized(jobOf(1_000_000)), sized(jobOf(100_000))];
  const times = await ratios(large.fit, small.fit, 3);
  report("A million rows: read, calibrated, and one chain of 150 + 150 draws", large.runs.seconds.slice(1), "s");
  report("Its worker's memory", large.runs.megabytes, "MB", { atMost: 1000 });
  // The margin over 10 allows for the larger data's not fitting in the processor's cache.
  report("Its time beside 100,000 rows", times, "times", { atMost: 11 });
  report("Its memory beside 100,000 rows", large.runs.megabytes / small.runs.megabytes, "times", { atMost: 10 });
}
