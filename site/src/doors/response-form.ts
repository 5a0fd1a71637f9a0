import { html, nothing } from "lit";
import type { Family, ModelSpec } from "../api.js";
import { formulaEditor } from "../editor/lazy.js";
import { shorten } from "../format.js";
import { modelSpec } from "../jobs.js";
import { families } from "../words.js";
import { asOptions, type Option, patched, selectField, switchField, textField } from "../workbench/fields.js";
import { checkNotes } from "../workbench/notes.js";
import { orderFields } from "../workbench/order.js";
import type { Store } from "../workbench/store.js";
import { type Column, columnsOf, mayBeCodes, suggestFamily } from "./columns.js";
import {
  isOwnTerm,
  namesIn,
  responseOf,
  usesPredictor,
  withFactor,
  withoutPredictor,
  withPredictor,
  withResponse,
} from "./formula-text.js";
import { withKnownOrders } from "./scales.js";
import { ticks } from "./ticks.js";

const responseIn = (formula: string, columns: Column[]) => columns.find(({ name }) => name === responseOf(formula));

function editModel(store: Store, change: Partial<ModelSpec>): void {
  store.editJob({ model: patched(modelSpec(store.work.job), change) });
}

/** A new response brings its own family. Half a name, as it is typed, changes nothing but the text. */
function setFormula(store: Store, formula: string, columns: Column[]): void {
  const { job } = store.work;
  const [before, after] = [responseOf(modelSpec(job).formula ?? ""), responseOf(formula)];
  const response = responseIn(formula, columns);
  const changed = before !== after && (response || after.includes("("));
  editModel(store, changed ? { formula, family: response && suggestFamily(response).family } : { formula });
  if (changed && response?.type === "text") store.editData({ levels: withKnownOrders(job.data?.levels, [response]) });
}

function familyField(store: Store, response: Column | undefined) {
  const family = modelSpec(store.work.job).family ?? store.findings.inspection?.family ?? "gaussian";
  const options = Object.entries(families).map(([name, words]): Option => [name, `${words.response} (${name})`]);
  const suggested = response && suggestFamily(response);
  const hint =
    suggested &&
    `Suggested${suggested.family === family ? "" : `: ${suggested.family}`}, as ${response.name} ${suggested.because}.`;
  return selectField("Kind of response", family, options, (name) => editModel(store, { family: name as Family }), hint);
}

function factorOffers(formula: string, columns: Column[], edit: (formula: string) => void) {
  const coded = columns.filter((column) => mayBeCodes(column) && isOwnTerm(formula, column.name));
  const offer = ({ name }: Column) =>
    html`<button aria-label="Read ${name} as categories" @click=${() => edit(withFactor(formula, name))}>${shorten(name, 20)}</button>`;
  return coded.length
    ? html`<div class="likely"><span class="hint">Read as categories, not amounts:</span>${coded.map(offer)}</div>`
    : nothing;
}

function robustSwitch(store: Store) {
  const { loss } = store.work.job;
  // A result's job names the loss that `robust` chose.
  const on = loss?.kind === "robust" || loss?.kind === "beta" || loss?.weight === "robust";
  const set = (robust: boolean) =>
    store.editJob({ loss: { kind: robust ? "robust" : "auto" }, learningRate: undefined });
  return switchField("Resist outliers", on, "Follow the bulk of the rows, and mark those set aside.", set);
}

export function responseForm(store: Store) {
  const { preview, modelProblem } = store.findings;
  const { formula = "", family } = modelSpec(store.work.job);
  const columns = columnsOf(preview);
  const names = columns.map(({ name }) => name);
  const response = responseIn(formula, columns);
  const edit = (text: string) => setFormula(store, text, columns);

  const taken = [...(response ? [response.name] : namesIn(responseOf(formula))), store.work.job.data?.frequency];
  const offered = columns.filter(({ name, labels }) => !taken.includes(name) && !labels).map(({ name }) => name);
  const tick = (chosen: string[], on: boolean) => {
    const changed = chosen.filter((name) => usesPredictor(formula, name) !== on);
    edit(changed.reduce(on ? withPredictor : withoutPredictor, formula));
  };
  const choose = (name: string) => names.includes(name) && edit(withResponse(formula, name));
  return html`<section class="panel" aria-labelledby="model-heading">
    <h2 id="model-heading">Regression <a href="manual/formulas.html">Formulas</a></h2>
    ${selectField("Response", responseOf(formula), asOptions(names), choose)} ${familyField(store, response)}
    ${family === "ordinal" && response ? orderFields(store, [response.name]) : nothing}
    ${ticks(
      "Predictors",
      offered,
      offered.filter((name) => usesPredictor(formula, name)),
      tick,
    )}
    ${factorOffers(formula, columns, edit)}
    <div class="field">
      <span>Formula <span class="hint">Type here for more: <code>a * b</code>, <code>log(x)</code>, <code>poly(x, 2)</code></span></span>
      ${formulaEditor({ source: formula, problem: modelProblem, onEdit: edit, onRun: () => store.run() }, names)}
    </div>
    ${checkNotes(store, modelProblem)} ${robustSwitch(store)}
  </section>`;
}

/** The dispersion's formula, and the text that the formulas become. */
export function formulaExtras(store: Store) {
  const { job } = store.work;
  const { inspection, preview, modelProblem } = store.findings;
  const dispersion = textField("Formula for the spread", modelSpec(job).dispersion ?? "", "Such as ~ x", (text) =>
    editModel(store, { dispersion: text || undefined }),
  );
  if (!inspection || modelProblem) return dispersion;

  const { source, columns = {} } = inspection;
  const added = Object.values(columns)
    .flat()
    .filter((name) => !preview?.columns.some((column) => column.name === name));
  const edit = () => {
    Object.assign(store, { door: "model", behindDoors: { response: job } });
    store.editJob({ model: { source } });
  };
  return html`${dispersion}
    <div class="field"><span>The formula as a model, with its priors</span><pre class="editor model-text" tabindex="0">${source}</pre></div>
    ${
      added.length
        ? html`<p class="hint">To edit this text and fit it, first add these columns to your table: ${added.join(", ")}.</p>`
        : html`<div class="actions"><button @click=${edit}>Edit the model's text</button></div>`
    }`;
}
