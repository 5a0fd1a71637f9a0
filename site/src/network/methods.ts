import type { Result } from "../api.js";
import { plural, significant, whole } from "../format.js";
import { modelSpec } from "../jobs.js";
import { learningRates, losses, nameOf, samplers } from "../words.js";
import { countOf, type Graph, graphOf, hasTwoGroups, ofGroups } from "./graph.js";

/** How a work is cited in the text → its entry in the list. */
const works = {
  "Besag, 1975": "Besag, J. (1975). Statistical analysis of non-lattice data. The Statistician, 24(3), 179–195.",
  "Bissiri et al., 2016":
    "Bissiri, P. G., Holmes, C. C., & Walker, S. G. (2016). A general framework for updating belief distributions. Journal of the Royal Statistical Society B, 78(5), 1103–1130.",
  "Chandler & Bate, 2007":
    "Chandler, R. E., & Bate, S. (2007). Inference for clustered data using the independence loglikelihood. Biometrika, 94(1), 167–183.",
  "Clauset et al., 2004":
    "Clauset, A., Newman, M. E. J., & Moore, C. (2004). Finding community structure in very large networks. Physical Review E, 70(6), 066111.",
  "Lauritzen, 1996": "Lauritzen, S. L. (1996). Graphical models. Oxford University Press.",
  "Marsman et al., 2025":
    "Marsman, M., van den Bergh, D., & Haslbeck, J. M. B. (2025). Bayesian analysis of the ordinal Markov random field. Psychometrika, 90(1), 146–182.",
  "Mitchell & Beauchamp, 1988":
    "Mitchell, T. J., & Beauchamp, J. J. (1988). Bayesian variable selection in linear regression. Journal of the American Statistical Association, 83(404), 1023–1032.",
  "Rubin, 1987": "Rubin, D. B. (1987). Multiple imputation for nonresponse in surveys. Wiley.",
  "Vehtari et al., 2021":
    "Vehtari, A., Gelman, A., Simpson, D., Carpenter, B., & Bürkner, P.-C. (2021). Rank-normalization, folding, and localization: An improved R-hat for assessing convergence of MCMC. Bayesian Analysis, 16(2), 667–718.",
};

const cite = (work: keyof typeof works) => `(${work})`;

function modelSentence(result: Result, graph: Graph): string {
  const { name = "" } = modelSpec(result.job);
  let kind = name ? `the ${name} model` : "a graphical model";
  if (name.startsWith("ordinal-network")) kind = `an ordinal Markov random field ${cite("Marsman et al., 2025")}`;
  if (name.startsWith("gaussian-network")) kind = `a Gaussian graphical model ${cite("Lauritzen, 1996")}`;
  const [column] = result.data.variables.group ?? [];
  const groups = hasTwoGroups(result) ? `, in two groups${column ? ` by ${column}` : ""}` : "";
  return `We fitted ${kind} to ${plural(result.data.observations, "observation")} of ${plural(graph.nodes.length, "variable")}${groups}, using genbayes.`;
}

function dataSentences({ job, data, warnings }: Result): string[] {
  const leftOut = warnings.find(({ code }) => code === "missing-values")?.message.match(/^Left out ([\d,]+ rows?)/);
  const imputed = data.notes.join(" ").match(/Missing values \((\d+)\) were imputed .*? (\d+) completed/);
  return [
    leftOut ? `We left out ${leftOut[1]} with missing values.` : "",
    imputed
      ? `We imputed ${plural(Number(imputed[1]), "missing value")} ${imputed[2]} times under the model, taking them to be missing at random, and pooled the draws ${cite("Rubin, 1987")}.`
      : "",
    job.data.cluster ? `Observations were clustered by ${job.data.cluster}.` : "",
    job.data.time ? `Observations were taken as a series in ${job.data.time}.` : "",
  ];
}

