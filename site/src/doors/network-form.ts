import { html, nothing } from "lit";
import type { DataSpec } from "../api.js";
import { modelSpec } from "../jobs.js";
import { asOptions, numberField, type Option, patched, selectField } from "../workbench/fields.js";
import { checkNotes } from "../workbench/notes.js";
import { orderFields } from "../workbench/order.js";
import type { Store } from "../workbench/store.js";
import { columnsOf, hasTwoValues, itemKindFor } from "./columns.js";
import { type ItemKind, itemKindOf, networkName } from "./doors.js";
import { withKnownOrders } from "./scales.js";
import { ticks } from "./ticks.js";

const kinds: Option[] = [
  ["ordinal", "Ratings, yes/no"],
  ["gaussian", "Measurements"],
];
const gaps: Option[] = [
  ["omit", "Leave them out"],
  ["impute", "Keep them"],
];
const constantNames: Record<string, string> = { inclusion: "Prior chance of an edge", slab: "Prior scale of an edge" };

export function networkForm(store: Store) {
  const { job } = store.work;
  const { preview, inspection, modelProblem, dataProblem } = store.findings;
  const columns = columnsOf(preview);
  const mapped = job.data?.columns ?? inspection?.columns;
  const [items, group] = [mapped?.x ?? [], mapped?.group?.[0]];
  const kind = itemKindOf(job) ?? "ordinal";
  const named = (names: string[]) => columns.filter(({ name }) => names.includes(name));

  const set = (chosen: string[], by: string | undefined, as?: ItemKind) => {
    const kept = named(chosen).filter(({ name }) => name !== by);
    // The reader's own choice of kind stands until the items suggest something new.
    const next = as ?? (itemKindFor(kept) === itemKindFor(named(items)) ? kind : itemKindFor(kept));
    store.editJob({
      model: { ...modelSpec(job), name: networkName(next, by !== undefined) },
      data: patched(job.data, {
        columns: { x: kept.map(({ name }) => name), ...(by !== undefined && { group: [by] }) },
        levels: withKnownOrders(job.data?.levels, kept),
        ...(next === "ordinal" && { transform: undefined }),
      }),
    });
  };
  const tick = (names: string[], on: boolean) =>
    set(on ? [...items, ...names] : items.filter((name) => !names.includes(name)), group);
  const offered = columns.filter(({ name, labels }) => name !== group && !labels).map(({ name }) => name);
  const groups = asOptions(columns.filter(hasTwoValues).map(({ name }) => name));
  const keep = (missing: string) => store.editData({ missing: missing as DataSpec["missing"] });
  const hasGaps = job.data?.missing || named(items).some(({ missing }) => missing > 0);
  return html`<section class="panel" aria-labelledby="model-heading">
    <h2 id="model-heading">Network <a href="manual/networks.html">About networks</a></h2>
    ${ticks("Items", offered, items, tick)}
    <div class="fields">
      ${selectField("The items are", kind, kinds, (as) => set(items, group, as as ItemKind))}
      ${selectField("Compare two groups", group ?? "", [["", groups.length ? "No" : "None to compare"], ...groups], (by) => set(items, by || undefined))}
      ${hasGaps ? selectField("Rows with gaps", job.data?.missing ?? "omit", gaps, keep) : nothing}
    </div>
    ${kind === "ordinal" ? orderFields(store, items) : nothing}
    ${items.length < 2 ? html`<p class="note">Tick two or more items. Shift-click ticks a run of them.</p>` : checkNotes(store, modelProblem ?? dataProblem)}
  </section>`;
}

export function networkExtras(store: Store) {
  const spec = modelSpec(store.work.job);
  const constant = ([name, value]: [string, number]) =>
    numberField(constantNames[name] ?? name, spec.constants?.[name], String(value), (chosen) =>
      store.editJob({ model: { ...spec, constants: patched(spec.constants, { [name]: chosen }) } }),
    );
  const edit = () => {
    Object.assign(store, { door: "model", behindDoors: { network: store.work.job } });
    store.changed();
  };
  return html`<div class="fields">${Object.entries(store.findings.inspection?.constants ?? {}).map(constant)}</div>
    <div class="actions"><button @click=${edit}>Edit the model's text</button></div>`;
}
