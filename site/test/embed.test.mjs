import assert from "node:assert/strict";
import { test } from "node:test";
import {
  countsJob,
  editor,
  folderOf,
  hostPolicy,
  newPage,
  played,
  serveFor,
  serveSite,
  summary,
  typeModel,
} from "./harness.mjs";

/** Opens a page on a second origin, under the least policy that the docs say is enough. */
async function hostPage(t, body, files = {}) {
  const [site, page] = [await serveSite(t), await newPage(t)];
  const html = `<!doctype html><link rel="stylesheet" href="host.css"><script type="module" src="${site}embed.js"></script>${body}`;
  const css = "body { text-transform: uppercase; color: red } figure, table { display: none } .gap { height: 3000px }";
  const policy = `${hostPolicy.replaceAll("https://example.org", new URL(site).origin)}; style-src 'self'`;
  const host = await serveFor(t, folderOf(t, { "index.html": html, "host.css": css, ...files }), policy);
  await page.goto(host.url);
  return { page, site };
}

const source = "const scale = 1\ndata x : real\nparam mu ~ normal(0, scale)\nx ~ normal(mu, 1)";
const job = { model: { source }, data: { table: { x: [2, 4] } }, loss: { kind: "likelihood" }, learningRate: 1 };

const resultCount = (page, count) => page.waitForFunction((wanted) => window.results.length >= wanted, count);

test("demos on another origin wait to be seen, share one engine, and keep their styles apart", async (t) => {
  const body = `<button>Host</button><div class="gap"></div>
    <genbayes-demo example="com-poisson"></genbayes-demo><div class="gap"></div><genbayes-demo src="jobs/counts.json"></genbayes-demo>`;
  const files = {
    "jobs/counts.json": JSON.stringify({ ...countsJob, data: { url: "counts.csv" } }),
    "jobs/counts.csv": countsJob.data.text,
  };
  const { page, site } = await hostPage(t, body, files);
  const hostButton = () => page.getByText("Host").evaluate((button) => getComputedStyle(button).borderRadius);
  const before = await hostButton();
  await page.waitForLoadState("networkidle");
  assert.deepEqual(
    page.requests.filter((url) => url.startsWith(site)),
    [`${site}embed.js`],
  );

  const [first, second] = await page.locator("genbayes-demo").all();
  await played(first);
  assert.equal(await page.evaluate(() => window.results.length), 1);
  await played(second);
  const { mean, mcse } = await page.evaluate(() => window.results[1].summary[0]);
  assert.ok(Math.abs(mean - 22 / 5.1) < 4 * mcse);
  assert.equal(page.requests.filter((url) => url.endsWith(".wasm")).length, 1);
  assert.ok(!page.requests.some((url) => url.includes("editor")));

  assert.equal(await second.locator("table").evaluate((table) => getComputedStyle(table).textTransform), "none");
  assert.ok(await second.locator("table").isVisible());
  assert.equal(await hostButton(), before);
});

test("an editable demo refits as its model and its slider change", async (t) => {
  const { page } = await hostPage(
    t,
    `<genbayes-demo editable sliders="scale 0.5 2 0.5"><script type="application/json">${JSON.stringify(job)}</script></genbayes-demo>`,
  );
  const expectMean = async (count, exact) => {
    await resultCount(page, count);
    const { mean, mcse } = await page.evaluate(() => window.results.at(-1).summary[0]);
    assert.ok(Math.abs(mean - exact) < 4 * mcse, `${mean} against ${exact}`);
  };
  await expectMean(1, 6 / 3);
  await page.getByRole("slider", { name: "scale" }).press("Home");
  await expectMean(2, 6 / 6);
  await typeModel(page, source.replace("normal(0,", "normal(3,"));
  await expectMean(3, 18 / 6);
  await typeModel(page, source.replace("normal(mu", "normal(nu"));
  assert.equal(await page.locator(".cm-lintRange-error").textContent(), "nu");
  assert.ok("mu" in (await summary(page)), "the last result stays");
});

test("the host's shortcuts hear no key of the editor or a slider, except those that lead out", async (t) => {
  const { page } = await hostPage(t, '<genbayes-demo editable sliders="scale 1 2 1" src="job.json"></genbayes-demo>', {
    "job.json": JSON.stringify(job),
  });
  await page.evaluate(() => {
    window.heard = new Set();
    for (const type of ["keydown", "keypress", "keyup"])
      document.addEventListener(type, (event) => window.heard.add(event.key));
  });
  await editor(page).press("End");
  await page.keyboard.type(" # s/f");
  await page.keyboard.press("Escape");
  await page.keyboard.press("Tab");
  await page.getByRole("slider", { name: "scale" }).press("ArrowRight");
  await page.getByRole("link", { name: "Open in the workbench" }).press("n");
  assert.deepEqual(await page.evaluate(() => [...window.heard]), ["Escape", "Tab", "n"]);
  assert.match(await editor(page).textContent(), /# s\/f/);
  assert.equal(await page.getByRole("slider", { name: "scale" }).inputValue(), "2");
});

test("a drag lands under the pointer where the host scales the demo, as slides do", async (t) => {
  const { page } = await hostPage(t, '<genbayes-demo example="dragged-outlier"></genbayes-demo>');
  const demo = page.locator("genbayes-demo");
  await demo.evaluate((element) => Object.assign(element.style, { transform: "scale(0.6)" }));
  await played(demo);
  const { x, y, width } = await page
    .getByRole("img", { name: "The data" })
    .getByText("20", { exact: true })
    .boundingBox();
  await page.mouse.click(x + width / 2, y);
  assert.equal(await page.getByRole("slider", { name: "Place of the outliers" }).inputValue(), "20");
});

test("a demo that can't run says why, and runs once it is put right", async (t) => {
  const { page } = await hostPage(
    t,
    '<genbayes-demo example="nothing"></genbayes-demo><genbayes-demo src="lost.json"></genbayes-demo><genbayes-demo example="poisson" sliders="k 1 2"></genbayes-demo>',
  );
  await page.setViewportSize({ width: 800, height: 1600 });
  for (const reason of ['no example called "nothing"', "answered 404", 'no const called "k"'])
    await page.getByText(reason).waitFor();
  await page
    .locator("genbayes-demo")
    .first()
    .evaluate((demo) => demo.setAttribute("example", "bernoulli"));
  assert.ok("p" in (await summary(page)));
});

test("the iframe runs an example, and its link opens the same fit in the workbench", async (t) => {
  const [site, page] = [await serveSite(t), await newPage(t)];
  const host = await serveFor(
    t,
    folderOf(t, { "index.html": `<iframe src="${site}frame.html?example=poisson" width="700" height="600"></iframe>` }),
  );
  await page.goto(host.url);
  const frame = page.frameLocator("iframe");
  const { lambda } = await summary(frame);
  const [workbench] = await Promise.all([
    page.context().waitForEvent("page"),
    frame.getByRole("link", { name: "Open in the workbench" }).click(),
  ]);
  assert.deepEqual((await summary(workbench)).lambda.slice(0, 5), lambda);
});
