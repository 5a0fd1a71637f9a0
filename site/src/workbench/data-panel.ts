import { html, nothing } from "lit";
import type { DataSpec, Inspection, Reading, TablePreview, Transform } from "../api.js";
import { plural, shorten } from "../format.js";
import { table } from "../parts.js";
import { asOptions, checkField, fileButton, type Option, patched, selectField, textField } from "./fields.js";
import { inFormWords } from "./form-words.js";
import { checkNotes } from "./notes.js";
import { openFile, reread, usePasted } from "./opening.js";
import { orderFields } from "./order.js";
import type { Store } from "./store.js";

type Edit = (change: Partial<DataSpec>) => void;

const delimiters: Option[] = [
  [",", "commas"],
  [";", "semicolons"],
  ["\t", "tabs"],
  ["|", "bars"],
  [" ", "spaces"],
];
const transforms: Option[] = [
  ["", "None"],
  ...asOptions(["log", "sqrt", "standardise", "normal-scores", "log, standardise"]),
];
const formats: Partial<Record<Reading["format"], string>> = {
  json: "a JSON table",
  sav: "an SPSS file",
  dta: "a Stata file",
  parquet: "a Parquet file",
};
const detect: Option = ["", "Detect"];
const previewedColumns = 30;

export function readingInWords(reading: Reading): string {
  if (reading.format in formats) return `Read as ${formats[reading.format]}.`;
  const header = reading.header ? "with a header" : "with no header";
  if (reading.sheet !== undefined) return `Read from the sheet “${reading.sheet}”, ${header}.`;
  const between = delimiters.find(([mark]) => mark === reading.delimiter)?.[1];
  const found = [between && `separated by ${between}`, reading.decimal === "," && "with decimal commas", header];
  return `Read as ${reading.encoding?.toUpperCase().replace("WINDOWS", "Windows") ?? "plain"} text, ${found.filter(Boolean).join(", ")}.`;
}

export function previewTable({ columns, head }: TablePreview, shown = 3, label = "The first rows") {
  const headings = columns
    .slice(0, previewedColumns)
    .map(
      ({ name, type, missing }) =>
        html`${shorten(name, 40)}<small>${type}${missing ? `, ${missing} missing` : ""}</small>`,
    );
  const rows = head.slice(0, shown).map((row) => row.slice(0, previewedColumns).map((cell) => shorten(cell, 24)));
  return table(label, headings, rows, "preview");
}

function variableFields(
  variable: Inspection["variables"][number],
  data: DataSpec,
  mapped: Record<string, string[]>,
  names: string[],
  edit: Edit,
) {
  const { name, role, domain, size } = variable;
  const own = <T>(record: Record<string, T> | undefined) =>
    record && Object.hasOwn(record, name) ? record[name] : undefined;
  const chosen = own(mapped) ?? [];
  const choose = (columns: string[]) => {
    // A column serves one variable, so the others give it up. One that is left with none is inferred again.
    const others = Object.entries(mapped).map(
      ([other, held]) => [other, held.filter((column) => !columns.includes(column))] as const,
    );
    edit({ columns: { ...Object.fromEntries(others.filter(([, held]) => held.length > 0)), [name]: columns } });
  };
  const toggle = (column: string, on: boolean) =>
    choose(names.filter((other) => (other === column ? on : chosen.includes(other))));
  const taken = new Set([
    data.frequency,
    ...Object.entries(mapped).flatMap(([other, columns]) => (other === name ? [] : columns)),
  ]);
  const label = `${name} (${role === "given" ? "covariates" : domain})`;

  const one = () =>
    selectField(label, chosen[0] ?? "", [["", "Choose a column"], ...asOptions(names)], (column) =>
      choose(column ? [column] : []),
    );
  const several = () => html`<div class="field">
    <span>${label}</span>
    <details class="columns">
      <summary><span class="unseen">Columns of ${name}: </span>${chosen.length ? shorten(chosen.join(", "), 80) : "Choose columns"}</summary>
      <div class="actions">
        <button class="quiet" @click=${() => choose(names.filter((column) => !taken.has(column)))}>All unused</button>
        <button class="quiet" @click=${() => choose([])}>None</button>
      </div>
      <div class="checks">${names.map((column) => checkField(column, chosen.includes(column), (on) => toggle(column, on)))}</div>
    </details>
  </div>`;
  const transform = (steps: string) =>
    edit({ transform: patched(data.transform, { [name]: steps ? (steps.split(", ") as Transform[]) : undefined }) });
  const transformable = role === "given" || domain === "real" || domain === "positive" || own(data.transform);
  return html`<div class="fields">
    ${size === 1 ? one() : several()}
    ${transformable ? selectField(`Transform of ${name}`, own(data.transform)?.join(", ") ?? "", transforms, transform) : nothing}
  </div>`;
}

function readingFields(data: DataSpec, names: string[], edit: Edit, read: Edit) {
  const setting = (label: string, key: "delimiter" | "decimal" | "encoding", options: Option[]) =>
    selectField(label, data[key] ?? "", [detect, ...options], (value) => read({ [key]: value || undefined }));
  const header = (value: string) => read({ header: value ? value === "true" : undefined });
  const codes = (text: string) => {
    const listed = text.split(/[,;]/).flatMap((code) => code.trim() || []);
    edit({
      missingCodes: listed.length
        ? listed.map((code) => (Number.isFinite(Number(code)) ? Number(code) : code))
        : undefined,
    });
  };
  return html`<details>
    <summary>Missing values, frequencies and file format</summary>
    <div class="fields">
      ${textField("Codes for missing", data.missingCodes?.join(", ") ?? "", "Such as -99, refused", codes)}
      ${selectField("Frequency column", data.frequency ?? "", [["", "None"], ...asOptions(names)], (name) => edit({ frequency: name || undefined }))}
      ${selectField("Header row", String(data.header ?? ""), [detect, ["true", "Yes"], ["false", "No"]], header)}
      ${setting("Separator", "delimiter", delimiters)}
      ${setting("Decimal mark", "decimal", [
        [".", "1.5"],
        [",", "1,5"],
      ])}
      ${setting("Encoding", "encoding", asOptions(["utf-8", "utf-16le", "utf-16be", "windows-1252"]))}
    </div>
  </details>`;
}

