// The code blocks of the README and the manual, and a folder in which they can run.
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { marked } from "marked";

export const root = fileURLToPath(new URL("../../..", import.meta.url));

/** What the manual's own tests leave to others: a page, a pattern for a block or a shell line, and what runs it as printed. */
export const runElsewhere = [
  [/README/, /^make test/, ".ci/run"],
  [/api/, /^go mod /, "js/test/manual.test.mjs"],
  [/python/, /^pip install/, "js/test/hosts/python.test.mjs"],
  [/\br\.md/, /^install\.packages/, "js/test/hosts/r.test.mjs"],
  [/embedding/, /./, "site/test/recipes.test.mjs"],
];

export const isRun = (path, text) => !runElsewhere.some(([page, code]) => page.test(path) && code.test(text));

/** A block is `{language, file, text, output}`. `output` is the table that an output comment puts after it. */
function blocksOf(markdown) {
  const [blocks, tokens] = [[], marked.lexer(markdown).filter(({ type }) => type !== "space")];
  marked.walkTokens(tokens, (token) => {
    if (token.type === "code") {
      const [language, file] = (token.lang || "gb").split(" ");
      blocks.push({ language, file: language === "gb" ? file : undefined, text: token.text });
    } else if (token.raw.trim() === "<!-- output -->") {
      blocks.findLast(({ language }) => language === "js").output = tokens[tokens.indexOf(token) + 1];
    }
  });
  return blocks;
}

const manual = readdirSync(join(root, "docs")).flatMap((file) => (file.endsWith(".md") ? [`docs/${file}`] : []));
export const pages = ["README.md", "CONTRIBUTING.md", ...manual].map((path) => ({
  path,
  blocks: blocksOf(readFileSync(join(root, path), "utf8")),
}));

/** The text of a page's first block that matches. */
export const printed = (path, pattern) =>
  pages.find((page) => page.path === path).blocks.find(({ text }) => pattern.test(text)).text;

const csv = (header, rows, row) => `${[header, ...Array.from({ length: rows }, (_, i) => row(i))].join("\n")}\n`;
const noise = (i, size) => Math.floor(((((i + 1) * 7919) ** 2 % 1009) / 1009) * size);
const count = (i) => noise(i, 4) + noise(i + 500, 4);
const item = (i, j) => (i % 20 === j ? "" : noise(i, 2) + noise(i + 300 * j, 2));

/** Made-up stand-ins for the reader's own files, which the reference pages name. */
const standIns = {
  "counts.csv": csv("x", 200, count),
  "sales.csv": "sold,stores\n0,38\n1,74\n2,81\n3,66\n4,45\n5,27\n6,14\n7,7\n9,2\n",
  "trial.csv": csv("seizures,treatment,base,weeks,patient", 120, (i) => [count(i), i % 2, 5 + (i % 30), 2, i % 30]),
  "chicks.csv": csv("weight,time,diet,chick", 120, (i) => [40 + i + noise(i, 30), Math.floor(i / 20), i % 2, i % 20]),
  "weekly.csv": csv("cases,temperature,week", 100, (i) => [count(i), noise(i + 200, 25), i + 1]),
  "answers.csv": csv("sleep,worry,tired", 200, (i) => [1, 2, 3].map((j) => item(i, j))),
  "cars.csv": csv("dist,speed", 50, (i) => [5 + i + noise(i, 20), 4 + Math.floor(i / 2)]),
  "new.csv": "speed\n21\n",
  "data/north.csv": csv("x", 30, count),
  "data/south.csv": csv("x", 40, count),
  "job.json": JSON.stringify({ model: "poisson", data: { path: "counts.csv" } }),
};

/** Fills a folder with the site's tables, the stand-ins, the manual's named models and the package. */
export function furnish(folder) {
  cpSync(join(root, "site/data"), folder, { recursive: true });
  const models = pages.flatMap(({ blocks }) => blocks.filter(({ file }) => file).map(({ file, text }) => [file, text]));
  mkdirSync(join(folder, "data"));
  for (const [name, text] of [...Object.entries(standIns), ...models]) writeFileSync(join(folder, name), text);
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/genbayes"));
}
