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
  noise: "a simulator's noise",
  draw: "the row as a function of the noise",
  report: "a derived quantity",
};

const domains = ["real", "positive", "count", "integer", "binary", "spin", "unit", "int"];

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
];

const functions = [
  ..."exp log log1p expm1 sqrt abs tanh sin cos lgamma logit inv_logit log1p_exp Phi"
    .split(" ")
    .map((name) => `${name}(x)`),
  ..."min max log_sum_exp dot".split(" ").map((name) => `${name}(a, b)`),
  "if(test, a, b)",
  "sum(j in 1:d, term)",
  "pairs(d)",
  "grid(rows, columns)",
];

/** Offers `name(a, b)` with each argument as a field to tab through. */
function callCompletion(signature: string): Completion {
  const [name = "", inside = ""] = signature.split(/[()]/);
  const fields = inside.split(", ").map((field, i) => `#{${i + 1}:${field}}`);
  return snippetCompletion(`${name}(${fields.join(", ")})`, { label: name, detail: `(${inside})` });
}

function complete(context: CompletionContext): CompletionResult | null {
  const word = context.matchBefore(/[A-Za-z_]\w*/);
  const from = word?.from ?? context.pos;
  const before = context.state.sliceDoc(context.state.doc.lineAt(from).from, from);
  const naming = /^\s*(data|given|const|param|let|noise|report)\s+$/.test(before);
  if (before.includes("#") || naming || (!word && !context.explicit)) return null;

  const declarations = context.state.doc
    .toString()
    .matchAll(/^\s*(data|given|const|param|let|noise)\s+([A-Za-z_]\w*)/gm);
  const declared = Array.from(declarations, ([, detail, label = ""]) => ({ label, detail, boost: 1 }));
  let options: Completion[];
  if (/~\s*$/.test(before)) options = families.map(callCompletion);
  else if (/^\s*(data|given|param)\s+\w+(\[.*\])?\s*:\s*$/.test(before)) options = domains.map((label) => ({ label }));
  else if (before === "")
    options = [...Object.entries(statements).map(([label, detail]) => ({ label, detail })), ...declared];
  else options = [...declared, { label: "pi" }, ...functions.map(callCompletion)];
  return { from, options, validFor: /^\w*$/ };
}

// Only colours are decided here. Errors come from the engine's own parser.
const language = StreamLanguage.define({
  token(stream) {
    if (stream.eatSpace()) return null;
    if (stream.match(/^#.*/)) return "comment";
    if (stream.match(/^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?/i)) return "number";
    if (!stream.match(/^[A-Za-z_]\w*/)) {
      stream.next();
      return null;
    }
    const word = stream.current();
    const before = stream.string.slice(0, stream.start).trim();
    if (word === "in" || (before === "" && Object.hasOwn(statements, word))) return "keyword";
    if (before.endsWith(":") && domains.includes(word)) return "typeName";
    return stream.peek() === "(" ? "macroName" : null;
  },
  languageData: { commentTokens: { line: "#" }, autocomplete: complete },
});

const colours = HighlightStyle.define([
  { tag: tags.comment, color: "var(--muted)" },
  { tag: tags.keyword, color: "var(--code-keyword)", fontWeight: "600" },
  { tag: tags.typeName, color: "var(--code-domain)" },
  { tag: tags.macroName, color: "var(--accent)" },
  { tag: tags.number, color: "var(--code-number)" },
]);

export const modelLanguage = new LanguageSupport(language, syntaxHighlighting(colours));
