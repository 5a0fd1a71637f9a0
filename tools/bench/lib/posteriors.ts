// The posteriors on which the engine is timed beside other samplers. Each is a job, and the same density as a peer's program.
import { randomLcg, randomNormal } from "d3-random";
import type { Job } from "../../../js/src/job.js";
import { caseJob, hasReference } from "./cases.js";
import { toCsv } from "./tables.js";

export interface Posterior {
  name: string;
  /** How many times as fast as the fastest peer the engine should be. */
  atLeast: number;
  /** Whether it counts in the geometric mean of ordinary Bayes. */
  ordinary?: boolean;
  job(): Job;
  /** The density's name in tools/bench/peers. Its parameters come in the order of the job's. */
  program: string;
  settings?: Record<string, number | number[]>;
  /** Whether the peers do better with a diagonal metric than with a dense or low-rank one. SLOW=1 tries both. */
  diagonal?: boolean;
  /** Without SLOW=1, both sides run one chain and not four. */
  costly?: boolean;
}

const times = <T>(length: number, make: (index: number) => T): T[] => Array.from({ length }, (_, index) => make(index));
const rounded = (x: number) => Math.round(1e3 * x) / 1e3;
const ordinaryBayes = { loss: { kind: "likelihood" }, learningRate: 1 } as const;

/** Rows of a response and its correlated predictors. */
function simulate(rows: number, terms: number, respond: (eta: number, row: number) => number[]): number[][] {
  const normal = randomNormal.source(randomLcg(1))();
  return times(rows, (row) => {
    const shared = normal();
    const z = times(terms, () => rounded(0.6 * shared + 0.8 * normal()));
    const eta = z.reduce((sum, x, j) => sum + (x * ((j % 3) - 1)) / 4, 0.5);
    return [...respond(eta, row), ...z];
  });
}

function logistic(): Job {
  const [uniform, z] = [randomLcg(2), times(30, (j) => `z${j + 1}`)];
  const rows = simulate(100_000, z.length, (eta) => [Number(uniform() < 1 / (1 + Math.exp(-eta)))]);
  const source = `data y : int(0, 1)
given z[p]
param b[p] ~ normal(0, 2.5)
y ~ bernoulli_logit(dot(b, z))`;
  const data = { text: toCsv(rows, ["y", ...z]), columns: { y: ["y"], z }, intercept: true };
  return { model: { source }, data, ...ordinaryBayes };
}

function varyingIntercepts(): Job {
  const uniform = randomLcg(2);
  const normal = randomNormal.source(uniform)();
  const effects = times(200, () => 0.5 * normal());
  const rows = simulate(10_000, 2, (eta) => {
    const group = Math.floor(effects.length * uniform());
    return [rounded(eta + effects[group] + normal()), group + 1];
  });
  const source = `data y : real
given group : int(1, 200)
given z[p]
param b[p] ~ normal(0, 5)
param sigma : positive ~ normal(0, 5)
param tau : positive ~ normal(0, 5)
param effect[200] ~ normal(0, tau)
y ~ normal(dot(b, z) + effect[group], sigma)`;
  const columns = { y: ["y"], group: ["group"], z: ["z1", "z2"] };
  const data = { text: toCsv(rows, ["y", "group", "z1", "z2"]), columns, intercept: true };
  return { model: { source }, data, ...ordinaryBayes };
}

/** Its gradient costs next to nothing and NUTS follows it exactly, so no posterior of two parameters can be faster. */
export const CHEAPEST: Job = {
  model: { source: "data x[2] : real\nparam mu[2] ~ normal(0, 1)\nx[j in 1:2] ~ normal(mu[j], 1)" },
  data: { text: "a,b\n0.5,-0.5\n" },
  sampler: { kind: "nuts" },
  ...ordinaryBayes,
};

const paper = (name: string, program: string): Posterior => ({ name, atLeast: 25, job: () => caseJob(name), program });

function posteriordb(name: string, program: string, settings?: Posterior["settings"]): Posterior {
  return { name, atLeast: 1, ordinary: true, job: () => caseJob(`posteriordb/${name}`), program, settings };
}

/** The coefficients are normal, and sigma is half normal or half Cauchy. */
function regression(name: string, intercept: boolean, settings: Posterior["settings"]): Posterior {
  return posteriordb(name, "regression", { intercept: Number(intercept), centre: 0, cauchy: 0, ...settings });
}

const POSTERIORDB = [
  regression("arK", true, { scale: 10, sigma_scale: 2.5, cauchy: 1 }),
  regression("earn_height", true, { scale: 1e7, sigma_scale: 1e7 }),
  regression("kidscore_interaction", true, { scale: 1000, sigma_scale: 2.5, cauchy: 1 }),
  regression("kilpisjarvi", true, { centre: [9.31290322580645, 0], scale: [100, 1 / 30], sigma_scale: 1000 }),
  regression("logmesquite", true, { scale: 1000, sigma_scale: 1000 }),
  regression("nes2000", true, { scale: 1000, sigma_scale: 1000 }),
  regression("sblrc", false, { scale: 10, sigma_scale: 10 }),
  // The two forms have one posterior, so the peers get the form that suits them for both.
  { ...posteriordb("eight_schools_centered", "schools", { centred: 1 }), diagonal: true },
  { ...posteriordb("eight_schools_noncentered", "schools", { centred: 0 }), diagonal: true },
  posteriordb("garch11", "garch"),
];

export const POSTERIORS: Posterior[] = [
  { ...paper("brca-cmp-dfd", "graphical"), costly: true, diagonal: true },
  paper("poisson-beta", "poisson_beta"),
  paper("sales-dfd", "sales"),
  ...(hasReference ? POSTERIORDB : []),
  { name: "logistic", atLeast: 5, job: logistic, program: "logistic", costly: true },
  { name: "intercepts", atLeast: 2, job: varyingIntercepts, program: "intercepts", diagonal: true },
];
