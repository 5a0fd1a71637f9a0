// What people read: the summary, and the progress line.
import type { Progress, Result, SummaryRow } from "../result.js";

/** Column names come from files, and a terminal would obey the control characters in them. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\uFFFD");
}

export function figure(value: number, digits = 4): string {
  if (!Number.isFinite(value)) return "NA";
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e9)) return value.toExponential(digits - 1);
  return size >= 10 ** digits ? value.toFixed(0) : value.toPrecision(digits);
}

const fixed = (value: number, decimals: number) => (Number.isFinite(value) ? value.toFixed(decimals) : "NA");

/** Enough digits to show what the sd resolves, so that 1000.001 ± 0.001 isn't printed as 1000. */
function location(value: number, { sd }: SummaryRow): string {
  const needed = Math.ceil(Math.log10(Math.abs(value) / sd)) + 2;
  return figure(value, Number.isFinite(needed) ? Math.min(Math.max(needed, 4), 15) : 4);
}

const COLUMNS: Record<string, (row: SummaryRow) => string> = {
  "": (row) => row.label,
  mean: (row) => location(row.mean, row),
  sd: (row) => figure(row.sd),
  "2.5%": (row) => location(row.q025, row),
  "50%": (row) => location(row.q50, row),
  "97.5%": (row) => location(row.q975, row),
  "bulk ESS": (row) => fixed(row.essBulk, 0),
  "tail ESS": (row) => fixed(row.essTail, 0),
  "R-hat": (row) => fixed(row.rhat, 3),
};

const SELECTION_COLUMNS: typeof COLUMNS = {
  inclusion: (row) => (row.inclusion === undefined ? "" : fixed(row.inclusion, 3)),
  evidence: (row) => row.evidence ?? "",
};

/** Lines up rows under their titles: the first column on the left, and the rest on the right. */
export function tableLines<Row>(columns: Record<string, (row: Row) => string>, rows: Row[]): string[] {
  const padded = Object.entries(columns).map(([title, cell], index) => {
    const cells = [title, ...rows.map(cell)];
    const width = cells.reduce((widest, text) => Math.max(widest, text.length), 0);
    return cells.map((text) => (index === 0 ? text.padEnd(width) : text.padStart(width)));
  });
  return padded[0].map((_, row) =>
    padded
      .map((cells) => cells[row])
      .join("  ")
      .trimEnd(),
  );
}

/** The summary lists this many of the rows that were set aside, and the result has them all. */
const MOST_SET_ASIDE = 10;

function setAsideLines({ setAside = [] }: Result): string[] {
  if (setAside.length === 0) return [];
  const lightest = [...setAside].sort((a, b) => a.weight - b.weight).slice(0, MOST_SET_ASIDE);
  const listed = lightest.sort((a, b) => a.line - b.line).map(({ line, weight }) => `${line} (${fixed(weight, 2)})`);
  const more = setAside.length > listed.length ? `, and ${setAside.length - listed.length} more` : "";
  const count = setAside.length === 1 ? "1 row" : `${setAside.length} rows`;
  return ["", `Set aside      ${count}, by line (and weight): ${listed.join(", ")}${more}`];
}

export function summaryText(result: Result): string {
  const { job, data, summary, sampler, calibration, learningRate } = result;
  const selects = summary.some((row) => row.inclusion !== undefined);
  const model = typeof job.model === "object" ? job.model : {};
  const lines = [
    ...(model.formula ? [`Formula        ${model.formula} (${model.family})`] : []),
    `Data           ${data.observations} observations`,
    `Loss           ${job.loss?.kind}`,
    `Learning rate  ${figure(learningRate)} (${calibration.method})`,
    `Sampler        ${sampler.kind}, ${job.sampler?.chains} × ${job.sampler?.draws} draws, seed ${job.seed}`,
    "",
    ...tableLines({ ...COLUMNS, ...(selects ? SELECTION_COLUMNS : {}) }, summary),
    ...setAsideLines(result),
  ];
  return printable(`${lines.join("\n")}\n`);
}

const BAR = 24;

export function showProgress({ phase, fraction, warnings = [] }: Progress): void {
  for (const { message } of warnings) process.stderr.write(`\r\x1b[KWarning: ${printable(message)}\n`);
  const filled = Math.round(BAR * fraction);
  const percent = String(Math.floor(100 * fraction)).padStart(3);
  process.stderr.write(`\r${phase.padEnd(10)}${"█".repeat(filled)}${"░".repeat(BAR - filled)} ${percent}%`);
}

export function clearProgress(): void {
  process.stderr.write("\r\x1b[K");
}
