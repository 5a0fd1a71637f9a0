import type { ModelJob } from "../api.js";
import { jobJson, siteRoot } from "../jobs.js";
import { jobLink } from "../link.js";

/** JSON that is safe inside a script element, whatever the columns are called. */
function scriptJson(job: ModelJob): string {
  const oneLineLists = jobJson(job, 2).replace(/\[\n[^{}[\]]*\n\s*\]/g, (list) => list.replace(/\n\s*/g, ""));
  return oneLineLists.replaceAll("<", "\\u003c");
}

/** Without the div, Markdown would part the job from its element. */
export function embedSnippet(job: ModelJob): string {
  return `<script type="module" src="${new URL("embed.js", siteRoot)}"></script>
<div><genbayes-demo>
<script type="application/json">
${scriptJson(job)}
</script>
</genbayes-demo></div>`;
}

export async function iframeSnippet(job: ModelJob): Promise<string> {
  return `<iframe src="${await jobLink(job, "frame.html")}" title="A Bayesian fit" width="100%" height="520" style="border: 0" loading="lazy"></iframe>`;
}

export function scriptSnippet(job: ModelJob): string {
  return `// In a page, import from "${new URL("genbayes.js", siteRoot)}".
import { createEngine } from "genbayes";

const job = ${scriptJson(job)};

const engine = await createEngine();
const result = await engine.fit(job);
console.table(result.summary);
await engine.close();`;
}
