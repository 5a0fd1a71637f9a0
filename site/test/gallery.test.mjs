import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { gunzipSync } from "node:zlib";
import { createEngine } from "../../dist/node.js";
import { built, newPage, played, serveSite, summary } from "./harness.mjs";

const engine = await createEngine();
after(() => engine.close());

/** Label → the job in each of a demo's links to the workbench. */
async function linkedJobs(demo) {
  if ((await demo.locator(".links details").count()) === 0) return undefined; // a lone fit has one plain link
  await demo.getByText("Open in the workbench").click();
  await demo
    .page()
    .waitForFunction(
      (list) => [...list.querySelectorAll("li")].every((item) => item.querySelector("a")),
      await demo.locator(".links ul").elementHandle(),
    );
  const links = await demo.getByRole("link").evaluateAll((all) => all.map((link) => [link.textContent, link.hash]));
  return Object.fromEntries(
    links.map(([label, hash]) => [label, JSON.parse(gunzipSync(Buffer.from(hash.split(".")[1], "base64url")))]),
  );
}

const sdsFrom = ({ mean, sd }, value) => Math.abs(mean - value) / sd;

/** What each entry's text tells the reader. `fit(label, name)` runs a linked job and gives one row of its summary. */
const claims = {
  async "dragged-outlier"(fit, _, jobs) {
    const power = jobs["Power posterior"];
    const { learningRate, standardError } = await engine.calibrate({
      ...power,
      learningRate: { method: "information" },
    });
    assert.ok(
      Math.abs(power.learningRate - learningRate) < 4 * standardError,
      `${power.learningRate}, ${learningRate}`,
    );
    for (const label of ["Standard Bayes", "Power posterior"])
      assert.ok(sdsFrom(await fit(label, "theta"), 1) > 4, label);
    for (const label of ["MMD-Bayes", "Robust KSD-Bayes"]) assert.ok(sdsFrom(await fit(label, "theta"), 1) < 3, label);
  },
  async "tanh-contamination"(fit) {
    assert.ok(sdsFrom(await fit("KSD-Bayes", "theta[2]"), 0) > 4);
    assert.ok(sdsFrom(await fit("Robust KSD-Bayes", "theta[2]"), 0) < 3);
  },
  async "protein-network"(_, demo) {
    const [plain, weighted] = (await demo.getByText("of 5 kept").allTextContents()).map((title) =>
      Number(/\d/.exec(title)),
    );
    assert.ok(plain <= 2 && weighted >= 4, `${plain} and ${weighted}`);
  },
  async "kernel-sensitivity"(fit) {
    assert.ok(sdsFrom(await fit("Length scale 0.5", "theta"), (await fit("Length scale 2", "theta")).mean) < 0.5);
    assert.ok((await fit("a = 0.1", "theta")).sd > 2 * (await fit("a = 1", "theta")).sd);
  },
  async dispersion(fit) {
    assert.ok(sdsFrom(await fit("DFD-Bayes: over-dispersed", "nu"), 0.75) < 4);
    assert.ok(sdsFrom(await fit("KSD-Bayes: under-dispersed", "nu"), 1.25) < 4);
  },
  async "ising-lattice"(fit) {
    assert.ok(sdsFrom(await fit("DFD-Bayes", "temperature"), 5) < 4);
  },
  async misspecification(fit) {
    const [standard, dfd] = [await fit("Standard Bayes", "lambda"), await fit("DFD-Bayes", "lambda")];
    assert.ok(dfd.mean > standard.mean && dfd.sd > standard.sd);
  },
  async "mixture-weights"(fit) {
    const priorSd = Math.sqrt(1 / 20);
    assert.ok(Math.abs((await fit("DFD-Bayes", "weight")).sd / priorSd - 1) < 0.1);
    assert.ok(sdsFrom(await fit("Standard Bayes", "weight"), 0.7) < 1);
  },
  async "copula-samplers"(fit) {
    assert.ok((await fit("Pseudo-marginal", "rho")).sd > 1.1 * (await fit("Closed form", "rho")).sd);
  },
  async "phone-calls"(fit) {
    assert.ok((await fit("Standard Bayes", "beta[2]")).mean > (await fit("MMD-Bayes", "beta[2]")).q975);
  },
  async personality(_, demo) {
    const titles = await demo.locator(".network-picture line title").allTextContents();
    // The heaviest edges are drawn last.
    const within = titles.slice(-15).filter((title) => /^(.)\d – \1\d/.test(title));
    assert.ok(within.length >= 12, `${titles.slice(-15)}`);
  },
  async "school-absence"(fit) {
    assert.ok((await fit("β-divergence", "beta[2]")).sd > 2 * (await fit("Standard Bayes", "beta[2]")).sd);
  },
};

