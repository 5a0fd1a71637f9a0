import { html, nothing } from "lit";
import type { CallOptions, Comparison, Engine, Result } from "../../api.js";
import { plural, toSpread, whole } from "../../format.js";
import { table, warningNotes } from "../../parts.js";
import { swatch } from "../../plots/figure-element.js";
import type { Screen } from "./view.js";

const rules = { crps: "continuous ranked probability score", energy: "energy score" };

/** Tells results apart, so that a comparison is made again when the pinned runs change and not when one is renamed. */
const numbers = new WeakMap<Result, number>();
let numbered = 0;

function numberOf(result: Result): number | undefined {
  if (!numbers.has(result)) numbers.set(result, numbered++);
  return numbers.get(result);
}

function scores({ runs }: Screen, found: Comparison[]) {
  const spread = Math.min(...found.map(({ standardError }) => standardError || Infinity), found[0].score);
  const verdict = ({ difference, standardError }: Comparison) =>
    difference === 0 ? "Best" : difference > 2 * standardError ? "Worse" : "Too close to call";
  const rows = found.map((row, i) => [
    html`${swatch(runs[i])} ${runs[i].label}`,
    ...[row.score, row.difference, row.standardError].map((value) => toSpread(value, spread)),
    verdict(row),
  ]);
  const warnings = found.flatMap((row, i) =>
    row.warnings.map(({ code, message }) => ({ code, message: `${runs[i].label}: ${message}` })),
  );
  const [{ rule, folds, rows: scored }] = found;
  return html`${table("Cross-validated scores", ["Run", "Score", "From the best", "Its standard error", "Verdict"], rows)}
    <p class="hint">The mean ${rules[rule]} of ${whole(scored)} held-out rows, in ${folds} folds. Lower is better. “Worse” is by more than two standard errors.</p>
    ${warnings.length ? html`<details><summary>${plural(warnings.length, "warning")}</summary>${warningNotes(warnings)}</details>` : nothing}`;
}

/** Which of the runs predicts best. It refits each many times, so it waits to be asked. */
export function crossValidation(screen: Screen) {
  const name = `comparison of ${screen.runs.map(({ result }) => numberOf(result))}`;
  const call = (engine: Engine, options: CallOptions) =>
    engine.compare(
      screen.runs.map(({ result }) => result.job),
      options,
    );
  const ask = () => screen.store.attempt(() => screen.start(name, call));
  return html`<h3>Which predicts best?</h3>
    ${screen.task(name) ? screen.awaiting(name, call, (found) => scores(screen, found)) : html`<div class="actions"><button @click=${ask}>Cross-validate the runs</button></div>`}`;
}
