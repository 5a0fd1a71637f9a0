// What Excel's two formats share: serial dates, and formulas with no value.
import { isoText } from "../formats/dates.js";

/** Stands for a formula that has no saved value. The Go side refuses a column that holds it. */
export const UNCALCULATED = "#UNCALCULATED!";

/** The days, counted from 1970, that a workbook may call 0. */
export const EPOCH_1900 = -25_569;
export const EPOCH_1904 = -24_107;

/** Whether a number format shows a date or a time. `code` is its text, if the workbook defines it. */
export function isDateFormat(id: number, code?: string): boolean {
  if (code !== undefined) return /[ymdhs]/i.test(code.slice(0, 255).replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, ""));
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
}

/** A date becomes text, so that its serial number is never mistaken for a measurement. */
export function dateText(days: number, epoch: number): string {
  const text = isoText(Math.round((days + epoch) * 86_400) * 1000);
  if (text === null) return "#NUM!";
  return days < 1 ? (text.split(" ")[1] ?? "00:00:00") : text;
}