/** Gives the table's columns to a written model's variables. */
function mappingFields(store: Store, data: DataSpec, names: string[], edit: Edit) {
  const { preview, inspection } = store.findings;
  const variables = preview ? (inspection?.variables ?? []) : [];
  const isDeclared = (name: string) => variables.some((variable) => variable.name === name);
  const declared = <T>(settings: Record<string, T> = {}) =>
    Object.fromEntries(Object.entries(settings).filter(([name]) => isDeclared(name)));
  const current = declared({ ...inspection?.columns, ...data.columns });
  // Editing the model can rename a variable, and leave its settings with no control of their own.
  const orphans = variables.length
    ? Object.keys({ ...data.columns, ...data.transform }).filter((name) => !isDeclared(name))
    : [];
  const forget = () => edit({ columns: declared(data.columns), transform: declared(data.transform) });
  const ordinal = variables.filter(({ domain }) => domain === "ordinal").flatMap(({ name }) => current[name] ?? []);
  return html`${variables.map((variable) => variableFields(variable, data, current, names, edit))}
    ${orderFields(store, ordinal)}
    ${data.intercept || variables.some(({ role }) => role === "given") ? checkField("Add an intercept", data.intercept === true, (on) => edit({ intercept: on || undefined })) : nothing}
    ${orphans.length ? html`<button @click=${forget}>Forget the settings of ${shorten(orphans.join(", "), 20)}</button>` : nothing}
    ${checkNotes(store, store.findings.dataProblem)}`;
}

function dataName({ work, findings: { preview } }: Store) {
  const { frequency } = work.job.data ?? {};
  const size = preview && `${plural(preview.rows, "row")}, ${plural(preview.columns.length, "column")}`;
  const sheet = (preview?.sheets?.length ?? 0) > 1 ? `, sheet ${preview?.sheet}` : "";
  return html`<span class="data-name"><strong>${work.dataName}</strong> <span class="hint">${size}${sheet}${frequency && `, counted by ${frequency}`}</span></span>`;
}

function loadedData(store: Store, data: DataSpec) {
  const { preview, inspection } = store.findings;
  const edit: Edit = (change) => store.editData(change);
  const names = preview?.columns.map((column) => column.name) ?? [];
  const read: Edit = (reading) => store.attempt(() => reread(store, reading));
  const written = store.door === "model";
  const notes = ((written ? inspection?.data : undefined) ?? preview)?.notes ?? [];
  const sheets = preview?.sheets ?? [];
  return html`
    ${sheets.length > 1 ? selectField("Sheet", preview?.sheet ?? "", asOptions(sheets), (sheet) => read({ sheet })) : nothing}
    ${preview ? html`${previewTable(preview)}<p class="hint">${[readingInWords(preview), ...notes.map(inFormWords)].join(" ")}</p>` : nothing}
    ${written ? mappingFields(store, data, names, edit) : preview ? nothing : checkNotes(store, store.findings.dataProblem)}
    ${readingFields(data, names, edit, read)}
  `;
}

const pasteDialog = () => document.querySelector<HTMLDialogElement>("#paste");

/** The ways to bring a table, other than dropping it. A page has one of these. */
export function tableSources(store: Store, hint: string) {
  const use = (event: SubmitEvent) => {
    const form = event.target as HTMLFormElement;
    event.preventDefault();
    usePasted(store, String(new FormData(form).get("table")));
    form.reset();
    pasteDialog()?.close();
  };
  return html`<div class="drop">
      <span class="hint">${hint}</span>
      <span class="actions">
        ${fileButton("Choose file", (file) => openFile(store, file))}
        <button @click=${() => pasteDialog()?.showModal()}>Paste</button>
      </span>
    </div>
    <dialog id="paste" aria-label="Paste a table">
      <form @submit=${use}>
        <label class="field"><h2>Paste a table</h2><textarea name="table" rows="10" required spellcheck="false"></textarea></label>
        <div class="actions"><button class="primary">Use these data</button><button type="button" @click=${() => pasteDialog()?.close()}>Cancel</button></div>
      </form>
    </dialog>`;
}

export function dataPanel(store: Store) {
  const { data } = store.work.job;
  const { preview, dataProblem } = store.findings;
  // Behind the first two doors the choices matter more than the table, unless it can't be read.
  const folded = (loaded: DataSpec) =>
    html`<details class="table-card" ?open=${!preview && !!dataProblem}><summary>${dataName(store)}</summary><div>${loadedData(store, loaded)}</div></details>`;
  return html`<section class="panel" aria-labelledby="data-heading">
    <h2 id="data-heading">Data <span>They never leave this device</span></h2>
    ${tableSources(store, data ? "Drop another table" : "Drop a CSV, spreadsheet, SPSS, Stata, Parquet or JSON file")}
    ${data ? (store.door === "model" ? html`${dataName(store)} ${loadedData(store, data)}` : folded(data)) : nothing}
  </section>`;
}