function posteriorSentence({ job, calibration, learningRate }: Result): string {
  const { kind } = job.loss ?? {};
  const loss =
    kind === "pseudo-likelihood" ? `pseudo-likelihood ${cite("Besag, 1975")}` : `“${nameOf(losses, kind)}” loss`;
  const { method } = calibration;
  let width = `with a learning rate of ${significant(learningRate)}`;
  if (method === "sandwich") width = `calibrated by the sandwich adjustment ${cite("Chandler & Bate, 2007")}`;
  else if (method !== "fixed") width += `, set by the “${nameOf(learningRates, method)}” method`;
  return `We used a generalised posterior ${cite("Bissiri et al., 2016")} based on the ${loss}, ${width}.`;
}

function findings(graph: Graph, noun: string): string {
  const [all, present] = [`Of the ${plural(graph.links.length, `possible ${noun}`)}`, whole(countOf(graph, "present"))];
  if (!graph.selected) return `${all}, ${present} had a 95% interval that excluded zero.`;
  return `${all}, we found ${present} present, ${whole(countOf(graph, "absent"))} absent and ${whole(countOf(graph, "undecided"))} undecided.`;
}

function selectionSentences(result: Result, constants: Record<string, number>): string[] {
  const [graph, grouped] = [graphOf(result), hasTwoGroups(result)];
  // Another model may mean something else by these constants.
  const builtIn = modelSpec(result.job).name !== undefined && "slab" in constants;
  const slab = `a normal prior with mean 0 and scale ${constants.slab}`;
  const each = grouped ? "Each edge, and each difference between the groups," : "Each edge";
  const priors = graph.selected
    ? [
        `${each} had a spike-and-slab prior ${cite("Mitchell & Beauchamp, 1988")}${builtIn ? `: it was included with probability ${constants.inclusion}, and then had ${slab}` : ""}.`,
        "We called one present if its inclusion Bayes factor was above 10, and absent if it was below 1/10.",
      ]
    : [builtIn ? `${each} had ${slab}.` : ""];
  return [
    ...priors,
    findings(graph, "edge"),
    grouped ? findings(graphOf(result, ofGroups.difference), "difference") : "",
  ];
}

function samplingSentence({ job, summary, sampler }: Result): string {
  const { chains = 1, draws = 0 } = job.sampler ?? {};
  const worst = (values: (number | undefined)[]) =>
    values.reduce((most: number, value) => Math.max(most, value || 0), 0);
  const rhat = worst(summary.filter((row) => !row.derived && (row.inclusion ?? 1) >= 0.5).map((row) => row.rhat));
  const error = worst(summary.map((row) => row.inclusionMcse));
  const judged = error > 0 ? " among the parameters that were more likely included than not" : "";
  return [
    `We took ${plural(draws, "draw")} in each of ${plural(chains, "chain")} (sampler: ${nameOf(samplers, sampler.kind)}; seed ${job.seed}).`,
    rhat > 0 ? `R-hat ${cite("Vehtari et al., 2021")} was at most ${rhat.toFixed(3)}${judged}.` : "",
    error > 0 ? `No inclusion probability had a Monte Carlo error above ${significant(error, 2)}.` : "",
  ].join(" ");
}

/** A paragraph for a paper, and the works that it cites. `constants` are the model's, defaults included. */
export function methodsOf(result: Result, constants: Record<string, number>, foundCommunities: boolean) {
  const paragraph = [
    modelSentence(result, graphOf(result)),
    ...dataSentences(result),
    posteriorSentence(result),
    ...selectionSentences(result, constants),
    samplingSentence(result),
    "Edge weights are posterior means, and the nodes were placed by a force-directed layout.",
    foundCommunities
      ? `Communities were found by greedy modularity on the edges' absolute weights ${cite("Clauset et al., 2004")}.`
      : "",
  ]
    .join(" ")
    .replace(/ +/g, " ")
    .trim();
  const references = Object.entries(works).flatMap(([work, entry]) => (paragraph.includes(work) ? [entry] : []));
  return { paragraph, references };
}
