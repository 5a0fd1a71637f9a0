import { html, nothing, type TemplateResult } from "lit";
import type { Progress, SummaryRow, Warning } from "./api.js";
import type { Problem } from "./engine.js";
import { significant, toSpread, whole } from "./format.js";
import { siteRoot } from "./jobs.js";
import { linePrefix, phases } from "./words.js";

/** The code's entry in the manual. It opens beside the page, so that work that isn't saved stays. */
function entryLink(code: string | undefined) {
  if (!code) return nothing;
  const href = new URL(`manual/messages.html#${encodeURIComponent(code)}`, siteRoot).href;
  return html` <a class="entry" href=${href} target="_blank" rel="noopener" aria-label="More on ${code}">More</a>`;
}

/** `offers` are buttons that mend what the note says. */
export function problemNote(problem: Problem | undefined, offers: unknown = nothing) {
  if (!problem) return nothing;
  const text = `${linePrefix(problem)}${problem.message}`;
  return html`<p class="note error" role="alert">${text}${entryLink(problem.code)}${offers}</p>`;
}

export function warningNotes(warnings: Warning[], offers: (warning: Warning) => unknown = () => nothing) {
  return warnings.map(
    (warning) =>
      html`<p class="note warning"><strong>Warning.</strong> ${warning.message}${entryLink(warning.code)}${offers(warning)}</p>`,
  );
}

export function progressLine(progress: Progress | undefined) {
  const label = phases[progress?.phase ?? "prepare"];
  return html`<span class="progress-line">${label}<progress aria-label=${label} .value=${progress?.fraction ?? 0}></progress></span>`;
}

type Cell = string | TemplateResult;

/** A table whose first column names its rows. A wide one scrolls, by keyboard too. */
export function table(label: string, head: Cell[], rows: Cell[][], kind = "numbers") {
  const row = ([first, ...rest]: Cell[]) =>
    html`<tr><th scope="row">${first}</th>${rest.map((cell) => html`<td>${cell}</td>`)}</tr>`;
  return html`<div class="scroller" role="group" aria-label=${label} tabindex="0">
    <table class=${kind}>
      <thead><tr>${head.map((cell) => html`<th scope="col">${cell}</th>`)}</tr></thead>
      <tbody>${rows.map(row)}</tbody>
    </table>
  </div>`;
}

export function summaryTable(rows: SummaryRow[], diagnostics = true) {
  const flagged = (text: string, poor: boolean) =>
    poor ? html`<mark title="This suggests poor mixing">${text}</mark>` : text;
  const sandwich = diagnostics && rows.some((row) => Number.isFinite(row.sandwichSd));
  const head = ["Parameter", "Mean", "SD", "2.5%", "Median", "97.5%"];
  if (diagnostics) head.push("MCSE", "Bulk ESS", "Tail ESS", "R-hat");
  if (sandwich) head.push("Sandwich SD");
  const selects = rows.some((row) => row.evidence);
  const selection = ({ inclusion, evidence }: SummaryRow) =>
    evidence ? [inclusion?.toFixed(2) ?? "–", evidence] : ["", ""];
  const cells = (row: SummaryRow): Cell[] =>
    [
      row.derived ? html`${row.label} <span class="hint">derived</span>` : row.label,
      ...[row.mean, row.sd, row.q025, row.q50, row.q975].map((value) => toSpread(value, row.sd)),
      significant(row.mcse, 2),
      flagged(whole(row.essBulk), row.essBulk < 400),
      flagged(whole(row.essTail), row.essTail < 400),
      flagged(Number.isFinite(row.rhat) ? row.rhat.toFixed(3) : "–", row.rhat > 1.01),
      toSpread(row.sandwichSd ?? Number.NaN, row.sd),
    ].slice(0, head.length);
  return selects
    ? table(
        "Posterior summary",
        [...head, "Inclusion", "Evidence"],
        rows.map((row) => [...cells(row), ...selection(row)]),
      )
    : table("Posterior summary", head, rows.map(cells));
}
