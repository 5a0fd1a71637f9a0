import { problemNote } from "../parts.js";

const failure = { message: "This part of the page couldn't be loaded. Check the connection, and reload the page." };

/** Renders with a module that the first view doesn't need, and shows nothing until it has come. */
export function onDemand<T>(load: () => Promise<T>) {
  let module: T | undefined;
  let state: "unasked" | "asked" | "failed" = "unasked";
  async function fetchModule(changed: () => void) {
    state = "asked";
    try {
      module = await load();
    } catch {
      state = "failed";
    }
    changed();
  }
  return (changed: () => void, render: (module: T) => unknown): unknown => {
    if (state === "unasked") fetchModule(changed);
    return module ? render(module) : problemNote(state === "failed" ? failure : undefined);
  };
}
