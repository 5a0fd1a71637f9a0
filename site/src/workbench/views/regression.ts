import { html, nothing } from "lit";
import type { Effect, Prediction } from "../../api.js";
import { plural, whole } from "../../format.js";
import { modelSpec } from "../../jobs.js";
import { summaryTable } from "../../parts.js";
import { coefficientFigures, effectFigures, fittedFigure } from "../../plots/regression.js";
import { checkField } from "../fields.js";
import { predictiveView } from "./checks.js";
import type { Screen } from "./view.js";

const mostListed = 30;
/** Beyond this, a prediction for every row takes longer than the fit, and the plot is a blot. */
const mostFittedRows = 20_000;

const scales: Record<string, string> = {
  binomial: "Coefficients are changes in the log odds.",
  ordinal: "Coefficients are changes in the log odds of a higher category.",
  gaussian: "Coefficients are changes in the response, for one unit of a predictor or from its first category.",
};

function setAsideNote({ result }: Screen) {
  const { setAside, data } = result;
  if (!setAside) return nothing;
  if (setAside.length === 0) return html`<p>No row was set aside.</p>`;
  const lines = setAside.map(({ line }) => line).sort((a, b) => a - b);
  const rest = lines.length > mostListed ? ` and ${whole(lines.length - mostListed)} more` : "";
  const unit = data.format === "delimited" ? "line" : "row";
  return html`<p><strong>${plural(lines.length, "row")} had little say in the fit:</strong> ${unit}${lines.length > 1 ? "s" : ""} ${lines.slice(0, mostListed).join(", ")}${rest} of the file.</p>`;
}

function fittedRows(screen: Screen): Prediction[] | undefined {
  const task = screen.task<Prediction[]>("fitted");
  return (task ?? screen.start("fitted", (engine, options) => engine.predict(screen.result, null, options))).value;
}

function effectPlots(screen: Screen, effects: Effect[]) {
  const { result, run } = screen;
  if (effects.length === 0) return html`<p>The formula has no predictors. Tick some to see their effects.</p>`;
  const { items, key, controls } = screen.page("effects", effects, 8, (effect) => effect.predictor);
  const withRows = screen.choices.values.rows !== "hidden";
  const several = effects.length > 1;
  const fitted = several && withRows && result.data.rows <= mostFittedRows ? fittedRows(screen) : undefined;
  const figures = () => [
    ...effectFigures(items, run, withRows),
    ...(fitted ? [fittedFigure(fitted, effects[0].response, run)] : []),
  ];
  return html`${controls} ${screen.figures([key, fitted, withRows], figures)}
    <div class="under-figures">
      ${checkField("Show the rows", withRows, (on) => screen.choose("rows", on ? "shown" : "hidden"))}
      ${several ? html`<p class="hint">Each band holds the other predictors at typical values, so the rows need not follow it.</p>` : nothing}
    </div>`;
}

/** A regression on one page: the data under the fit, the coefficients, and whether the model could have made the data. */
export function showFit(screen: Screen) {
  const { result } = screen;
  const effects = screen.awaiting(
    "effects",
    (engine, options) => engine.effects(result, options),
    (all) => effectPlots(screen, all),
  );
  const { items, controls } = screen.pageOfRows("coefficients", 25);
  const scale =
    scales[modelSpec(result.job).family ?? ""] ?? "Coefficients are changes in the log of the expected response.";
  // The check can be slow, so the plots above it go first.
  const check = screen.task("effects")?.running ? nothing : predictiveView.render(screen);
  return html`${effects} ${setAsideNote(screen)}
    ${screen.figures([], () => coefficientFigures(screen.runs))} ${controls} ${summaryTable(items, false)}
    <p class="hint">${scale}</p>
    <h3>Could the model have made these data?</h3>
    ${check}`;
}
