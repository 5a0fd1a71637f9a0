import { chapters } from "../src/gallery/entries.js";
import { escapeHtml, type Page, readingBody } from "./layout.js";

export function galleryPage(scripts: string[]): Page {
  const contents = chapters.flatMap(({ title, entries }) => [
    `<li class="group">${escapeHtml(title)}</li>`,
    ...Object.entries(entries).map(([name, entry]) => `<li><a href="#${name}">${escapeHtml(entry.title)}</a></li>`),
  ]);
  const article = chapters.flatMap(({ title, paper, entries }) => [
    `<h2>${escapeHtml(title)}</h2>\n<p class="paper">After ${escapeHtml(paper)}.</p>`,
    ...Object.entries(entries).map(
      ([name, entry]) =>
        `<h3 id="${name}">${escapeHtml(entry.title)}</h3>\n<p>${escapeHtml(entry.text)}</p>\n<genbayes-demo example="${name}"></genbayes-demo>`,
    ),
  ]);
  const opening = `<h1>Gallery</h1>
<p>Every plot here is computed in your browser as you reach it. Open any fit in the workbench to change it, or
<a href="manual/embedding.html">put an experiment in your own page</a>.</p>`;
  return {
    path: "gallery.html",
    title: "Gallery",
    section: "Gallery",
    scripts,
    body: readingBody(contents, [opening, ...article].join("\n")),
  };
}
