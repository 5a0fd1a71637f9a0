// For the Python and R packages. It isn't in index.ts, which would put a compressor into every page's download.
import { gzipSync } from "fflate";
import type { Result } from "../result.js";
import { reportHtml } from "./report.js";
import { base64, plainJob } from "./result-json.js";
import { escapeHtml } from "./sketches.js";

/** The built files that the page carries. */
export interface PageAssets {
  /** The text of dist/standalone.js. */
  script: string;
  /** The bytes of genbayes.wasm. */
  engine: Uint8Array;
}

/** A fit that took longer waits for the reader to ask for it, so that opening the page doesn't tie up their machine. */
const LONGEST_UNASKED_SECONDS = 5;
const MOST_ROWS = 200;

const STYLE = `:root { color-scheme: light dark; font-family: system-ui, sans-serif }
body { max-width: 60rem; margin: 0 auto; padding: 12px 16px }
h1 { font-size: 1.3rem } h2 { font-size: 1.05rem; margin-top: 1.6em }
button { font: inherit; padding: 6px 14px }`;

/** One HTML file that needs no server and no network: the result as it was saved, and a live demo of its job. */
export function resultHtml(result: Result, { script, engine }: PageAssets, title = "A genbayes fit"): string {
  const job = JSON.stringify(plainJob(result.job)).replaceAll("<", "\\u003c");
  const waits = result.seconds > LONGEST_UNASKED_SECONDS;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
<style>${STYLE}</style>
</head>
<body>
<main>
<h1>${escapeHtml(title)}</h1>
${reportHtml(result, MOST_ROWS)}
<h2>The live demo</h2>
<div id="demo" editable>
<script type="application/json">${job}</script>
${waits ? `<button>Fit in this page (it took ${Math.round(result.seconds)} s)</button>` : ""}
<noscript>The demo needs JavaScript.</noscript>
</div>
</main>
<script id="engine" type="application/gzip">${base64(gzipSync(engine, { mtime: 0 }))}</script>
<script>${script}</script>
</body>
</html>
`;
}