test("every gallery entry is computed, and shows what its text says", async (t) => {
  const [site, page] = [await serveSite(t), await newPage(t, { viewport: { width: 1000, height: 400 } })];
  await page.goto(`${site}gallery.html`);
  const names = await page
    .locator("genbayes-demo")
    .evaluateAll((all) => all.map((demo) => demo.getAttribute("example")));
  assert.deepEqual(
    Object.keys(claims).filter((name) => !names.includes(name)),
    [],
  );
  for (const name of names) {
    await t.test(name, async () => {
      const demo = page.locator(`[example="${name}"]`);
      await played(demo);
      const jobs = await linkedJobs(demo);
      assert.ok(name === "personality" || Object.keys(jobs).length >= 2);
      await claims[name]?.(
        async (label, wanted) => (await engine.fit(jobs[label])).summary.find((row) => row.name === wanted),
        demo,
        jobs,
      );
    });
  }
  const link = page.locator("[example=phone-calls]").getByRole("link", { name: "MMD-Bayes" });
  const [workbench] = await Promise.all([page.context().waitForEvent("page"), link.click()]);
  assert.ok("beta[decade]" in (await summary(workbench)));
  assert.deepEqual(
    page.requests.filter((url) => !url.startsWith(site)),
    [],
  );
});

test("dragging the outliers moves standard Bayes to its exact new mean", async (t) => {
  const [site, page] = [await serveSite(t), await newPage(t)];
  await page.goto(`${site}frame.html?example=dragged-outlier`);
  await played(page.locator("genbayes-demo"));
  const { x, y, width, height } = await page.getByRole("img", { name: "The data" }).boundingBox();
  await page.mouse.move(x + 0.65 * width, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + 0.2 * width, y + height / 2, { steps: 12 });
  await page.mouse.up();
  await played(page.locator("genbayes-demo"));

  const place = Number(await page.getByRole("slider", { name: "Place of the outliers" }).inputValue());
  const [values, { mean, mcse }] = await page.evaluate(() => [
    window.results.at(-1).job.data.table.x,
    window.results.at(-1).summary[0],
  ]);
  assert.ok(place < -4 && Math.abs(values[0] - place) < 1);
  assert.ok(Math.abs(mean - values.reduce((sum, value) => sum + value) / 101) < 4 * mcse);
});

test("every built-in model has an example that runs", async (t) => {
  const [site, page] = [await serveSite(t), await newPage(t)];
  await page.goto(`${site}frame.html?example=poisson`);
  for (const { name } of await engine.models()) {
    await t.test(name, async () => {
      await page.evaluate((name) => {
        const demo = document.createElement("genbayes-demo");
        demo.setAttribute("example", name);
        document.body.replaceChildren(demo);
      }, name);
      await played(page.locator("genbayes-demo"));
      const [model, rhats] = await page.evaluate(() => [
        window.results.at(-1).job.model,
        window.results
          .at(-1)
          .summary.filter((row) => !(row.inclusion < 0.5))
          .map((row) => row.rhat),
      ]);
      assert.equal(model.name ?? model, name);
      assert.ok(Math.max(...rhats) < 1.1, `R-hat ${Math.max(...rhats)}`);
    });
  }
});

const manual = readdirSync(join(built, "manual")).flatMap((file) => (file.endsWith(".html") ? [`manual/${file}`] : []));
const read = (path) => readFileSync(path, "utf8");

test("every demo of the manual runs", async (t) => {
  const [site, page] = [await serveSite(t), await newPage(t)];
  const withDemos = manual.filter(
    (path) => path !== "manual/index.html" && read(join(built, path)).includes("<genbayes-demo"),
  );
  assert.ok(withDemos.length >= 2);
  for (const path of withDemos) {
    await t.test(path, async () => {
      await page.goto(site + path);
      for (const demo of await page.locator("genbayes-demo").all()) await played(demo);
    });
  }
});
