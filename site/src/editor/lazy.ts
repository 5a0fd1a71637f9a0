import { html } from "lit";
import type { Problem } from "../engine.js";

interface EditorProps {
  source: string;
  problem: Problem | undefined;
  onEdit(source: string): void;
  onRun(): void;
}

/** The editor, or the plain source until editor.ts has loaded: the first posterior doesn't wait for it. */
export function modelEditor({ source, problem, onEdit, onRun }: EditorProps) {
  if (!customElements.get("genbayes-editor")) return html`<pre class="editor">${source}</pre>`;
  const edit = (event: CustomEvent<string>) => onEdit(event.detail);
  return html`<genbayes-editor class="editor" .source=${source} .problem=${problem} @edit=${edit} @run=${onRun}></genbayes-editor>`;
}

export function formulaEditor({ source, problem, onEdit, onRun }: EditorProps, columns: string[]) {
  if (!customElements.get("genbayes-formula")) return html`<pre class="editor formula">${source}</pre>`;
  const edit = (event: CustomEvent<string>) => onEdit(event.detail);
  return html`<genbayes-formula class="editor formula" .source=${source} .problem=${problem} .columns=${columns} @edit=${edit} @run=${onRun}></genbayes-formula>`;
}

export function loadEditor(): Promise<unknown> {
  return import("./editor.js");
}
