// Edits a formula as text, so that ticking a column keeps whatever else was typed. Only the engine parses it in full.

const plainName = /^(?:\p{L}|\.(?=\p{L}))[\p{L}\p{N}._]*$/u;
const reserved = ["TRUE", "FALSE"];
const tokens = /`(?:\\.|[^`\\])*`|"[^"]*"|'[^']*'|\d[\d.]*(?:e[+-]?\d+)?|[\p{L}.][\p{L}\p{N}._]*|\s+|./gsu;

/** A column's name as a formula writes it. */
export function quoted(name: string): string {
  return plainName.test(name) && !reserved.includes(name) ? name : `\`${name.replace(/[\\`]/g, "\\$&")}\``;
}

const unquoted = (token: string) => (token[0] === "`" ? token.slice(1, -1).replace(/\\(.)/g, "$1") : token);

/** Cuts text before each of the operators that stands outside brackets. */
function cut(text: string, operators: string[]): string[] {
  const parts = [""];
  let depth = 0;
  for (const [token] of text.matchAll(tokens)) {
    depth += Number(token === "(") - Number(token === ")");
    if (depth === 0 && operators.includes(token)) parts.push("");
    parts[parts.length - 1] += token;
  }
  return parts.map((part) => part.trim());
}

function sides(formula: string): [left: string, right: string] {
  const [left, ...right] = cut(formula, ["~"]);
  return [left, right.join(" ").slice(1).trim()];
}

/** The names in some text, less those of functions. */
export function namesIn(text: string): string[] {
  const all = Array.from(text.matchAll(tokens), ([token]) => token).filter((token) => token.trim());
  return all.filter((token, i) => (token[0] === "`" || plainName.test(token)) && all[i + 1] !== "(").map(unquoted);
}

/** The left side: a column's own name, or else as it is written. */
export function responseOf(formula: string): string {
  const [left] = sides(formula);
  return left.match(tokens)?.length === 1 ? unquoted(left) : left;
}

/** The right side's terms. One that is subtracted starts with its minus. */
const termsOf = (formula: string) =>
  cut(sides(formula)[1], ["+", "-"]).flatMap((term) => term.replace(/^\+\s*/, "") || []);
const isSubtracted = (term: string) => term.startsWith("-");
const subtracts = (term: string, column: string) => isSubtracted(term) && unquoted(term.slice(1).trim()) === column;

function written(left: string, terms: string[]): string {
  const kept = terms.filter((term) => term !== "1");
  const right = kept.map((term, i) => (i === 0 || isSubtracted(term) ? term : `+ ${term}`)).join(" ");
  return `${left} ~ ${right || "1"}`;
}

export function usesPredictor(formula: string, column: string): boolean {
  const terms = termsOf(formula);
  if (terms.some((term) => subtracts(term, column))) return false;
  return terms.some((term) => !isSubtracted(term) && (term === "." || namesIn(term).includes(column)));
}

export function withPredictor(formula: string, column: string): string {
  const terms = termsOf(formula).filter((term) => !subtracts(term, column));
  return written(sides(formula)[0], terms.includes(".") ? terms : [...terms, quoted(column)]);
}

/** Drops the terms that have the column. Of `a * b`, the other factor stays. */
export function withoutPredictor(formula: string, column: string): string {
  const terms = termsOf(formula).flatMap((term) => {
    if (!namesIn(term).includes(column)) return term;
    const factors = isSubtracted(term) ? [] : cut(term, ["*"]).map((factor) => factor.replace(/^\*\s*/, ""));
    return factors.filter((factor) => !namesIn(factor).includes(column)).join(" * ") || [];
  });
  return written(sides(formula)[0], terms.includes(".") ? [...terms, `- ${quoted(column)}`] : terms);
}

/** Whether the column is a term by itself, and so enters as it is stored. */
export const isOwnTerm = (formula: string, column: string) => termsOf(formula).includes(quoted(column));

export function withFactor(formula: string, column: string): string {
  const terms = termsOf(formula).map((term) => (term === quoted(column) ? `factor(${term})` : term));
  return written(sides(formula)[0], terms);
}

export function withResponse(formula: string, column: string): string {
  const terms = termsOf(withoutPredictor(formula, column)).filter((term) => !subtracts(term, column));
  return written(quoted(column), terms);
}

export function formulaOf(response: string, predictors: string[]): string {
  return written(quoted(response), predictors.map(quoted));
}
