// Runs before the first paint, so that a chosen theme never flashes the other one.
const key = "genbayes-theme";
const root = document.documentElement;

try {
  root.dataset.theme = localStorage.getItem(key) ?? "";
} catch {
  // Storage is denied: the system's theme stands.
}

addEventListener("click", (event) => {
  if (!(event.target as Element).closest?.("#theme")) return;
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const next = (root.dataset.theme || system) === "dark" ? "light" : "dark";
  root.dataset.theme = next === system ? "" : next;
  try {
    localStorage.setItem(key, root.dataset.theme);
  } catch {
    // The choice lasts for this page only.
  }
});

export {};
