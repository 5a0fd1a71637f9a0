import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Marked, type RendererObject } from "marked";
import { escapeHtml, type Page, readingBody } from "./layout.js";

/** The order of reading. A page that isn't named here comes after them. */
const order =
  "workbench language data losses calibration samplers simulators checks exports embedding job api command-line limits performance architecture".split(
    " ",
  );

const demoComment = /^<!--\s*demo((?:\s+[a-z]+(?:="[^"<>]*")?)*)\s*-->\s*$/;

function renderer(): RendererObject {
  const used = new Map<string, number>();
  return {
    // Anchors are made as GitHub makes them, so one link serves both places.
    heading({ tokens, depth, text }) {
      const slug = text
        .toLowerCase()
        .replace(/[^\p{L}\p{N} _-]/gu, "")
        .replaceAll(" ", "-");
      const repeats = used.get(slug) ?? 0;
      used.set(slug, repeats + 1);
      return `<h${depth} id="${repeats ? `${slug}-${repeats}` : slug}">${this.parser.parseInline(tokens)}</h${depth}>\n`;
    },
    html({ text }) {
      const demo = demoComment.exec(text);
      if (demo) return `<genbayes-demo${demo[1]}></genbayes-demo>\n`;
      return text.startsWith("<!--") ? "" : escapeHtml(text);
    },
    code({ text, lang }) {
      const listing = `<pre tabindex="0"><code>${escapeHtml(text)}</code></pre>\n`;
      if (lang !== "json demo") return listing;
      return `${listing}<genbayes-demo><script type="application/json">${text.replaceAll("<", "\\u003c")}</script></genbayes-demo>\n`;
    },
    // A line would otherwise break after the dashes of an option.
    codespan({ text }) {
      return text.length <= 20 && `<code class="short">${escapeHtml(text)}</code>`;
    },
    // In a crowded table, a sentence would otherwise be squeezed to a word a line, to make room for figures.
    tablecell({ header, text, tokens }) {
      const size = text.length <= 8 ? "short" : text.length > 40 && "long";
      return !header && size && `<td class="${size}">${this.parser.parseInline(tokens)}</td>\n`;
    },
    link({ href, tokens }) {
      const text = this.parser.parseInline(tokens);
      // The rest of the repository isn't part of the site.
      if (href.startsWith("../")) return text;
      return `<a href="${escapeHtml(href.replace(/^([\w-]+)\.md/, "$1.html"))}">${text}</a>`;
    },
  };
}

function render(markdown: string): string {
  return new Marked({ renderer: renderer() })
    .parse(markdown, { async: false })
    .replaceAll("<table>", '<div class="scroller" tabindex="0"><table>')
    .replaceAll("</table>", "</table></div>");
}

/** A page for each Markdown file of `folder`. The first is the manual's front page too. */
export function manualPages(folder: string, scripts: string[]): Page[] {
  const rank = (name: string) => (order.includes(name) ? order.indexOf(name) : order.length);
  const documents = readdirSync(folder)
    .filter((file) => file.endsWith(".md"))
    .map((file) => {
      const [name, markdown] = [file.slice(0, -3), readFileSync(join(folder, file), "utf8")];
      return { name, markdown, title: /^# (.+)/m.exec(markdown)?.[1].replaceAll("`", "") ?? name };
    })
    .sort((a, b) => rank(a.name) - rank(b.name));

  const pages = documents.map(({ name, markdown, title }): Page => {
    const contents = documents.map(
      (other) =>
        `<li><a href="${other.name}.html"${other.name === name ? ' aria-current="page"' : ""}>${escapeHtml(other.title)}</a></li>`,
    );
    contents.push('<li><a href="../licences.txt">Licences</a></li>');
    return {
      path: `manual/${name}.html`,
      title,
      section: "Manual",
      scripts,
      body: readingBody(contents, render(markdown)),
    };
  });
  return [...pages, { ...pages[0], path: "manual/index.html" }];
}
