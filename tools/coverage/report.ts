export const percent = (share: number) => (100 * share).toFixed(0);

/** From the worst parameter to the best. */
export function range(shares: number[]): string {
  const [low, high] = [percent(Math.min(...shares)), percent(Math.max(...shares))];
  return low === high ? low : `${low}–${high}`;
}

/** Whether every share is from `lowest` to 97%, within two standard errors. A warning excuses nothing. */
export function onTarget(shares: number[], lowest: number, datasets: number): boolean {
  const slack = (share: number) => 2 * Math.sqrt((share * (1 - share)) / datasets);
  return shares.every((share) => share >= lowest - slack(lowest) && share <= 0.97 + slack(0.97));
}

export const printRow = (cells: string[]) => console.log(`| ${cells.join(" | ")} |`);

export function printHeader(cells: string[]): void {
  console.log();
  printRow(cells);
  printRow(cells.map(() => "---"));
}
