import { html, nothing } from "lit";
import { classMap } from "lit/directives/class-map.js";
import { download } from "../download.js";
import { define, PlainElement } from "../element.js";
import { fileName } from "../format.js";
import { pngBlob, standaloneSvg, svgBlob } from "./export.js";
import type { Drawing, Figure, Key } from "./figure.js";

/** Draws a figure at the width it is given, with its legend and its downloads. */
class FigureElement extends PlainElement {
  static override properties = { figure: { attribute: false }, failure: { state: true } };
  declare figure: Figure;
  declare failure: string | undefined;

  #drawing: Drawing | undefined;
  #width = 0;
  #resizes = new ResizeObserver(() => {
    // Drawing changes the height, which an observer may not do while it is being told of a change.
    if (this.clientWidth === this.#width) return;
    this.#width = this.clientWidth;
    requestAnimationFrame(() => this.#draw());
  });

  override connectedCallback() {
    super.connectedCallback();
    this.#resizes.observe(this);
  }

  override disconnectedCallback() {
    super.disconnectedCallback();
    this.#resizes.disconnect();
  }

  protected override updated(changed: Map<string, unknown>) {
    if (changed.has("figure")) this.#draw();
  }

  #draw() {
    // Measuring forces a layout, so it is done once, and the observer keeps it up.
    this.#width ||= this.clientWidth;
    if (this.#width === 0) return;
    this.#drawing = this.figure.draw(this.#width);
    this.#drawing.setAttribute("role", this.#drawing.getAttribute("role") ?? "img");
    this.#drawing.setAttribute("aria-label", this.figure.title);
    this.querySelector(".drawing")?.replaceChildren(this.#drawing);
  }

  #drag(event: PointerEvent) {
    const area = event.currentTarget as HTMLElement;
    if (!this.figure.onDrag) return;
    if (event.type === "pointerdown") area.setPointerCapture(event.pointerId);
    if (!area.hasPointerCapture(event.pointerId)) return;
    // Slides scale the whole page, so a pixel on the screen needn't be one of the drawing's.
    const { left, width } = area.getBoundingClientRect();
    const x = this.#drawing?.scale("x")?.invert?.(((event.clientX - left) * area.offsetWidth) / width);
    if (typeof x === "number") this.figure.onDrag(x);
  }

  async #save(format: "svg" | "png") {
    try {
      const sheet = standaloneSvg(this.figure, Math.max(this.#width, 560));
      download(`${fileName(this.figure.title)}.${format}`, format === "svg" ? svgBlob(sheet) : await pngBlob(sheet));
    } catch {
      this.failure = "This page couldn't make the image. Try the SVG.";
    }
  }

  protected override render() {
    const { title, note, keys, onDrag } = this.figure;
    const save = (format: "svg" | "png") =>
      html`<button aria-label="Download ${title} as ${format.toUpperCase()}" @click=${() => this.#save(format)}>${format.toUpperCase()}</button>`;
    return html`<figure>
      <figcaption><span class="figure-title">${title}</span><span class="figure-saves">${save("svg")}${save("png")}</span></figcaption>
      ${legend(keys ?? [])}
      <div class="drawing ${onDrag ? "draggable" : ""}" @pointerdown=${this.#drag} @pointermove=${this.#drag}></div>
      ${note ? html`<p class="hint">${note}</p>` : nothing}
      ${this.failure ? html`<p class="hint" role="alert">${this.failure}</p>` : nothing}
    </figure>`;
  }
}

define("genbayes-figure", FigureElement);

export function swatch({ colour, shape = "line" }: Omit<Key, "label">) {
  return html`<span class="swatch ${shape}" .style=${`color: ${colour}`}></span>`;
}

function legend(keys: Key[]) {
  return keys.length === 0
    ? nothing
    : html`<ul class="legend">${keys.map((key) => html`<li>${swatch(key)}${key.label}</li>`)}</ul>`;
}

/** A grid of figures. Where all have the same legend, it is shown once; each download still carries its own. */
export function figureGrid(figures: Figure[]) {
  if (figures.length === 0) return nothing;
  const legends = new Set(figures.map((figure) => JSON.stringify(figure.keys ?? [])));
  const shared = figures.length > 1 && legends.size === 1;
  const layout = {
    "one-legend": shared,
    even: [2, 4].includes(figures.filter((figure) => !figure.wide).length),
    level: figures.every((figure) => !figure.note),
  };
  return html`${shared ? legend(figures[0]?.keys ?? []) : nothing}
    <div class="figures ${classMap(layout)}">
      ${figures.map((figure) => html`<genbayes-figure class=${figure.wide ? "wide" : ""} .figure=${figure}></genbayes-figure>`)}
    </div>`;
}
