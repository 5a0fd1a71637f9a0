// The script of the page that js/src/exports/html.ts writes.
import { DemoView } from "../demo/view.js";

const host = document.getElementById("demo") as HTMLElement;

function play(): void {
  const view = new DemoView();
  host.append(view);
  // The page has no workbench or manual beside it to link to.
  const noLinks = new CSSStyleSheet();
  noLinks.replaceSync(".links { visibility: hidden } .entry { display: none }");
  view.shadowRoot?.adoptedStyleSheets.push(noLinks);
  view.load(host);
}

const button = host.querySelector("button");
button?.addEventListener("click", () => {
  button.remove();
  play();
});
if (!button) play();
