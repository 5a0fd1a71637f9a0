import type { Layout, Point } from "./layout.js";

const arrows: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** Lets a pointer or the arrow keys move a node. `size` is that of the layout's unit square, in the drawing's units. */
export function makeMovable(element: SVGGraphicsElement, layout: Layout, node: number, size: Point): void {
  const pointer = ({ clientX, clientY }: PointerEvent): Point => {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(element.ownerSVGElement?.getScreenCTM()?.inverse());
    return { x: x / size.x, y: y / size.y };
  };
  let grip: Point = { x: 0, y: 0 };
  element.addEventListener("pointerdown", (event) => {
    const [at, { x, y }] = [pointer(event), layout.points[node]];
    grip = { x: x - at.x, y: y - at.y };
    element.setPointerCapture(event.pointerId);
    event.preventDefault();
  });
  element.addEventListener("pointermove", (event) => {
    if (!element.hasPointerCapture(event.pointerId)) return;
    const at = pointer(event);
    layout.move(node, { x: at.x + grip.x, y: at.y + grip.y });
  });
  // A finger on a node drags it, and one anywhere else scrolls the page.
  element.addEventListener("touchstart", (event) => event.preventDefault(), { passive: false });
  element.addEventListener("keydown", (event) => {
    if (!(event.key in arrows) || event.altKey || event.metaKey) return;
    const [[across, down], { x, y }, step] = [arrows[event.key], layout.points[node], event.shiftKey ? 0.05 : 0.01];
    layout.move(node, { x: x + step * across, y: y + step * down });
    event.preventDefault();
    event.stopPropagation();
  });
}
