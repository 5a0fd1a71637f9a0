import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import {
  button,
  copied,
  countsJob,
  editor,
  finished,
  firstExample,
  folderOf,
  fragmentOf,
  newPage,
  openWorkbench,
  run,
  select,
  serveFor,
  serveSite,
  summary,
  typeModel,
} from "./harness.mjs";

const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8").trim();
const title = (page) => page.getByRole("textbox", { name: "Title" });
const saved = (page) => page.locator(".saving", { hasText: "Saved in this browser" }).waitFor();

async function savedTitles(page) {
  await button(page, "Open").click();
  await page.getByRole("dialog").waitFor();
  const titles = await page.locator(".saved strong").allTextContents();
  await button(page, "Close").click();
  return titles.sort();
}

function storeWork(page, { head, data }) {
  return page.evaluate(
    ([head, data]) =>
      new Promise((resolve) => {
        indexedDB.open("genbayes").onsuccess = ({ target }) => {
          const transaction = target.result.transaction(["heads", "parts"], "readwrite");
          transaction.objectStore("heads").put(head);
          transaction.objectStore("parts").put(data, [head.id, "data"]);
          transaction.oncomplete = () => resolve();
        };
      }),
    [head, data],
  );
}

test("a link, an embed snippet and an iframe each give the same result elsewhere", async (t) => {
  const job = { ...countsJob, data: { text: "größe </script>\n3\n5\n2\n" }, seed: 7 };
  const { page } = await openWorkbench(t, fragmentOf(job), { permissions: ["clipboard-read", "clipboard-write"] });
  await select(page, "Loss").selectOption("dfd");
  await run(page);
  const expected = await summary(page);
  await button(page, "Share").click();
  const link = await copied(page, "Copy link");
  const pages = {
    "embed.html": await copied(page, "Copy embed snippet"),
    "iframe.html": await copied(page, "Copy iframe"),
  };

  const other = await newPage(t);
  await other.goto(link);
  assert.deepEqual(await summary(other), expected);
  const host = await serveFor(t, folderOf(t, pages));
  await other.goto(`${host.url}embed.html`);
  assert.deepEqual((await summary(other)).lambda, expected.lambda.slice(0, 5));
  await other.goto(`${host.url}iframe.html`);
  assert.deepEqual((await summary(other.frameLocator("iframe"))).lambda, expected.lambda.slice(0, 5));

  const program = await copied(page, "Copy JavaScript");
  const shown = await page.evaluate(() => new URL("genbayes.js", location.href).href);
  const script = program
    .replace('from "genbayes"', `from "${shown}"`)
    .replace("console.table(result.summary)", "document.title = result.summary[0].mean");
  await other.addScriptTag({ type: "module", content: script });
  await other.waitForFunction(() => document.title !== "");
  assert.equal(Number(await other.title()).toFixed(expected.lambda[0].split(".")[1]?.length ?? 0), expected.lambda[0]);
});

test("a link of format 1 opens", async (t) => {
  const { page } = await openWorkbench(t, fixture("link-1.txt"));
  const [mean, , , , , mcse] = (await summary(page)).lambda;
  assert.ok(Math.abs(mean - 22 / 5.1) < 0.005 + 4 * mcse, mean);
});

test("a link that can't be used says why", async (t) => {
  const [page, site] = [await newPage(t), await serveSite(t)];
  const reasons = [
    [fixture("link-1.txt").slice(0, -20), /damaged/],
    [fixture("link-1.txt").replace("=1.", "=2."), /format 2/],
    [fragmentOf({ model: "poisson", data: { columns: { x: 3 } } }), /"data"/],
    [`#job=1.${gzipSync(Buffer.alloc(40 * 2 ** 20, " ")).toString("base64url")}`, /32 MB/],
  ];
  for (const [fragment, reason] of reasons) {
    await page.goto(site + fragment);
    await page.locator(".notices .error", { hasText: reason }).waitFor();
  }
});

test("a link's data on another origin are fetched only when the reader agrees", async (t) => {
  const other = await serveFor(t, folderOf(t, { "counts.csv": countsJob.data.text }));
  const [page, site] = [await newPage(t), await serveSite(t, null)];
  const fragment = fragmentOf({ ...countsJob, data: { url: `${other.url}counts.csv` } });
  for (const path of ["", "frame.html"]) {
    page.requests.length = 0;
    await page.goto(site + path + fragment);
    await button(page, "Fetch the data").waitFor();
    if (path === "") await select(page, "Loss").waitFor();
    assert.deepEqual(
      page.requests.filter((url) => !url.startsWith(site)),
      [],
    );
    await button(page, "Fetch the data").click();
    assert.ok("lambda" in (await summary(page)));
  }
});

