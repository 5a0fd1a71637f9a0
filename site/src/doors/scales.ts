// The order of answers in words.
import type { DataSpec } from "../api.js";
import type { Column } from "./columns.js";

/** Common rating scales, from lowest to highest. Answers that stand for the same rung share it. */
const knownScales = [
  "strongly disagree, disagree, somewhat disagree|slightly disagree, neutral|undecided|neither|neither agree nor disagree, somewhat agree|slightly agree, agree, strongly agree",
  "never, almost never, rarely|seldom, occasionally, sometimes, often|frequently, usually|very often, almost always, always",
  "not at all, a little|a little bit|slightly, somewhat, moderately, quite a bit|very|a lot, very much, extremely",
  "not at all, several days, more than half the days, nearly every day",
  "very dissatisfied, dissatisfied, neutral, satisfied, very satisfied",
  "very unlikely, unlikely, neutral, likely, very likely",
  "very poor|very bad, poor|bad, fair|average, good, very good, excellent",
  "none|absent, mild, moderate, severe|marked, very severe",
  "none, very low, low|small, medium|moderate|middle, high|large, very high",
].map((scale) => scale.split(", ").map((rung) => rung.split("|")));

/** The words in order, if they are numbered or all belong to one common scale. */
export function knownOrder(words: string[]): string[] | undefined {
  const plain = (word: string) => word.toLowerCase().replace(/[\s_-]+/g, " ");
  const rankings = [
    (word: string) => Number.parseFloat(word),
    ...knownScales.map((scale) => (word: string) => {
      const rung = scale.findIndex((answers) => answers.includes(plain(word)));
      return rung < 0 ? Number.NaN : rung;
    }),
  ];
  const rank = rankings.find((of) => new Set(words.map(of).filter(Number.isFinite)).size === words.length);
  return rank && [...words].sort((a, b) => rank(a) - rank(b));
}

/** Columns that share answers, and so share one order. */
export interface Scale {
  columns: string[];
  words: string[];
}

/** The scales of the columns whose words the file gives no order. */
export function scalesOf(columns: Column[]): Scale[] {
  let scales: Scale[] = [];
  for (const { name, type, values, ordered } of columns) {
    if (type !== "text" || !values || ordered) continue;
    const shared = scales.filter(({ words }) => words.some((word) => values.includes(word)));
    const joined = {
      columns: [...shared.flatMap((scale) => scale.columns), name],
      words: [...new Set([...shared.flatMap((scale) => scale.words), ...values])],
    };
    scales = [...scales.filter((scale) => !shared.includes(scale)), joined];
  }
  return scales;
}

/** The order that the job gives a scale, if it gives every column the same one and leaves out no word. */
export function orderIn(levels: DataSpec["levels"] = {}, { columns, words }: Scale): string[] | undefined {
  const [first, ...others] = columns.map((name) => (Object.hasOwn(levels, name) ? levels[name].map(String) : []));
  const whole = words.every((word) => first.includes(word)) && others.every((own) => String(own) === String(first));
  return whole ? first.filter((word) => words.includes(word)) : undefined;
}

export function withOrder(levels: DataSpec["levels"], { columns }: Scale, order: string[]): DataSpec["levels"] {
  return { ...levels, ...Object.fromEntries(columns.map((name) => [name, order])) };
}

/** The levels, with an order for each scale that lacks one and whose words show it. */
export function withKnownOrders(levels: DataSpec["levels"], columns: Column[]): DataSpec["levels"] {
  return scalesOf(columns).reduce((all, scale) => {
    if (orderIn(all, scale)) return all;
    const given = scale.columns.map((name) => orderIn(all, { ...scale, columns: [name] })).find(Boolean);
    const order = given ?? knownOrder(scale.words);
    return order ? withOrder(all, scale, order) : all;
  }, levels);
}
