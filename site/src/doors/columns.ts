// What a table's columns are likely to be for. These are only suggestions: each is shown in a control that changes it.
import type { Family, TablePreview } from "../api.js";
import type { ItemKind } from "./doors.js";

export type Column = TablePreview["columns"][number];

export const columnsOf = (preview: TablePreview | undefined): Column[] => preview?.columns ?? [];

/** 0 to 10 is the longest scale that is commonly read as ordered categories. */
const mostScores = 11;
/** With fewer groups than this, a column is a predictor, and can't calibrate intervals. */
const fewestGroups = 5;
/** With more labels than this, a column more likely names groups than a predictor's categories. */
const mostCategories = 12;
const fewestItems = 5;

const groupWords =
  /^(id|subject|subj|patient|participant|person|respondent|site|school|class|classroom|cluster|family|household|clinic|centre|center|hospital|village|firm|country|state|region|plot|block|batch|litter|chick|animal|team)$/;
const timeWords = /^(time|date|year|yr|quarter|month|week|day|hour|wave|period|t)$/;
const responseWords = /^(y|outcome|response|target|result|count)$/;

const wordsOf = (name: string) =>
  name
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .split(/[^\p{L}\p{N}]+/u);
const isCalled = ({ name }: Column, words: RegExp) => wordsOf(name).some((word) => words.test(word));
const isNumeric = ({ type }: Column) => type === "number" || type === "integer";
const varies = (column: Column) => column.distinct > 1 && !column.labels;

export const hasTwoValues = (column: Column) => column.distinct === 2;

/** Surveys code a missing answer as a negative number, or as 77, 88, 99 and the like. */
const leastCode = 77;

function isScoresAndCodes({ values = [] }: Column): boolean {
  const scores = values.map(Number).filter((value) => value >= 0 && value < leastCode);
  return scores.length > 1 && scores.length >= values.length - 2 && Math.max(...scores) < mostScores;
}

/** A few whole numbers may be codes for categories, such as the arms or the doses of a trial. */
export const mayBeCodes = ({ type, distinct }: Column) => type === "integer" && distinct > 2 && distinct <= mostScores;

/** Yes/no, a few words, or a few whole numbers. */
export function isScale(column: Column): boolean {
  const [least, greatest] = column.range ?? [0, 0];
  if (column.type === "integer")
    return hasTwoValues(column) || greatest - least < mostScores || isScoresAndCodes(column);
  return (column.type === "logical" || column.type === "text") && column.distinct <= mostScores;
}

export function likelyGroups(columns: Column[], rows: number): Column[] {
  const repeats = ({ distinct, type }: Column) =>
    (type === "text" || type === "integer") && distinct >= fewestGroups && distinct <= rows / 1.5;
  const hasManyLabels = ({ type, distinct }: Column) => type === "text" && distinct > mostCategories;
  return columns.filter((column) => repeats(column) && (isCalled(column, groupWords) || hasManyLabels(column)));
}

/** A table of counts, as R writes one, says in this column how often each row occurred. */
export function likelyFrequency(columns: Column[]): Column | undefined {
  return columns.find(({ name, type }) => name === "Freq" && type === "integer");
}

export function likelyTimes(columns: Column[]): Column[] {
  return columns.filter(
    (column) => column.distinct > 2 && (column.type === "date" || (isNumeric(column) && isCalled(column, timeWords))),
  );
}

/** The columns that are measurements or a few categories, and don't name rows or groups. */
export function likelyVariables(columns: Column[], rows: number): Column[] {
  const groups = likelyGroups(columns, rows);
  const usable = (column: Column) => column.type !== "text" || column.distinct <= mostCategories;
  return columns.filter((column) => varies(column) && usable(column) && !groups.includes(column));
}

/** A column that is named as a response, or else the last measurement, or else the first category. */
export function likelyResponse(columns: Column[], rows: number): Column | undefined {
  const variables = likelyVariables(columns, rows).reverse();
  const times = likelyTimes(columns);
  const measured = variables.filter((column) => isNumeric(column) && !times.includes(column));
  return (
    variables.find((column) => isCalled(column, responseWords)) ??
    measured.find((column) => !isScale(column)) ??
    measured[0] ??
    variables.at(-1) ??
    columns[0]
  );
}

export function suggestFamily(column: Column): { family: Family; because: string } {
  const [least] = column.range ?? [];
  if (hasTwoValues(column)) return { family: "binomial", because: "has two values" };
  if (column.type === "text") return { family: "ordinal", because: "holds words" };
  if (column.type === "integer" && least === 0)
    return { family: "negative-binomial", because: "holds whole numbers from 0" };
  if (column.type === "integer" && least === 1 && isScale(column))
    return { family: "ordinal", because: "looks like a rating" };
  return { family: "gaussian", because: "holds numbers" };
}

/** The most columns that are answers of one sort: scores, yes/no, or words that share a vocabulary. */
function answers(variables: Column[]): Column[] {
  const scales = variables.filter(isScale);
  const alike = (a: Column, b: Column) =>
    a.type === b.type &&
    hasTwoValues(a) === hasTwoValues(b) &&
    (a.type !== "text" || a.values?.some((value) => b.values?.includes(value)));
  const sorts = scales.slice(0, 50).map((a) => scales.filter((b) => alike(a, b)));
  return sorts.reduce((most, sort) => (sort.length > most.length ? sort : most), []);
}

export function likelyItems(columns: Column[], rows: number): Column[] {
  const variables = likelyVariables(columns, rows);
  const [scales, measures] = [answers(variables), variables.filter((column) => isNumeric(column) && !isScale(column))];
  return scales.length >= measures.length ? scales : measures;
}

export const itemKindFor = (items: Column[]): ItemKind => (items.every(isScale) ? "ordinal" : "gaussian");

export function isQuestionnaire(columns: Column[], rows: number): boolean {
  const items = answers(likelyVariables(columns, rows)).length;
  return items >= fewestItems && items >= 0.7 * columns.length;
}
