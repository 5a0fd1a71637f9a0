import assert from "node:assert/strict";
import { test } from "node:test";
import { communitiesByEdges, communitiesByName } from "../src/network/communities.ts";
import { button, copied, downloaded, fragmentOf, openWorkbench, select, tab } from "./harness.mjs";

/** Five yes/no items. The first two agree, and the next two disagree, but only in the north. */
function answers(header, rows = 600) {
  let state = 1;
  const chance = (p) => {
    state = (state * 48271) % 2147483647;
    return Number(state / 2147483647 < p);
  };
  const row = (_, i) => {
    const [a, c, north] = [chance(0.5), (i >> 1) % 2, i % 2 === 0];
    // The south's four pairs of answers are equally common, so that no edge comes there by chance.
    const d = north ? chance(0.85 - 0.7 * c) : (i >> 2) % 2;
    return [a, chance(a ? 0.85 : 0.15), c, d, i % 40 === 7 ? "" : chance(0.5), north ? "north" : "south"];
  };
  return [[...header.map((name) => `"${name}"`), "place"], ...Array.from({ length: rows }, row)].join("\n");
}

async function openNetwork(t, job, options) {
  const { page } = await openWorkbench(t, fragmentOf({ sampler: { draws: 300 }, ...job }), options);
  await tab(page, "Network").click();
  await page.getByText("Strength, with 95% intervals", { exact: true }).waitFor();
  return page;
}

const edgesIn = (picture) =>
  picture.locator("line").evaluateAll((all) =>
    all.map((line) => ({
      name: line.textContent.split(":")[0],
      stroke: line.getAttribute("stroke"),
      dashed: line.hasAttribute("stroke-dasharray"),
    })),
  );
const placesIn = (picture) =>
  picture.locator("g").evaluateAll((all) => all.map((node) => node.getAttribute("transform")));
const linesOf = async (page, name) =>
  String(await downloaded(page, button(page, name)))
    .trim()
    .split("\n");

test("a selected network is drawn, moved, saved and described", async (t) => {
  const x = ["sleep", "tired", "calm", "worry", "pain"];
  const job = { model: "ordinal-network", data: { text: answers(x), columns: { x }, missing: "impute" } };
  const page = await openNetwork(t, job, { permissions: ["clipboard-read", "clipboard-write"] });
  const picture = page.getByRole("group", { name: "Network", exact: true });

  const evidence = (await linesOf(page, "All the evidence (CSV)")).slice(1).map((line) => line.split(","));
  const drawn = await edgesIn(picture);
  const kept = evidence.filter((cells) => cells.at(-1) !== "absent");
  assert.equal(evidence.length, 10);
  assert.deepEqual(
    drawn.map(({ name, dashed }) => `${name} ${dashed}`).sort(),
    kept.map((cells) => `${cells[0]} – ${cells[1]} ${cells.at(-1) === "undecided"}`).sort(),
  );
  const solid = drawn.filter(({ dashed }) => !dashed);
  assert.deepEqual(solid.map(({ name }) => name).sort(), ["calm – worry", "sleep – tired"]);
  assert.notEqual(solid[0].stroke, solid[1].stroke);

  const before = await placesIn(picture);
  const node = picture.getByRole("button", { name: /^sleep/ });
  await node.scrollIntoViewIfNeeded();
  const [from, whole] = [await node.locator("circle").boundingBox(), await picture.boundingBox()];
  await page.mouse.move(from.x + from.width / 2, from.y + from.height / 2);
  await page.mouse.down();
  await page.mouse.move(whole.x + whole.width / 2, whole.y + whole.height / 2, { steps: 3 });
  await page.mouse.up();
  const centre = async () => (await node.locator("circle").boundingBox()).x + from.width / 2;
  assert.ok(Math.abs((await centre()) - whole.x - whole.width / 2) < 1);
  await node.press("Shift+ArrowRight");
  assert.ok((await centre()) > whole.x + whole.width / 2 + 10);
  const after = await placesIn(picture);
  assert.deepEqual(after.slice(1), before.slice(1));
  const svg = String(await downloaded(page, button(page, "Download Network as SVG")));
  assert.ok(svg.includes(after[0]) && !svg.includes("var("), "the saved picture has the node where it was left");
  assert.equal(String((await downloaded(page, button(page, "Download Network as PNG"))).subarray(1, 4)), "PNG");

  await select(page, "Communities").selectOption("own");
  await page.getByRole("textbox", { name: "pain" }).fill("Body");
  await page.keyboard.press("Enter");
  await picture.getByRole("button", { name: "pain, in Body" }).waitFor();
  assert.deepEqual(await placesIn(picture), after);

  await page.getByLabel("Draw undecided edges").uncheck();
  const list = await linesOf(page, "Edge list (CSV)");
  const matrix = (await linesOf(page, "Weight matrix (CSV)")).map((line) => line.split(","));
  assert.deepEqual([list.length, matrix[0]], [3, ["", ...x]]);
  assert.ok(list.includes(`sleep,tired,${matrix[2][1]}`) && matrix[1][2] === matrix[2][1] && matrix[1][5] === "0");

  const methods = await copied(page, "Copy the methods");
  for (const part of ["600 observations of 5 variables", "imputed 15 missing values", "2 present", "Rubin, D. B."])
    assert.ok(methods.includes(part), `${part}: ${methods}`);
  assert.doesNotMatch(methods, /undefined|NaN/);
});

test("two groups share a layout, and their difference is named", async (t) => {
  const x = ["A1", "A2", "B1", "B2", "B3"];
  const data = { text: answers(x), columns: { x, group: ["place"] } };
  const page = await openNetwork(t, { model: "ordinal-network-difference", data });
  const [north, south, differences] = ["Network: north", "Network: south", "Differences"].map((name) =>
    page.getByRole("group", { name, exact: true }),
  );
  await north.getByRole("button", { name: "A1, in A" }).waitFor();
  const solid = async (picture) => (await edgesIn(picture)).flatMap(({ name, dashed }) => (dashed ? [] : name)).sort();
  assert.deepEqual(await solid(north), ["A1 – A2", "B1 – B2"]);
  assert.deepEqual(await solid(south), ["A1 – A2"]);
  assert.deepEqual(await solid(differences), ["B1 – B2"]);
  const before = await placesIn(south);
  for (const key of ["ArrowUp", "ArrowDown", "ArrowDown"]) await north.getByRole("button").first().press(key);
  assert.notDeepEqual(await placesIn(south), before);
  assert.deepEqual(await placesIn(south), await placesIn(north));
});

test("communities come from the items' names, or from the edges", () => {
  assert.deepEqual(communitiesByName(["A1", "A2", "worry_1", "worry_2b"]), ["A", "A", "worry", "worry"]);
  assert.equal(communitiesByName(["q1", "q2", "q3"]), undefined);
  assert.equal(communitiesByName(["A1", "B1", "age"]), undefined);
  const link = (from, to, mean) => ({ from, to, row: { mean } });
  const triangles = [0, 3].flatMap((j) => [link(j, j + 1, 1), link(j + 1, j + 2, -1), link(j, j + 2, 1)]);
  assert.deepEqual(
    communitiesByEdges(7, [...triangles, link(2, 3, 0.5)]),
    [1, 1, 1, 2, 2, 2].map((number) => `Community ${number}`).concat("None"),
  );
  assert.equal(communitiesByEdges(3, []), undefined);
});
