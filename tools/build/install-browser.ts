// Installs Chromium for the tests, unless the machine has one.
import { spawnSync } from "node:child_process";
import { findChromium } from "./browser.js";

const installers = ["npx playwright-core install chromium"];
if (process.getuid?.() === 0) {
  const install = "apt-get install -qy chromium";
  installers.unshift(`apt-get update -q && { ${install} chromium-headless-shell || ${install}; }`);
}

for (const command of installers) {
  if (!findChromium()) spawnSync(command, { shell: true, stdio: "inherit" });
}
if (!findChromium()) {
  console.error("Chromium couldn't be installed. Install it yourself, and put it on PATH or its path in CHROMIUM.");
  process.exit(1);
}
