import type { Result, SummaryRow } from "../result.js";
import { escapeHtml, heatMap, histogram, traces } from "./sketches.js";

const STYLE = `.genbayes-report { overflow-x: auto; font-size: 14px }
.genbayes-report table { border-collapse: collapse; width: auto; margin: 0; table-layout: auto; font-variant-numeric: tabular-nums }
.genbayes-report :is(th, td) { padding: 3px 8px; text-align: right; vertical-align: middle; white-space: nowrap; border-bottom: 1px solid #8884 }
.genbayes-report th:first-child { text-align: left }
.genbayes-report td svg { display: block; max-width: none }
.genbayes-report p { margin: 8px 0 }
.genbayes-report .genbayes-warning { border-left: 3px solid #b9800f; padding-left: 8px }`;

const fixed = (value: number, decimals: number) =>
  Number.isFinite(value) ? value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "") : "–";

/** To the decimal place that shows two digits of the sd. */
function location(value: number, sd: number): string {
  const decimals = 1 - Math.floor(Math.log10(sd));
  if (decimals <= 7 && Math.abs(value) < 1e7) return fixed(value, Math.max(0, decimals));
  return Number.isFinite(value) ? String(Number(value.toPrecision(4))) : "–";
}

type Column = [title: string, cell: (row: SummaryRow, chains: Float64Array[]) => string];

function columnsFor(rows: SummaryRow[]): Column[] {
  const inclusion: Column = ["Inclusion", (row) => fixed(row.inclusion ?? Number.NaN, 2)];
  return [
    ["Mean", (row) => location(row.mean, row.sd)],
    ["SD", (row) => location(row.sd, row.sd)],
    ["2.5%", (row) => location(row.q025, row.sd)],
    ["97.5%", (row) => location(row.q975, row.sd)],
    ...(rows.some((row) => row.inclusion !== undefined) ? [inclusion] : []),
    ["Bulk ESS", (row) => fixed(row.essBulk, 0)],
    ["R-hat", (row) => fixed(row.rhat, 3)],
    ["Posterior", histogram],
    ["Chains", traces],
  ];
}

/** A fragment of HTML with the summary's first rows, their plots and the warnings. It holds no script and no data. */
export function reportHtml(result: Result, mostRows = 30): string {
  const { job, data, summary, sampler, calibration, learningRate } = result;
  const shown = summary.slice(0, mostRows);
  const columns = columnsFor(shown);
  const line = (row: SummaryRow) => {
    const cells = columns.map(([, cell]) => `<td>${cell(row, result.draws[row.name])}</td>`);
    return `<tr><th scope="row">${escapeHtml(row.label)}</th>${cells.join("")}</tr>`;
  };
  const titles = ["Parameter", ...columns.map(([title]) => title)].map((title) => `<th scope="col">${title}</th>`);
  const method =
    `${data.observations} observations. Loss: ${job.loss?.kind ?? "the model's default"}. ` +
    `Learning rate: ${Number(learningRate.toPrecision(3))} (${calibration.method}). ` +
    `Sampler: ${sampler.kind}, ${job.sampler?.chains} × ${job.sampler?.draws} draws, seed ${job.seed}.`;
  return [
    `<div class="genbayes-report"><style>${STYLE}</style>`,
    `<p>${escapeHtml(method)}</p>`,
    ...result.warnings.map(({ message }) => `<p class="genbayes-warning"><b>Warning.</b> ${escapeHtml(message)}</p>`),
    ...result.networks.map((network) => heatMap(network, summary)),
    `<table><thead><tr>${titles.join("")}</tr></thead><tbody>${shown.map(line).join("\n")}</tbody></table>`,
    "<p><small>Each row's plots span its 95% interval and a little more. A vertical line marks 0.</small></p>",
    shown.length < summary.length ? `<p>These are the first ${shown.length} of ${summary.length} rows.</p>` : "",
    "</div>",
  ].join("\n");
}
