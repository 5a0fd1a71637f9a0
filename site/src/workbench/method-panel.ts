import { html, nothing } from "lit";
import type { LearningRateMethod, LossKind, LossSpec, SamplerKind, SamplerSpec } from "../api.js";
import { valueIn } from "../element.js";
import { type Choice, learningRates, losses, nameOf, samplers } from "../words.js";
import { numberField, type Option, patched, selectField } from "./fields.js";
import { errorNote } from "./notes.js";
import type { Store } from "./store.js";

type NumberKey<T> = { [K in keyof T]-?: NonNullable<T[K]> extends number ? K : never }[keyof T];
type Setting<T> = [key: NumberKey<T>, label: string, placeholder: string];

const everySampler: Setting<SamplerSpec>[] = [
  ["chains", "Chains", "4"],
  ["draws", "Draws a chain", "1000"],
  ["warmup", "Warm-up", "Automatic"],
];

/** The options of a choice that are numbers, and have a control. */
function settingsOf<T>(choice: Choice | undefined): Setting<T>[] {
  const shown = choice?.options.filter(({ key, title }) => title && key !== "weight") ?? [];
  return shown.map((option) => [option.key as NumberKey<T>, option.title, option.default]);
}

const hasOption = (choice: Choice | undefined, key: string) => choice?.options.some((option) => option.key === key);

function choiceField(
  label: string,
  value: string,
  fitting: string[],
  words: Record<string, Choice>,
  choose: (value: string) => void,
) {
  const options = [...new Set(fitting)].map((key): Option => [key, nameOf(words, key)]);
  if (!fitting.includes(value)) options.push([value, `${nameOf(words, value)} (doesn't fit)`]);
  return selectField(label, value, options, choose, words[value]?.about);
}

function lossFields(store: Store, fitting: LossKind[]) {
  const { loss, sampler } = store.work.job;
  const kind = loss?.kind ?? fitting[0];
  const edit = (change: Partial<LossSpec>) => store.editJob({ loss: patched(loss, change) });
  const choose = (chosen: string) =>
    store.editJob({
      loss: { kind: chosen as LossKind },
      learningRate: undefined,
      sampler: patched<SamplerSpec>({}, { chains: sampler?.chains, draws: sampler?.draws }),
    });
  const weight = html`<div class="field">
    <label><span>Weight</span>
      <input list="weights" placeholder="None" spellcheck="false" .value=${loss?.weight ?? ""} @change=${(event: Event) => edit({ weight: valueIn(event).trim() || undefined })} />
    </label>
    <datalist id="weights"><option value="robust"></option></datalist>
    <p class="hint">Type <code>robust</code> to bound the pull of outliers, or an expression in the data.</p>
  </div>`;
  return html`${choiceField("Loss", kind, fitting, losses, choose)} ${hasOption(losses[kind], "weight") ? weight : nothing}
    <div class="fields">
      ${settingsOf<LossSpec>(losses[kind]).map(([key, label, placeholder]) => numberField(label, loss?.[key], placeholder, (value) => edit({ [key]: value })))}
    </div>`;
}

function rateFields(store: Store, fitting: string[]) {
  const rate = store.work.job.learningRate;
  const spec = typeof rate === "number" ? undefined : rate;
  const method = typeof rate === "number" ? "fixed" : (spec?.method ?? "auto");
  const choose = (chosen: string) =>
    store.editJob({ learningRate: chosen === "fixed" ? 1 : { method: chosen as LearningRateMethod } });
  const resamples = () =>
    numberField("Resamples", spec?.replicates, "Automatic", (replicates) =>
      store.editJob({ learningRate: patched(spec, { replicates }) }),
    );
  return html`${choiceField("Learning rate", method, ["auto", ...fitting, "fixed"], learningRates, choose)}
    <div class="fields">
      ${typeof rate === "number" ? numberField("Rate", rate, "1", (value) => store.editJob({ learningRate: value ?? 1 })) : nothing}
      ${method !== "auto" && hasOption(learningRates[method], "replicates") ? resamples() : nothing}
    </div>`;
}

function samplerFields(store: Store, fitting: SamplerKind[]) {
  const { sampler, seed } = store.work.job;
  const kind = sampler?.kind ?? "auto";
  const choose = (chosen: string) =>
    store.editJob({
      sampler: patched<SamplerSpec>(
        { kind: chosen as SamplerKind },
        { chains: sampler?.chains, draws: sampler?.draws },
      ),
    });
  const setting = ([key, label, placeholder]: Setting<SamplerSpec>) =>
    numberField(label, sampler?.[key], placeholder, (value) =>
      store.editJob({ sampler: patched(sampler, { [key]: value }) }),
    );
  return html`${choiceField("Sampler", kind, ["auto", ...fitting], samplers, choose)}
    <details>
      <summary>Chains, draws and seed</summary>
      <div class="fields">
        ${[...everySampler, ...settingsOf<SamplerSpec>(samplers[kind])].map(setting)} ${numberField("Seed", seed, "1", (value) => store.editJob({ seed: value }))}
      </div>
    </details>`;
}

export function methodFields(store: Store) {
  const { inspection } = store.findings;
  const fields = inspection && [
    lossFields(store, inspection.losses),
    rateFields(store, inspection.learningRates),
    samplerFields(store, inspection.samplers),
  ];
  return fields ?? html`<p class="hint">The choices appear once the model has been read.</p>`;
}

export function methodPanel(store: Store) {
  const { methodProblem } = store.findings;
  return html`<section class="panel" aria-labelledby="method-heading">
    <h2 id="method-heading">Method <a href="manual/losses.html">Which loss?</a></h2>
    ${methodFields(store)} ${errorNote(store, methodProblem)}
  </section>`;
}
