// For the Python and R packages' tests: `node scripts.mjs FOLDER LANGUAGE` furnishes the folder, and writes each page's
// blocks in that language as one script, PAGE.LANGUAGE.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { tsImport } from "tsx/esm/api";
import { furnish, isRun, pages, root } from "./blocks.mjs";

const [folder, wanted] = process.argv.slice(2);
furnish(folder);
execFileSync(process.execPath, [join(root, "dist/cli.js"), "fit", "job.json", "--out", "."], { cwd: folder });

// The files that the workbench's network view downloads.
const { edgeListCsv, weightMatrixCsv } = await tsImport("../../../site/src/network/csv.ts", import.meta.url);
const [nodes, links] = [
  ["sleep", "worry", "body mass"],
  [
    { from: 0, to: 1, row: { mean: 0.4 } },
    { from: 1, to: 2, row: { mean: -0.2 } },
  ],
];
writeFileSync(join(folder, "b-edge-list.csv"), edgeListCsv(nodes, links));
writeFileSync(join(folder, "b-weight-matrix.csv"), weightMatrixCsv(nodes, links));

for (const { path, blocks } of pages) {
  const texts = blocks.filter(({ language, text }) => language === wanted && isRun(path, text)).map(({ text }) => text);
  if (texts.length > 0) writeFileSync(join(folder, `${basename(path, ".md")}.${wanted}`), `${texts.join("\n\n")}\n`);
}
