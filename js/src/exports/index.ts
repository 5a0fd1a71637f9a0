// A result as text for other programs. Every function is pure, and works in a page and in Node.
export { arvizJson } from "./arviz.js";
export { drawsCsv, summaryCsv } from "./csv.js";
export { parseResult, resultJson } from "./result-json.js";
export { stanCsv } from "./stan.js";
