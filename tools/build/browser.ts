import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];

/** The path of the first program on PATH that has one of these names. */
export function onPath(...names: string[]): string | undefined {
  const paths = (process.env.PATH ?? "").split(delimiter).flatMap((dir) => names.map((name) => join(dir, name)));
  return paths.find((path) => existsSync(path));
}

/** The path in CHROMIUM, a Chromium on PATH, or the one that Playwright installed. */
export function findChromium(): string | undefined {
  return process.env.CHROMIUM ?? onPath(...NAMES) ?? [chromium.executablePath()].find((path) => existsSync(path));
}

/** Chromium's engine without its windows and menus, which makes a new page much cheaper. Failing that, the whole browser. */
export function findLightChromium(): string | undefined {
  return process.env.CHROMIUM ?? onPath("chromium-headless-shell") ?? findChromium();
}

export function launchChromium(executablePath = findChromium()): Promise<Browser> {
  if (!executablePath) throw new Error("Chromium wasn't found. Run `make browser`, or set CHROMIUM to its path.");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}