test("work survives a reload and a crash, and a link leaves it alone", async (t) => {
  const { page, site } = await openWorkbench(t);
  await title(page).fill("Mine");
  await button(page, "Pin").click();
  await typeModel(page, "data x : count\nparam mine : positive ~ gamma(2, 1)\nx ~ poisson(mine)");
  await run(page);
  const expected = await summary(page);
  await saved(page);
  await page.reload();
  assert.deepEqual(await summary(page), expected);
  assert.equal(await page.getByLabel("Name of the pinned run").count(), 1);

  await typeModel(page, "# half typed");
  await saved(page);
  const devtools = await page.context().newCDPSession(page);
  await Promise.race([page.waitForEvent("crash"), devtools.send("Page.crash").catch(() => {})]);
  const next = await page.context().newPage();
  await next.goto(site);
  await editor(next).getByText("# half typed").waitFor();

  await next.goto(site + fragmentOf(countsJob));
  await finished(next);
  await title(next).fill("Theirs");
  await saved(next);
  assert.deepEqual(await savedTitles(next), ["Mine", "Theirs"]);
  await button(next, "Open").click();
  await next.locator(".saved", { hasText: "Mine" }).click();
  await editor(next).getByText("# half typed").waitFor();
});

test("two tabs that change the same work both keep theirs", async (t) => {
  const { page, site } = await openWorkbench(t);
  await title(page).fill("Original");
  await saved(page);
  const second = await page.context().newPage();
  await second.goto(site);
  await saved(second);
  for (const [tab, name] of [
    [page, "First"],
    [second, "Second"],
  ]) {
    await title(tab).fill(name);
    await saved(tab);
  }
  assert.deepEqual(await savedTitles(page), ["First", "Second"]);
});

test("saved work of format 1 opens, and a later format is left as it is", async (t) => {
  const [page, site] = [await newPage(t), await serveSite(t)];
  await page.goto(site);
  await button(page, "Write a model").waitFor();
  const work = JSON.parse(fixture("saved-1.json"));
  await storeWork(page, work);
  await page.reload();
  await page.getByText("counts.csv").waitFor();
  await run(page);
  assert.ok("lambda" in (await summary(page)));

  await saved(page);
  await storeWork(page, { ...work, head: { ...work.head, version: 2 } });
  await page.reload();
  await page.getByText("The saved work has format 2").waitFor();
  await button(page, "Write a model").click();
  await title(page).fill("New");
  await saved(page);
  assert.deepEqual(await savedTitles(page), ["Five counts", "New"]);
});

test("an edit that leaves the results alone is one write", async (t) => {
  const [page, site] = [await newPage(t), await serveSite(t)];
  await page.goto(site + fragmentOf(countsJob));
  await finished(page);
  await title(page).fill("First");
  await saved(page);
  await page.evaluate(() => {
    const { put } = IDBObjectStore.prototype;
    window.written = [];
    IDBObjectStore.prototype.put = function (value, key) {
      window.written.push(this.name);
      return put.call(this, value, key);
    };
  });
  await title(page).fill("Second");
  await saved(page);
  assert.deepEqual(await page.evaluate(() => window.written), ["heads"]);
});

test("full storage is reported, and the job is kept without its results", async (t) => {
  const [page, site] = [await newPage(t), await serveSite(t)];
  const devtools = await page.context().newCDPSession(page);
  await page.goto(`${site}icon.svg`);
  await devtools.send("Storage.overrideQuotaForOrigin", { origin: new URL(site).origin, quotaSize: 300_000 });
  await page.goto(site + fragmentOf({ ...countsJob, sampler: { draws: 20_000 } }));
  await finished(page);
  await title(page).fill("Too much");
  await page.getByText("storage is full. Your job and data are saved").waitFor();
  await page.reload();
  await page.getByText("5 rows").waitFor();
  assert.equal(await title(page).inputValue(), "Too much");
});

test("the job is kept when refused results leave no room for anything after them", async (t) => {
  const [page, site] = [await newPage(t), await serveSite(t)];
  await page.addInitScript(() => {
    const { put } = IDBObjectStore.prototype;
    let full = false;
    IDBObjectStore.prototype.put = function (value, key) {
      full ||= Boolean(value?.result);
      if (full) throw new DOMException("Full", "QuotaExceededError");
      return put.call(this, value, key);
    };
  });
  await page.goto(site + fragmentOf(countsJob));
  await finished(page);
  await title(page).fill("No room");
  assert.match(await page.locator(".notices .warning").textContent(), /Your job and data are saved/);
  await page.reload();
  await page.getByText("5 rows").waitFor();
  assert.equal(await title(page).inputValue(), "No room");
});

test("denied storage is reported, and the page works on", async (t) => {
  const [page, site] = [await newPage(t), await serveSite(t)];
  await page.addInitScript(() => {
    const get = () => {
      throw new DOMException("Denied", "SecurityError");
    };
    for (const name of ["indexedDB", "localStorage", "sessionStorage"]) Object.defineProperty(window, name, { get });
  });
  await page.goto(site + firstExample);
  await finished(page);
  await title(page).fill("Unsaved");
  await page.getByText("Not saved").waitFor();
  await page.getByText("won't let the page store anything").waitFor();
});
