// This checkout beside the released commit, which is built from the repository's history into build/release.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { createEngine, type Engine, type Job } from "genbayes";
import { serve } from "../../js/src/cli/serve.js";
import { launchChromium } from "../build/browser.js";
import { root } from "../build/files.js";
import { byZigzag, caseJob } from "./lib/cases.js";
import { coldLoad } from "./lib/cold-load.js";
import { median, report, seconds } from "./lib/measure.js";

const RELEASE = "4711df2";
/** Each comparison takes pairs of runs for this many seconds, and at least this many pairs. */
const FITS = { seconds: 8, pairs: 3 };
const ZIGZAG = { seconds: 0, pairs: 9 };
const LOADS = { seconds: 0, pairs: 7 };

const folder = join(root, "build/release");

function buildRelease(): void {
  const stamp = join(folder, `${RELEASE}.built`);
  if (existsSync(stamp)) return;
  if (spawnSync("git", ["cat-file", "-e", `${RELEASE}^{commit}`], { cwd: root }).status !== 0) {
    console.log(`Skipped: this checkout's history lacks the released commit, ${RELEASE}.`);
    process.exit(0);
  }
  console.log(`Building ${RELEASE}, once.`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const archive = execFileSync("git", ["archive", RELEASE], { cwd: root, maxBuffer: Number.POSITIVE_INFINITY });
  execFileSync("tar", ["-x"], { cwd: folder, input: archive });
  execFileSync("make", ["build", "DEBUG="], { cwd: folder, stdio: ["ignore", "ignore", "inherit"] });
  writeFileSync(stamp, "");
}

/** Measures this checkout and the release in pairs, after one pair that warms up. They take turns to go first. */
async function compare<T>(sides: [T, T], measure: (side: T, pair: number) => Promise<number>, least: typeof FITS) {
  const [own, released]: number[][] = [[], []];
  for (const side of sides) await measure(side, 0);
  const end = performance.now() + 1000 * least.seconds;
  for (let pair = 1; pair <= least.pairs || performance.now() < end; pair++) {
    for (const side of pair % 2 ? sides : sides.toReversed()) {
      (side === sides[0] ? own : released).push(await measure(side, pair));
    }
  }
  return { released: median(released).toPrecision(3), ratios: own.map((value, i) => value / released[i]) };
}

async function wholeFits(): Promise<void> {
  const release: { createEngine: typeof createEngine } = await import(pathToFileURL(join(folder, "dist/node.js")).href);
  const engines: [Engine, Engine] = [await createEngine({ workers: 1 }), await release.createEngine({ workers: 1 })];
  const jobs: Record<string, Job> = {
    "sales-dfd, calibrated by auto": { ...caseJob("sales-dfd"), learningRate: { method: "auto" } },
    "ising-dfd, from 100 resamples": {
      ...caseJob("ising-dfd"),
      learningRate: { method: "bootstrap", replicates: 100 },
    },
    "brca-cmp-dfd": caseJob("brca-cmp-dfd"),
    "sachs-ksd": caseJob("sachs-ksd"),
    "poisson-beta": caseJob("poisson-beta"),
  };
  // A fit's work depends on its draws, so each pair has a seed of its own.
  const fit = (job: Job, engine: Engine, pair: number) => engine.fit({ ...job, seed: 1 + pair });
  for (const [what, job] of Object.entries(jobs)) {
    const { released, ratios } = await compare(engines, (...side) => seconds(() => fit(job, ...side)), FITS);
    report(`${what}, beside the release's ${released} s`, ratios, "times as long", { atMost: 1.05 });
  }
  for (const name of ["copula-mmd", "regression-mmd"]) {
    const lowestEss = new Map(engines.map((engine) => [engine, [] as number[]]));
    const time = async (engine: Engine, pair: number) => {
      const { summary, seconds, sampler } = await fit(byZigzag(caseJob(name)), engine, pair);
      if (sampler.boundViolations) throw new Error(`${name} violated a bound.`);
      lowestEss.get(engine)?.push(Math.min(...summary.map((row) => row.essBulk)));
      return seconds;
    };
    const { released, ratios } = await compare(engines, time, ZIGZAG);
    const [own, theirs] = [...lowestEss.values()].map(median);
    report(`${name}, by zig-zag, beside the release's ${released} s`, ratios, "times as long", { atMost: 0.333 });
    report(`${name}, its lowest ESS beside the release's`, own / theirs, "times as large");
  }
  await Promise.all(engines.map((engine) => engine.close()));
}

async function coldLoads(): Promise<void> {
  const browser = await launchChromium();
  const [own, release] = await Promise.all([root, folder].map((top) => serve(join(top, "build/site"))));
  const load = async (url: string) => (await coldLoad(browser, url)) / 1000;
  const { released, ratios } = await compare([own.url, release.url], load, LOADS);
  const what = `From a cold load to the first posterior, beside the release's ${released} s`;
  report(what, ratios, "times as long", { atMost: 1.2 });
  await Promise.all([browser.close(), own.close(), release.close()]);
}

buildRelease();
await wholeFits();
await coldLoads();
