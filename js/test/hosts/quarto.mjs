import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { folderOf, newPage, summary } from "../../../site/test/harness.mjs";
import { onPath } from "../../../tools/build/browser.ts";

export const execute = promisify(execFile);

/** The cell fits the counts 3, 5, 2, 6 and 4 by ordinary Bayes, whose posterior is gamma(22, 5.1), and ends with its demo. */
export function testInQuarto(language, cell, env) {
  const skip = !onPath("quarto") && "quarto isn't installed";
  test(`a fit's demo runs in a Quarto page, from ${language}`, { skip }, async (t) => {
    const document = `---\ntitle: Host\nembed-resources: true\n---\n\n\`\`\`{${language}}\n${cell}\n\`\`\`\n`;
    const folder = folderOf(t, { "page.qmd": document });
    await execute("quarto", ["render", "page.qmd"], { cwd: folder, env: { ...process.env, ...env } });
    // Quarto links RequireJS and jQuery from the head of any page whose Jupyter cells show HTML. Offline, its use of them throws.
    const page = await newPage(t, {}, (error) => error.message !== "define is not defined");
    await page.goto(pathToFileURL(join(folder, "page.html")).href);
    const frame = page.frameLocator("iframe");
    await frame.getByRole("img", { name: "Posterior of lambda" }).waitFor();
    const [mean] = (await summary(frame.locator("#demo"))).lambda;
    assert.ok(Math.abs(mean - 22 / 5.1) < 0.1, mean);
    // The demo may ask for nothing.
    const quartos = await page.locator("head script[src^=http]").evaluateAll((all) => all.map(({ src }) => src));
    assert.deepEqual(page.requests.toSorted(), quartos.toSorted());
  });
}
