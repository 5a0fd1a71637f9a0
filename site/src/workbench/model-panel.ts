import { html } from "lit";
import type { ModelSpec } from "../api.js";
import { modelEditor } from "../editor/lazy.js";
import { modelSpec } from "../jobs.js";
import { asOptions, numberField, type Option, patched, selectField } from "./fields.js";
import { errorNote } from "./notes.js";
import type { Store } from "./store.js";

const variablesOf = (source: string) => String(source.match(/^\s*(data|given)\b[^#\n]*/gm)).replace(/\s/g, "");

/** Another model may need another method, so its own loss or `auto` takes over. The columns do if its variables differ. */
export function replaceModel(store: Store, model: string | ModelSpec): void {
  const { job } = store.work;
  // A model of the reader's own exists nowhere else, so it stays behind as saved work.
  if (modelSpec(job).source !== undefined) store.keeper.startAfresh();
  const unmapped = job.data && patched(job.data, { columns: undefined, transform: undefined, intercept: undefined });
  const data = variablesOf(store.source) === variablesOf(store.sourceOf({ model })) ? job.data : unmapped;
  const loss = /^\s*loss\s+[a-z]/m.test(store.sourceOf({ model })) ? undefined : ({ kind: "auto" } as const);
  store.door = "model";
  store.editJob({ model, data, loss, learningRate: undefined, sampler: undefined });
}

export function modelPanel(store: Store) {
  const { inspection, modelProblem } = store.findings;
  const spec = modelSpec(store.work.job);
  const builtin = store.models.find((model) => model.name === spec.name);
  const options: Option[] = asOptions(store.models.map((model) => model.name));
  if (spec.name === undefined) options.unshift(["", "Your own model"]);

  const edit = (source: string) => {
    const declared = Array.from(source.matchAll(/^\s*const\s+(\w+)/gm), (match) => match[1]);
    const kept = Object.entries(spec.constants ?? {}).filter(([name]) => declared.includes(name));
    store.editJob({
      model: patched<ModelSpec>({ source }, { constants: kept.length ? Object.fromEntries(kept) : undefined }),
    });
  };
  const constant = ([name, value]: [string, number]) =>
    numberField(name, spec.constants?.[name], String(value), (chosen) =>
      store.editJob({ model: { ...spec, constants: patched(spec.constants, { [name]: chosen }) } }),
    );

  return html`<section class="panel" aria-labelledby="model-heading">
    <h2 id="model-heading">Model <a href="manual/language.html">The language</a></h2>
    ${selectField("Built-in model", spec.name ?? "", options, (name) => replaceModel(store, name), builtin?.about)}
    ${modelEditor({ source: store.source, problem: modelProblem, onEdit: edit, onRun: () => store.run() })}
    ${errorNote(store, modelProblem)}
    <div class="fields">${Object.entries(inspection?.constants ?? {}).map(constant)}</div>
  </section>`;
}
