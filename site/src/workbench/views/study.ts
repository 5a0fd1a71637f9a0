import { html, nothing } from "lit";
import type { LearningRateMethod, Study } from "../../api.js";
import { plural, significant, whole } from "../../format.js";
import { problemNote, progressLine, table } from "../../parts.js";
import { coverageFigure } from "../../plots/checks.js";
import { learningRates, nameOf } from "../../words.js";
import { checkField, numberField } from "../fields.js";
import type { Screen, View } from "./view.js";

const rateName = (method: string) => (Number(method) ? `A rate of ${method}` : nameOf(learningRates, method));

function findings(screen: Screen, found: Study) {
  const study = { ...found, methods: found.methods.map((row) => ({ ...row, method: rateName(row.method) })) };
  const studied = screen.result.summary.filter(({ name }) => Object.hasOwn(study.truth, name));
  const { items, key, controls } = screen.pageOfRows("study", 8, studied);
  const percent = (share: number) => (Number.isFinite(share) ? `${(100 * share).toFixed(1)}%` : "–");
  const byParameter = items.flatMap(({ name, label }) =>
    study.methods.flatMap(({ method, parameters }) =>
      parameters
        .filter((row) => row.name === name)
        .map((row) => [
          label,
          method,
          percent(row.coverage),
          percent(row.coverageError),
          significant(row.bias, 2),
          significant(row.width),
        ]),
    ),
  );
  const byMethod = study.methods.map((row) => [
    row.method,
    significant(row.meanLearningRate),
    whole(row.warned),
    whole(row.failed),
  ]);
  return html`${controls} ${screen.figures([found, key], () => [coverageFigure(study, items)])}
    ${table("Coverage", ["Parameter", "Learning rate", "Coverage", "Standard error", "Bias", "Width"], byParameter)}
    ${table("The fits of each method", ["Learning rate", "Mean rate", "Fits that warned", "Fits that failed"], byMethod)}
    <p class="hint">From ${plural(study.datasets, "data set")} of ${plural(study.rows, "row")}.</p>`;
}

export const studyView: View = {
  name: "Study",
  render(screen) {
    const { result, store, choices } = screen;
    const task = screen.task<Study>("study");
    const rate = result.job.learningRate;
    const own = String(typeof rate === "number" ? rate : (rate?.method ?? "auto"));
    const offered = [...new Set([own, "1", ...(store.findings.inspection?.learningRates ?? [])])].filter(
      (method) => method !== "fixed",
    );
    const isOn = (method: string) =>
      (choices.values[`study ${method}`] ?? String([own, "1", "asymptotic"].includes(method))) === "true";
    const number = (name: string) => Number(choices.values[name]) || undefined;
    const field = (label: string, name: string, usual: number) =>
      numberField(label, number(name), String(usual), (value) => screen.choose(name, String(value)));
    const methods = offered.filter(isOn).map((method) => Number(method) || (method as LearningRateMethod));
    const start = () => {
      const truth = Object.fromEntries(result.summary.filter((row) => !row.derived).map((row) => [row.name, row.mean]));
      const design = { methods, datasets: number("datasets") ?? 100, rows: number("rows") };
      screen.start("study", (engine, options) => engine.study(result.job, truth, { ...options, ...design }));
      store.changed();
    };
    const box = (method: string) =>
      checkField(rateName(method), isOn(method), (on) => screen.choose(`study ${method}`, String(on)));
    return html`<p>Can you trust these intervals? The study simulates data sets from the fitted model, fits each one, and counts how often the 95% intervals hold the values that made the data.</p>
      <div class="fields narrow">${field("Data sets", "datasets", 100)} ${field("Rows in each", "rows", result.data.observations)}</div>
      <fieldset><legend>Learning rates to compare</legend><div class="checks">${offered.map(box)}</div></fieldset>
      <div class="waiting">
        <button ?disabled=${methods.length === 0} @click=${task?.running ? () => task.stop() : start}>${task?.running ? "Cancel" : "Run the study"}</button>
        ${task?.running ? progressLine(task.progress) : nothing}
      </div>
      ${problemNote(task?.problem)} ${task?.value ? findings(screen, task.value) : nothing}`;
  },
};
