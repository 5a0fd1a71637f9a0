import { html, nothing } from "lit";
import type { DataSpec, Effect, Prediction, Result } from "../../api.js";
import { download } from "../../download.js";
import { valueIn } from "../../element.js";
import { fileName, shorten, significant, toSpread } from "../../format.js";
import { dataFromBytes } from "../../jobs.js";
import { problemNote, progressLine, table } from "../../parts.js";
import { fileButton } from "../fields.js";
import type { Screen } from "./view.js";

interface Predicted {
  expected: Prediction[];
  fresh: Prediction[];
  /** The lines of the text that held the rows, where it was text. */
  lines?: string[];
}

/** What the reader typed for each result. */
const typed = new WeakMap<Result, string>();

const cell = (text: string) => (/[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
const csv = (rows: string[][]) => rows.map((row) => `${row.map(cell).join(",")}\n`).join("");

/** Three rows to start from: the first predictor over its range, and the others at typical values. */
function firstRows([first]: Effect[]): string {
  if (!first) return "";
  const last = first.at.length - 1;
  const places = [...new Set([0, Math.floor(last / 2), last])];
  const shown = (value: number | string) => String(typeof value === "number" ? Number(value.toPrecision(4)) : value);
  const rows = places.map((i) => [first.labels?.[i] ?? first.at[i], ...Object.values(first.held)].map(shown));
  return csv([[first.predictor, ...Object.keys(first.held)], ...rows]);
}

function start(screen: Screen, data: DataSpec) {
  screen.task("predictions")?.stop();
  return screen.start<Predicted>("predictions", async (engine, options) => ({
    expected: await engine.predict(screen.result, data, options),
    fresh: await engine.predict(screen.result, data, { ...options, kind: "response" }),
    lines: /^\s*[[{]/.test(data.text ?? "") ? undefined : data.text?.split(/\r\n?|\n/),
  }));
}

function asCsv({ expected, fresh }: Predicted): string {
  const categories = Object.keys(expected.find((row) => row.probabilities)?.probabilities ?? {});
  const rows = expected.map(({ line, mean, sd, q025, q975, probabilities }, i) =>
    [line, mean, sd, q025, q975, fresh[i].q025, fresh[i].q975, ...categories.map((name) => probabilities?.[name])].map(
      (value) => (Number.isFinite(value) ? String(value) : ""),
    ),
  );
  const head = [
    "line",
    "mean",
    "sd",
    "q025",
    "q975",
    "new_q025",
    "new_q975",
    ...categories.map((name) => `P(${name})`),
  ];
  return csv([head, ...rows]);
}

function predictionTable(screen: Screen, predicted: Predicted) {
  const all = predicted.expected.map((row, i) => ({ ...row, fresh: predicted.fresh[i] }));
  const nameOf = ({ line }: Prediction) => shorten(predicted.lines?.[line - 1] ?? `Line ${line}`, 48);
  const { items, controls } = screen.page("predictions", all, 25, nameOf);
  const categories = Object.keys(all.find((row) => row.probabilities)?.probabilities ?? {});
  const span = ({ q025, q975, sd }: Prediction) =>
    Number.isNaN(q025)
      ? "–"
      : [q025, q975].map((end) => (Number.isInteger(end) ? significant(end, 9) : toSpread(end, sd))).join(" to ");
  const rows = items.map((row) => [
    nameOf(row),
    toSpread(row.mean, row.sd),
    span(row),
    span(row.fresh),
    ...categories.map((name) => significant(row.probabilities?.[name], 2)),
  ]);
  const save = () => download(`${fileName(screen.store.work.title)}.predictions.csv`, asCsv(predicted));
  return html`${controls} ${table("Predictions", ["Row", "Expected", "Its 95% interval", "95% of new responses", ...categories], rows)}
    <div class="actions"><button @click=${save}>Download the predictions</button></div>`;
}

function form(screen: Screen, effects: Effect[]) {
  const { result, store } = screen;
  const text = typed.get(result) ?? firstRows(effects);
  const task = screen.task<Predicted>("predictions") ?? (text ? start(screen, { text, header: true }) : undefined);
  const predict = (data: DataSpec) => store.attempt(() => start(screen, data));
  const fromFile = async (file: File) => {
    const data = dataFromBytes(new Uint8Array(await file.arrayBuffer()));
    typed.set(result, "");
    predict(data);
  };
  return html`<label class="field"><span>New rows <span class="hint">Type or paste a table that has the predictors' columns</span></span>
      <textarea class="new-rows" aria-label="New rows" rows="5" spellcheck="false" .value=${text} @input=${(event: Event) => typed.set(result, valueIn(event))}></textarea>
    </label>
    <div class="actions">
      <button class="primary" @click=${() => predict({ text: typed.get(result) ?? text, header: true })}>Predict</button>
      ${fileButton("Predict from a file", fromFile)} ${task?.slow ? progressLine(task.progress) : nothing}
    </div>
    ${problemNote(task?.problem)} ${task?.value ? predictionTable(screen, task.value) : nothing}`;
}

export function showPredictions(screen: Screen) {
  return screen.awaiting(
    "effects",
    (engine, options) => engine.effects(screen.result, options),
    (all) => form(screen, all),
  );
}
