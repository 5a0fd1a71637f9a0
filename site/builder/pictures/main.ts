// Draws the manual's pictures into docs/, from real fits. It needs `make engine`. Arguments name the pictures to draw.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type * as Api from "../../../js/src/node.js";
import { launchChromium } from "../../../tools/build/browser.js";
import { root } from "../../../tools/build/files.js";
import { ideas } from "./ideas.js";
import type { Picture } from "./picture.js";
import { tutorials } from "./tutorials.js";

/** Runs in the page. The background is white, so that the picture reads in a dark theme too. */
function draw(json: string): string {
  const { options, marks }: Picture = JSON.parse(json);
  const { Plot } = window as unknown as { Plot: Record<string, (...args: unknown[]) => SVGElement> };
  const svg = Plot.plot({
    width: 600,
    height: 300,
    marginTop: 36,
    marginBottom: 44,
    marginLeft: 50,
    marginRight: 24,
    ...options,
    x: { labelArrow: "none", ...options.x },
    y: { labelArrow: "none", ...options.y },
    style: { background: "white", color: "#1c2128", fontSize: "14px", padding: "0" },
    marks: marks.map(([kind, rows, settings]) => Plot[kind](rows, settings)),
  });
  return new XMLSerializer().serializeToString(svg).replace(/(\.\d\d)\d+/g, "$1");
}

const { createEngine }: typeof Api = await import(pathToFileURL(join(root, "dist/node.js")).href);
const [engine, browser] = await Promise.all([createEngine(), launchChromium()]);
try {
  const page = await browser.newPage();
  for (const library of ["d3/dist/d3.min.js", "@observablehq/plot/dist/plot.umd.min.js"])
    await page.addScriptTag({ path: join(root, "node_modules", library) });
  const wanted = process.argv.slice(2);
  for (const [name, pictureOf] of Object.entries({ ...ideas, ...tutorials })) {
    if (wanted.length > 0 && !wanted.includes(name)) continue;
    writeFileSync(
      join(root, `docs/${name}.svg`),
      `${await page.evaluate(draw, JSON.stringify(await pictureOf(engine)))}\n`,
    );
  }
} finally {
  await Promise.all([engine.close(), browser.close()]);
}
