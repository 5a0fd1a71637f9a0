/**
 * Every page carries this. Only `connect-src` reaches beyond the site, for a link's data once the reader has agreed.
 * docs/embedding.md gives the same policy as a header.
 */
const policy = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "worker-src 'self' blob:",
  "connect-src 'self' https: http://localhost:* http://127.0.0.1:*",
  "style-src 'self'",
  "img-src 'self' blob: data:",
  "font-src 'self'",
  "manifest-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");

/** Stands for the build's name, which isn't known until every page has been written. */
export const buildMark = "@build@";

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

export interface Page {
  path: string;
  title: string;
  /** The link in the masthead that leads here. The iframe has no masthead. */
  section?: "Workbench" | "Gallery" | "Manual";
  /** A script that runs as soon as it comes, without waiting for the page or its styles. */
  early?: string;
  scripts: string[];
  /** What the scripts import, so that it comes at once and not one file after another. */
  preloads?: string[];
  body: string;
}

/** The bundles that every page uses. */
export interface Common {
  style: string;
  theme: string;
}

const sections = { Workbench: "./", Gallery: "gallery.html", Manual: "manual/" };

function masthead(page: Page, root: string): string {
  const link = ([name, path]: [string, string]) =>
    `<a href="${root}${path}"${name === page.section ? ' aria-current="true"' : ""}>${name}</a>`;
  return `<header class="masthead">
<a class="skip" href="#main">Skip to the content</a>
<a class="brand" href="${root}./" aria-label="genbayes"><img src="${root}icon.svg" alt="" width="24" height="24"><span>genbayes</span></a>
<nav aria-label="Site">${Object.entries(sections).map(link).join("")}</nav>
<button class="quiet" id="theme" aria-label="Switch between light and dark" title="Switch between light and dark"><svg width="18" height="18" viewBox="0 0 18 18" aria-hidden="true"><circle cx="9" cy="9" r="7" fill="none" stroke="currentColor" stroke-width="1.5"/><path d="M9 2a7 7 0 0 1 0 14z" fill="currentColor"/></svg></button>
<div class="note" id="update" role="status" hidden>A new version is ready. <button>Reload</button></div>
</header>`;
}

export function renderPage(page: Page, { style, theme }: Common): string {
  const root = "../".repeat(page.path.split("/").length - 1);
  const preload = (path: string) => `<link rel="modulepreload" href="${root}${path}">`;
  return `<!doctype html>
<html lang="en" data-build="${buildMark}">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="description" content="Bayesian inference for models whose likelihood can't be computed or can't be trusted, wholly in your browser.">
<title>${escapeHtml(page.title)} · genbayes</title>
<link rel="icon" href="${root}icon.svg">
<link rel="apple-touch-icon" href="${root}icon-192.png">
<link rel="manifest" href="${root}manifest.webmanifest">
${page.early ? `<script type="module" async src="${root}${page.early}"></script>` : ""}
${(page.preloads ?? []).map(preload).join("\n")}
<link rel="stylesheet" href="${root}${style}">
${page.section ? `<script src="${root}${theme}"></script>` : ""}
${page.scripts.map((path) => `<script type="module" src="${root}${path}"></script>`).join("\n")}
</head>
<body${page.section ? "" : ' class="framed"'}>
${page.section ? masthead(page, root) : ""}
${page.body}
</body>
</html>
`;
}

/** A page of text with its table of contents. */
export function readingBody(contents: string[], article: string): string {
  return `<div class="reading">
<nav class="contents" aria-label="Contents"><ul>${contents.join("\n")}</ul></nav>
<main class="prose" id="main">${article}</main>
</div>`;
}
