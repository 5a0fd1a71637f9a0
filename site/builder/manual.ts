import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Token } from "marked";
import type { Section } from "../src/manual/search.js";
import { escapeHtml, type Page, readingBody } from "./layout.js";
import { anchorMaker, renderMarkdown, tokensOf } from "./markdown.js";

/** The order of reading. A page that isn't named here comes last. */
const parts = {
  Start: "index ideas",
  Tutorials: "outliers counts questionnaire unnormalised simulator",
  "Ways to use it": "workbench python r api command-line embedding",
  Guides:
    "formulas networks network-picture data missing dependent-rows losses simulators calibration checks exports messages",
  Reference: "language job samplers geometry papers limits performance architecture",
};
const order = Object.entries(parts).flatMap(([part, names]) => names.split(" ").map((name) => ({ part, name })));

interface Document {
  name: string;
  part: string;
  title: string;
  markdown: string;
}

/** The Markdown files of `folder`, in the order of reading. */
export function readManual(folder: string): Document[] {
  const names = readdirSync(folder).flatMap((file) => (file.endsWith(".md") ? [file.slice(0, -3)] : []));
  const others = names.filter((name) => !order.some((place) => place.name === name));
  return [...order.filter(({ name }) => names.includes(name)), ...others.map((name) => ({ part: "More", name }))].map(
    ({ part, name }) => {
      const markdown = readFileSync(join(folder, `${name}.md`), "utf8");
      return { name, part, markdown, title: /^# (.+)/m.exec(markdown)?.[1].replaceAll("`", "") ?? name };
    },
  );
}

function contentsOf(documents: Document[], current: Document): string[] {
  const items = documents.flatMap((document, i) => [
    ...(document.part === documents[i - 1]?.part ? [] : [`<li class="group">${document.part}</li>`]),
    `<li><a href="${document.name}.html"${document === current ? ' aria-current="page"' : ""}>${escapeHtml(document.title)}</a></li>`,
  ]);
  return [...items, '<li><a href="../licences.txt">Licences</a></li>'];
}

const searchBox = `<div class="manual-search" role="search">
<input type="search" aria-label="Search the manual" placeholder="Search the manual" autocomplete="off">
<p role="status"></p><ol></ol>
</div>`;

export function manualPages(documents: Document[], scripts: string[]): Page[] {
  return documents.map((document, i): Page => {
    const next = documents[i + 1];
    const onwards = next
      ? `<p class="onwards"><a href="${next.name}.html">Next: ${escapeHtml(next.title)}</a></p>`
      : "";
    return {
      path: `manual/${document.name}.html`,
      title: document.title,
      section: "Manual",
      scripts,
      body: readingBody(contentsOf(documents, document), searchBox + renderMarkdown(document.markdown) + onwards),
    };
  });
}

function plainText(token: Token): string {
  if (token.type === "html" || token.type === "math" || (token.type === "code" && token.lang === "math")) return "";
  if (token.type === "table")
    return token.rows
      .flat()
      .map(({ tokens }: { tokens: Token[] }) => tokens.map(plainText).join(""))
      .join(" · ");
  if (token.type === "list") return token.items.map(plainText).join(" ");
  if ("tokens" in token && token.tokens) return token.tokens.map(plainText).join("");
  return "text" in token ? token.text : " ";
}

/** What the search reads: the text under each heading. */
export function sectionsOf(documents: Document[]): Section[] {
  return documents.flatMap(({ name, title, markdown }) => {
    const [anchorOf, sections] = [anchorMaker(), [] as Section[]];
    for (const token of tokensOf(markdown)) {
      const text = plainText(token).replace(/\s+/g, " ").trim();
      if (token.type === "heading")
        sections.push({ id: `${name}.html#${anchorOf(token.text)}`, page: title, heading: text, text: "" });
      else if (text && sections.length > 0) sections[sections.length - 1].text += `${text} `;
    }
    return sections;
  });
}
