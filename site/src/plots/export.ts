import { type Figure, svgElement } from "./figure.js";

const margin = 16;
const ink = "#1c2128";

/** The figure with its title, legend and note, dark on white, as a file that needs nothing from the page. */
export function standaloneSvg(figure: Figure, width: number): SVGElement {
  const sheet = svgElement("svg", {
    color: ink,
    fill: ink,
    "font-family": "Helvetica, Arial, sans-serif",
    "font-size": 12,
  });
  sheet.append(svgElement("rect", { width: "100%", height: "100%", fill: "white" }));
  sheet.append(svgElement("text", { x: margin, y: margin + 10, "font-size": 14, "font-weight": 600 }, figure.title));

  const drawing = figure.draw(width);
  const drawnWidth = Number(drawing.getAttribute("width"));
  let [x, y] = [margin, margin + 32];
  for (const key of figure.keys ?? []) {
    const room = 38 + 6.8 * key.label.length;
    if (x > margin && x + room > margin + drawnWidth) [x, y] = [margin, y + 18];
    const line = { x1: x, x2: x + 16, y1: y - 4, y2: y - 4, stroke: key.colour, "stroke-width": 2 };
    const shapes = {
      line: () => svgElement("line", line),
      dash: () => svgElement("line", { ...line, "stroke-dasharray": "4 3" }),
      area: () => svgElement("line", { ...line, "stroke-width": 9, "stroke-opacity": 0.45 }),
      cross: () => svgElement("path", { d: `M${x + 4} ${y - 8}l8 8m0-8-8 8`, stroke: key.colour, "stroke-width": 2 }),
      dot: () => svgElement("circle", { cx: x + 8, cy: y - 4, r: 4.5, fill: key.colour }),
    };
    sheet.append(shapes[key.shape ?? "line"](), svgElement("text", { x: x + 22, y }, key.label));
    x += room;
  }

  const top = figure.keys?.length ? y + 10 : margin + 20;
  drawing.removeAttribute("font-family");
  drawing.setAttribute("x", String(margin));
  drawing.setAttribute("y", String(top));
  drawing.setAttribute("overflow", "visible");
  for (const element of drawing.querySelectorAll("*")) {
    for (const paint of ["fill", "stroke"]) {
      if (element.getAttribute(paint) === "var(--plot-background)") element.setAttribute(paint, "white");
    }
  }
  sheet.append(drawing);
  let bottom = top + Number(drawing.getAttribute("height"));
  // The note may be all that gives a plot its scale.
  for (const line of figure.note?.match(new RegExp(`\\S.{0,${Math.floor(drawnWidth / 6.2)}}(?= |$)`, "g")) ?? []) {
    bottom += 16;
    sheet.append(svgElement("text", { x: margin, y: bottom }, line));
  }
  sheet.setAttribute("width", String(drawnWidth + 2 * margin));
  sheet.setAttribute("height", String(bottom + margin));
  sheet.setAttribute("viewBox", `0 0 ${drawnWidth + 2 * margin} ${bottom + margin}`);
  return sheet;
}

export function svgBlob(sheet: SVGElement): Blob {
  return new Blob([new XMLSerializer().serializeToString(sheet)], { type: "image/svg+xml" });
}

export async function pngBlob(sheet: SVGElement): Promise<Blob> {
  const scale = 3;
  const image = new Image();
  image.src = URL.createObjectURL(svgBlob(sheet));
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  const canvas = Object.assign(document.createElement("canvas"), {
    width: image.width * scale,
    height: image.height * scale,
  });
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve, reject) =>
    canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error("The plot is too large for a PNG.")))),
  );
}
