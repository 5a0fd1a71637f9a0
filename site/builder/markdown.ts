// The manual's Markdown as HTML. CONTRIBUTING.md lists the conventions, all of which GitHub shows or hides gracefully.
import { Marked, type RendererObject, type Token, type TokenizerAndRendererExtension, type Tokens } from "marked";
import temml from "temml";
import { escapeHtml } from "./layout.js";

const demoComment = /^<!--\s*demo((?:\s+[a-z]+(?:="[^"<>]*")?)*)\s*(\{.*\})?\s*-->\s*$/s;

/** Gives anchors as GitHub does, so that one link serves both places. Each page needs its own. */
export function anchorMaker(): (heading: string) => string {
  const used = new Map<string, number>();
  return (heading) => {
    const slug = heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-");
    const repeats = used.get(slug) ?? 0;
    used.set(slug, repeats + 1);
    return repeats ? `${slug}-${repeats}` : slug;
  };
}

/** MathML, less the inline styles that the site's content security policy forbids. */
function typeset(tex: string, displayMode: boolean): string {
  return temml.renderToString(tex, { displayMode, throwOnError: true }).replace(/ style="[^"]*"/g, "");
}

const inlineMath: TokenizerAndRendererExtension = {
  name: "math",
  level: "inline",
  start: (source) => source.indexOf("$`"),
  tokenizer(source) {
    const match = /^\$`([^`]+)`\$/.exec(source);
    return match ? { type: "math", raw: match[0], text: match[1] } : undefined;
  },
  renderer: ({ text }) => typeset(text, false),
};

function demoOf(attributes: string, job?: string): string {
  const script = job ? `<script type="application/json">${job.replaceAll("<", "\\u003c")}</script>` : "";
  return `<genbayes-demo${attributes}>${script}</genbayes-demo>\n`;
}

/** In a demo's job, `model.path` names one of the page's blocks, and `data.path` one of the site's tables. */
function withoutPaths(text: string, page: Token[]): string {
  const { model, data, ...settings } = JSON.parse(text);
  const { path, ...reading } = data;
  const block = page.find((token) => token.type === "code" && token.lang === `gb ${model.path}`) as Tokens.Code;
  return JSON.stringify({
    ...settings,
    model: model.path ? { source: block.text } : model,
    data: { ...reading, url: `../data/${path}` },
  });
}

function renderer(page: Token[]): RendererObject {
  const anchorOf = anchorMaker();
  return {
    heading({ tokens, depth, text }) {
      return `<h${depth} id="${anchorOf(text)}">${this.parser.parseInline(tokens)}</h${depth}>\n`;
    },
    html({ text }) {
      const demo = demoComment.exec(text);
      if (demo) return demoOf(demo[1], demo[2] && withoutPaths(demo[2], page));
      if (text.trim() === "<!-- tabs -->") return '<div class="ways">\n';
      if (text.trim() === "<!-- /tabs -->") return "</div>\n";
      return text.startsWith("<!--") ? "" : escapeHtml(text);
    },
    code({ text, lang }) {
      if (lang === "math") return `<div class="equation" tabindex="0">${typeset(text, true)}</div>\n`;
      const listing = `<pre tabindex="0"><code>${escapeHtml(text)}</code></pre>\n`;
      return lang === "json demo" ? listing + demoOf("", text) : listing;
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
      const example = /^\.\.\/site\/src\/gallery\/\w+\.ts#([\w-]+)$/.exec(href);
      if (example) return `<a href="../gallery.html#${example[1]}">${text}</a>`;
      if (/^\.\.\/site\/data\/\w+\.csv$/.test(href))
        return `<a href="${href.replace("site/", "")}" download>${text}</a>`;
      // The rest of the repository isn't part of the site.
      if (href.startsWith("../")) return text;
      return `<a href="${escapeHtml(href.replace(/^([\w-]+)\.md/, "$1.html"))}">${text}</a>`;
    },
  };
}

export function tokensOf(markdown: string): Token[] {
  return new Marked({ extensions: [inlineMath] }).lexer(markdown);
}

export function renderMarkdown(markdown: string): string {
  return new Marked({ renderer: renderer(tokensOf(markdown)), extensions: [inlineMath] })
    .parse(markdown, { async: false })
    .replaceAll("<table>", '<div class="scroller" tabindex="0"><table>')
    .replaceAll("</table>", "</table></div>");
}
