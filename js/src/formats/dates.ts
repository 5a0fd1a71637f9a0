export const DAY_MS = 86_400_000;

/** A moment in milliseconds from 1970, as the Go side reads dates: the day, and the time unless it is midnight. */
export function isoText(milliseconds: number): string | null {
  const date = new Date(Math.round(milliseconds));
  if (Number.isNaN(date.getTime())) return null;
  const [day, time] = date
    .toISOString()
    .replace(/(\.000)?Z$/, "")
    .split("T");
  return time === "00:00:00" ? day : `${day} ${time}`;
}
