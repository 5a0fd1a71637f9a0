// Searches the manual inside the page. Its text is one of the site's files, so the offline copy holds it.
import type MiniSearch from "minisearch";

/** The text under one heading. `id` is its address. */
export interface Section {
  id: string;
  page: string;
  heading: string;
  text: string;
}

const MOST_RESULTS = 8;
const EXCERPT = { before: 50, length: 170 };

async function loadIndex(): Promise<MiniSearch<Section>> {
  const [{ default: Index }, sections] = await Promise.all([
    import("minisearch"),
    fetch("search.json").then((response) => response.json()),
  ]);
  const index = new Index<Section>({
    fields: ["heading", "page", "text"],
    storeFields: ["heading", "page", "text"],
    searchOptions: { prefix: true, fuzzy: 0.15, combineWith: "AND", boost: { heading: 4 } },
  });
  index.addAll(sections);
  return index;
}

function excerptOf(text: string, term: string): string {
  const start = text.lastIndexOf(" ", text.toLowerCase().indexOf(term) - EXCERPT.before) + 1;
  const end = start + EXCERPT.length;
  return `${start > 0 ? "… " : ""}${text.slice(start, end)}${end < text.length ? "…" : ""}`;
}

function itemOf({ id, page, heading, text }: Section, term: string): HTMLElement {
  const item = document.createElement("li");
  const title = page === heading ? page : `${page}: ${heading}`;
  item.append(
    Object.assign(document.createElement("a"), { href: id, textContent: title }),
    Object.assign(document.createElement("span"), { textContent: excerptOf(text, term) }),
  );
  return item;
}

export function startSearch(box: Element): void {
  const input = box.querySelector("input") as HTMLInputElement;
  const [status, list] = [box.querySelector("p") as HTMLElement, box.querySelector("ol") as HTMLElement];
  let loading: Promise<MiniSearch<Section>> | undefined;

  input.addEventListener("input", async () => {
    try {
      loading ??= loadIndex();
      const found = (await loading).search(input.value);
      list.replaceChildren(
        ...found.slice(0, MOST_RESULTS).map((hit) => itemOf(hit as unknown as Section, hit.terms[0])),
      );
      status.textContent = input.value.trim() && `Sections that match: ${found.length || "none"}`;
    } catch {
      loading = undefined;
      status.textContent = "The search couldn't be loaded. Check the connection, and type again.";
    }
  });
  input.addEventListener("keydown", ({ key }) => {
    if (key === "Enter") list.querySelector("a")?.click();
  });
}
