// Warnings and errors as the workbench shows them: in the form's words, with a button for each setting that mends them.
import { html, nothing } from "lit";
import type { Result, Warning } from "../api.js";
import { doorOf } from "../doors/doors.js";
import type { Problem } from "../engine.js";
import { problemNote, warningNotes } from "../parts.js";
import { forTheForm } from "./form-words.js";
import { type Mend, mendsFor } from "./mends.js";
import type { Store } from "./store.js";

/** A mend for what a fit said also fits again. */
function offers(store: Store, message: string, refit: boolean) {
  const { job, current, stale } = store.work;
  // Only the result knows how many draws were taken by default.
  const draws = stale ? undefined : current?.result.job.sampler?.draws;
  const known = draws ? { ...job, sampler: { draws, ...job.sampler } } : job;
  const apply = ({ change }: Mend) => {
    store.editJob(change);
    if (change.model) store.door = doorOf(store.work.job);
    if (!refit) return;
    store.run();
    document.querySelector<HTMLElement>("#results")?.focus({ preventScroll: true });
  };
  const buttons = mendsFor(message, known).map(
    (mend) => html`<button class="wraps" @click=${() => apply(mend)}>${mend.label}</button>`,
  );
  return buttons.length ? html`<span class="offers">${buttons}</span>` : nothing;
}

export function errorNote(store: Store, problem: Problem | undefined, refit = false) {
  return problem ? problemNote(forTheForm(problem), offers(store, problem.message, refit)) : nothing;
}

function mendable(store: Store, warnings: Warning[], refit: boolean) {
  return warnings.map((warning) => warningNotes([forTheForm(warning)], () => offers(store, warning.message, refit)));
}

/** What is known to be wrong before the job runs. Beside an error, warnings would be about an earlier job. */
export function checkNotes(store: Store, problem: Problem | undefined) {
  return problem ? errorNote(store, problem) : mendable(store, store.findings.inspection?.warnings ?? [], false);
}

/** Once the job has changed, a mend for the old one may no longer suit it. */
export function resultNotes(store: Store, { warnings }: Result) {
  return store.work.stale ? warningNotes(warnings.map(forTheForm)) : mendable(store, warnings, true);
}
