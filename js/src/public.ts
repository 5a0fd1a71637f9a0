// What the package exports in a page and in Node alike.
export type * from "./analysis-types.js";
export { type RankedEdge, rankEdges } from "./edges.js";
export type * from "./engine-types.js";
export { GenbayesError } from "./errors.js";
export * from "./exports/index.js";
export type * from "./job.js";
export type * from "./result.js";
