// What people read: the summary, and the progress line.
import type { Progress, Result, SummaryRow } from "../result.js";

/** Column names come from files, and a terminal would obey the control characters in them. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\uFFFD");
}

function figure(value: number, digits = 4): string {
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

export function summaryText({ job, data, summary, sampler, calibration, learningRate }: Result): string {
  const columns = Object.entries(COLUMNS).map(([title, cell], index) => {
    const cells = [title, ...summary.map(cell)];
    const width = cells.reduce((widest, text) => Math.max(widest, text.length), 0);
    return cells.map((text) => (index === 0 ? text.padEnd(width) : text.padStart(width)));
  });
  const lines = [
    `Data           ${data.observations} observations`,
    `Loss           ${job.loss?.kind}`,
    `Learning rate  ${figure(learningRate)} (${calibration.method})`,
    `Sampler        ${sampler.kind}, ${job.sampler?.chains} × ${job.sampler?.draws} draws, seed ${job.seed}`,
    "",
    ...columns[0].map((_, row) => columns.map((cells) => cells[row]).join("  ")),
  ];
  return printable(`${lines.join("\n")}\n`);
}

const BAR = 24;

export function showProgress({ phase, fraction }: Progress): void {
  const filled = Math.round(BAR * fraction);
  const percent = String(Math.floor(100 * fraction)).padStart(3);
  process.stderr.write(`\r${phase.padEnd(10)}${"█".repeat(filled)}${"░".repeat(BAR - filled)} ${percent}%`);
}

export function clearProgress(): void {
  process.stderr.write("\r\x1b[K");
}
