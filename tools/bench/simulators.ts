// Zig-zag with 2 simulations, beside block pseudo-marginal at the fewest simulations that are as accurate.
import { createEngine, type Job, type Result } from "genbayes";
import { caseJob } from "./lib/cases.js";
import { report, slow } from "./lib/measure.js";

/** Effective draws a second from the C++ of the paper's authors, on copula-mmd and a machine like the one in the docs. */
const AUTHORS = 2.2;
const LADDER = [2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000];
/** The ladder ends after a run that takes this many seconds. */
const PATIENCE = slow ? 300 : 15;

const engine = await createEngine({ workers: 1 });
const lowestESS = (result: Result) => Math.min(...result.summary.map((row) => row.essBulk));
const speed = (result: Result) => lowestESS(result) / result.seconds;

/** Whether the chains mixed, and every mean and sd is within 4.5 Monte Carlo errors of the exact one. */
function accurate(result: Result, exact: Result): boolean {
  return result.summary.every(({ mean, sd, essBulk, rhat }, j) => {
    const want = exact.summary[j];
    const tolerance = 4.5 * want.sd * Math.sqrt(1 / essBulk + 1 / want.essBulk);
    return essBulk > 200 && rhat < 1.05 && Math.abs(mean - want.mean) < tolerance && Math.abs(sd - want.sd) < tolerance;
  });
}

for (const name of ["copula-mmd", "regression-mmd", "poisson-beta"]) {
  const job = caseJob(name);
  const simulated = (simulations: number, sampler: Job["sampler"]) =>
    engine.fit({ ...job, loss: { ...job.loss, simulations }, sampler });
  const exact = await engine.fit({ ...job, sampler: { draws: 4000 } });
  const zigzag = await simulated(2, { kind: "zigzag" });
  if (!accurate(zigzag, exact) || zigzag.sampler.boundViolations) throw new Error(`Zig-zag is not exact on ${name}.`);
  const target = name === "copula-mmd" ? { atLeast: Math.round(50 * AUTHORS) } : undefined;
  report(`${name}, zig-zag with 2 simulations`, speed(zigzag), "effective draws a second", target);
  report(`${name}, zig-zag's whole fit`, zigzag.seconds, "s", { atMost: 60 });
  report(`${name}, zig-zag's proposals accepted`, 100 * (zigzag.sampler.acceptance ?? Number.NaN), "%");

  for (const simulations of LADDER) {
    const pseudo = await simulated(simulations, { kind: "pseudo-marginal", warmup: 200, draws: 500 });
    const what = `${name}, block pseudo-marginal with ${simulations} simulations`;
    if (accurate(pseudo, exact)) {
      report(`${what}, the fewest that are as accurate`, speed(pseudo), "effective draws a second");
      report(`${name}, zig-zag beside it`, speed(zigzag) / speed(pseudo), "times as fast");
      break;
    }
    if (pseudo.seconds > PATIENCE || simulations === LADDER.at(-1)) {
      report(`${what}, still not as accurate`, speed(pseudo), "effective draws a second");
      break;
    }
  }
}
await engine.close();
