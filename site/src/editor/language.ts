import {
  type Completion,
  type CompletionContext,
  type CompletionResult,
  snippetCompletion,
} from "@codemirror/autocomplete";
import { HighlightStyle, LanguageSupport, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

const statements = {
  data: "what is modelled",
  given: "covariates, held fixed",
  const: "a number that a job may override",
  param: "a parameter and its prior",
  let: "a name for an expression",
  logp: "the log density of a row, up to a constant",
  normalised: "before logp: its constant is free of the parameters",
  noise: "a simulator's noise",
  draw: "the row as a function of the noise",
  report: "a derived quantity",
  loss: "the loss for jobs that name none",
};

const domains = "real positive count integer binary spin unit int ordinal category ordered".split(" ");

const clauses = {
  as: "the name in the results",
  offset: "where the parameter lies",
  multiplier: "how far it may move",
};

const losses = "auto robust likelihood pseudo-likelihood score-matching dfd ksd beta mmd energy".split(" ");

const name = String.raw`(?:[A-Za-z_]\w*|\x60(?:\\.|[^\x60\\\n])*\x60)`;
const declaration = new RegExp(String.raw`^\s*(data|given|const|param|let|noise|report)\s+(${name})`, "gm");
const declared = String.raw`^\s*(?:data|given|param|report)\s+${name}(?:\[.*\])?`;
const beforeDomain = new RegExp(String.raw`${declared}(?:\s+as\s+".*")?\s*:\s*$`);
// A clause follows a whole name or value, where a name that is spelt the same can't stand.
const beforeClause = new RegExp(String.raw`(?=^\s*(?:param|report))${declared}(?:[^~]*[\w)\]"\x60])?\s+$`);
const atClause = (before: string): boolean =>
  beforeClause.test(before) && !/\s(offset|multiplier|in)\s+$|\s=\s/.test(before);
const described = (words: Record<string, string>): Completion[] =>
  Object.entries(words).map(([label, detail]) => ({ label, detail }));

const families = [
  "normal(mean, sd)",
  "lognormal(log_mean, log_sd)",
  "student_t(df, location, scale)",
  "cauchy(location, scale)",
  "logistic(location, scale)",
  "double_exponential(location, scale)",
  "exponential(rate)",
  "gamma(shape, rate)",
  "inv_gamma(shape, scale)",
  "chi_square(df)",
  "beta(a, b)",
  "uniform(low, high)",
  "poisson(mean)",
  "bernoulli(probability)",
  "binomial(trials, probability)",
  "neg_binomial_2(mean, precision)",
  "poisson_log(log_mean)",
  "bernoulli_logit(log_odds)",
  "binomial_logit(trials, log_odds)",
  "neg_binomial_2_log(log_mean, precision)",
  "ordered_logistic(eta, cuts)",
  "sparse(inclusion, slab)",
];

const functions = [
  ..."exp log log10 log1p expm1 sqrt abs tanh sin cos lgamma logit inv_logit log1p_exp Phi centre spread top"
    .split(" ")
    .map((name) => `${name}(x)`),
  ..."min max log_sum_exp dot".split(" ").map((name) => `${name}(a, b)`),
  "log_mix(p, a, b)",
  "if(test, a, b)",
  "sum(j in 1:d, term)",
  "pairs(d)",
  "grid(rows, columns)",
];

/** Offers `name(a, b)` with each argument as a field to tab through. */
export function callCompletion(signature: string): Completion {
  const [label = "", inside = ""] = signature.split(/[()]/);
  const fields = inside.split(", ").map((field, i) => `#{${i + 1}:${field}}`);
  return snippetCompletion(`${label}(${fields.join(", ")})`, { label, detail: `(${inside})` });
}

function complete(context: CompletionContext): CompletionResult | null {
  const word = context.matchBefore(/[A-Za-z_]\w*/);
  const from = word?.from ?? context.pos;
  const before = context.state.sliceDoc(context.state.doc.lineAt(from).from, from);
  const naming = /^\s*(data|given|const|param|let|noise|report)\s+$/.test(before);
  const enclosed = /["`#]/.test(before.replace(/"[^"]*"|`[^`]*`/g, ""));
  if (enclosed || naming || (!word && !context.explicit)) return null;

  const declarations = context.state.doc.toString().matchAll(declaration);
  const names = Array.from(declarations, ([, detail, label = ""]) => ({ label, detail, boost: 1 }));
  let options: Completion[];
  if (/~\s*$/.test(before)) options = [...families.map(callCompletion), { label: "flat" }];
  else if (/^\s*loss\s+$/.test(before)) options = losses.map((label) => ({ label }));
  else if (/^\s*normalised\s+$/.test(before)) options = [{ label: "logp" }];
  else if (beforeDomain.test(before)) options = domains.map((label) => ({ label }));
  else if (atClause(before)) options = described(clauses);
  else if (before === "") options = [...described(statements), ...names];
  else options = [...names, { label: "pi" }, ...functions.map(callCompletion)];
  return { from, options, validFor: /^\w*$/ };
}

// Only colours are decided here. Errors come from the engine's own parser.
const language = StreamLanguage.define({
  token(stream) {
    if (stream.eatSpace()) return null;
    if (stream.match(/^#.*/)) return "comment";
    if (stream.match(/^"(\\.|[^"\\])*"?/)) return "string";
    if (stream.match(/^`(\\.|[^`\\])*`?/)) return null;
    if (stream.match(/^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?/i)) return "number";
    if (!stream.match(/^[A-Za-z_]\w*/)) {
      stream.next();
      return null;
    }
    const word = stream.current();
    const before = stream.string.slice(0, stream.start).trim();
    const isVariable = stream.match(/^\s*[~[]/, false);
    if (word === "in" || (before === "" && Object.hasOwn(statements, word) && !isVariable)) return "keyword";
    if (before === "normalised" && word === "logp") return "keyword";
    if (Object.hasOwn(clauses, word) && atClause(stream.string.slice(0, stream.start))) return "keyword";
    if (before.endsWith("~") && word === "flat") return "macroName";
    if (before.endsWith(":") && domains.includes(word)) return "typeName";
    return stream.peek() === "(" ? "macroName" : null;
  },
  languageData: { commentTokens: { line: "#" }, autocomplete: complete },
});

export const colours = HighlightStyle.define([
  { tag: tags.comment, color: "var(--muted)" },
  { tag: tags.keyword, color: "var(--code-keyword)", fontWeight: "600" },
  { tag: tags.typeName, color: "var(--code-domain)" },
  { tag: tags.macroName, color: "var(--accent)" },
  { tag: [tags.number, tags.string], color: "var(--code-number)" },
]);

export const modelLanguage = new LanguageSupport(language, syntaxHighlighting(colours));
