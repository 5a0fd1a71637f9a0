// Zig-zag with 2 simulations, beside block pseudo-marginal at the fewest simulations that are as accurate.
import { createEngine, type Job, type Result } from "genbayes";
import { byZigzag, caseJob } from "./lib/cases.js";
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

/** The engine has no exact posterior to set beside this one. js/test/simulators.test.mjs checks it against a sum over a grid. */
async function gAndK(kind: "energy" | "mmd"): Promise<void> {
  const table = await engine.simulate({ model: "g-and-k" }, { a: 3, b: 1, g: 1, k: 0.3 }, { rows: 100 });
  const job: Job = { model: "g-and-k", data: { table }, loss: { kind }, learningRate: 1 };
  const ratios: number[] = [];
  for (const seed of [1, 2, 3]) {
    const copula = await engine.fit(byZigzag({ ...caseJob("copula-mmd"), seed }));
    const zigzag = await engine.fit(byZigzag({ ...job, seed }));
    if (zigzag.sampler.boundViolations) throw new Error("Zig-zag violated a bound on g-and-k.");
    ratios.push(zigzag.seconds / copula.seconds);
    report(`g-and-k, ${kind}, its proposals`, zigzag.sampler.proposals ?? Number.NaN, "in all");
    report(
      `g-and-k, ${kind}, zig-zag's whole fit, with ${Math.round(lowestESS(zigzag))} effective draws`,
      zigzag.seconds,
      "s",
    );
  }
  report(`g-and-k, ${kind}, by zig-zag`, ratios, "times the copula's time", { atMost: 10 });
}

for (const name of ["copula-mmd", "regression-mmd", "poisson-beta"]) {
  const job = caseJob(name);
  const exact = await engine.fit({ ...job, sampler: { draws: 4000 } });
  const zigzag = await engine.fit(byZigzag(job));
  if (!accurate(zigzag, exact) || zigzag.sampler.boundViolations) throw new Error(`Zig-zag is not exact on ${name}.`);
  const target = name === "copula-mmd" ? { atLeast: Math.round(50 * AUTHORS) } : undefined;
  report(`${name}, zig-zag with 2 simulations`, speed(zigzag), "effective draws a second", target);
  report(`${name}, zig-zag's whole fit`, zigzag.seconds, "s", { atMost: 60 });
  report(`${name}, zig-zag's proposals accepted`, 100 * (zigzag.sampler.acceptance ?? Number.NaN), "%");

  for (const simulations of LADDER) {
    const pseudo = await engine.fit({
      ...job,
      loss: { ...job.loss, simulations },
      sampler: { kind: "pseudo-marginal", warmup: 200, draws: 500 },
    });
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
await gAndK("energy");
await gAndK("mmd");
await engine.close();
