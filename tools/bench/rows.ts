// A million rows of ten columns beside a tenth of that: a Poisson regression, read from CSV and fitted.
import { tenfold } from "./lib/tenfold.js";

function csv(rows: number): Uint8Array {
  let state = 1;
  const uniform = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const lines = ["y,a,b,c,d,e,f,g,h,i"];
  for (let row = 0; row < rows; row++) {
    const z = Array.from({ length: 9 }, () => Math.round(2e4 * uniform() - 1e4) / 1e4);
    const rate = Math.exp(1 + 0.3 * z[0] - 0.2 * z[1]);
    let y = 0;
    for (let product = uniform(); product > Math.exp(-rate); product *= uniform()) y += 1;
    lines.push(`${y},${z}`);
  }
  return new TextEncoder().encode(lines.join("\n"));
}

const columns = { y: ["y"], z: [..."abcdefghi"] };
await tenfold((rows) => ({ model: "poisson-regression", data: { bytes: csv(rows), columns, intercept: true } }));
