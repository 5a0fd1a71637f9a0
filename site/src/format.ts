const minus = (text: string) => text.replace(/^-/, "−");

/** A number to a few significant digits, or a dash where it doesn't exist. */
export function significant(value: number | undefined, digits = 3): string {
  if (typeof value !== "number" || Number.isNaN(value)) return "–";
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e7)) return minus(value.toExponential(digits - 1));
  return minus(size >= 10 ** digits ? value.toFixed(0) : String(Number(value.toPrecision(digits))));
}

/** A number to the decimal place that shows two digits of its spread, so that a table's row reads evenly. */
export function toSpread(value: number, spread: number): string {
  const places = 1 - Math.floor(Math.log10(spread));
  if (!Number.isFinite(value) || !Number.isFinite(places) || places > 7 || Math.abs(value) >= 1e7)
    return significant(value, 4);
  return minus(value.toFixed(Math.max(0, places)));
}

export function whole(value: number): string {
  return Number.isFinite(value) ? Math.round(value).toLocaleString("en") : "–";
}

export function plural(count: number, noun: string): string {
  return `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function duration(seconds: number): string {
  return seconds < 1 ? `${Math.max(1, Math.round(seconds * 1000))} ms` : `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

export function fileName(title: string): string {
  return (
    title
      .replace(/[^\p{L}\p{N}]+/gu, "-")
      .replace(/^-|-$/g, "")
      .toLowerCase()
      .slice(0, 60) || "genbayes"
  );
}
