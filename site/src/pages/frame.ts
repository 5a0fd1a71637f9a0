// The iframe form: one demo, named by the address. Whoever wrote that address is not trusted to name data.
import type { ModelJob } from "../api.js";
import { foreignData, inlineLinkedData, jobJson } from "../jobs.js";
import { isJobFragment, jobFromFragment } from "../link.js";

const main = document.querySelector("main") as HTMLElement;
const query = new URLSearchParams(location.search);
const element = <K extends keyof HTMLElementTagNameMap>(tag: K, properties: Partial<HTMLElementTagNameMap[K]>) =>
  Object.assign(document.createElement(tag), properties);

function show(job?: ModelJob) {
  const demo = document.createElement("genbayes-demo");
  for (const name of job ? ["editable", "sliders", "theme"] : ["example", "editable", "sliders", "theme"]) {
    const value = query.get(name);
    if (value !== null) demo.setAttribute(name, value);
  }
  if (job) demo.append(element("script", { type: "application/json", textContent: jobJson(job) }));
  main.replaceChildren(demo);
}

function consent(url: URL): Promise<boolean> {
  return new Promise((agree) =>
    main.replaceChildren(
      element("p", {
        className: "note",
        textContent: `This job reads its data from another site, which will see the request: ${url}`,
      }),
      element("button", { textContent: "Fetch the data", onclick: () => agree(true) }),
    ),
  );
}

async function start() {
  if (!isJobFragment(location.hash)) return show();
  const job = await jobFromFragment(location.hash);
  const foreign = foreignData(job);
  show(await inlineLinkedData(job, foreign !== undefined && (await consent(foreign))));
}

start().catch((error) =>
  main.replaceChildren(element("p", { className: "note error", role: "alert", textContent: error.message })),
);
addEventListener("hashchange", () => location.reload());
