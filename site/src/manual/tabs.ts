// Turns each group of labelled code into tabs. Without this script, the group reads from top to bottom.
const STORAGE_KEY = "genbayes-manual-language";

interface Tab {
  button: HTMLButtonElement;
  panel: HTMLElement;
}

const isLabel = (element: Element) =>
  element.matches("p") && element.querySelector("strong")?.outerHTML === element.innerHTML;

function tabsOf(group: Element, id: string): Tab[] {
  const tabs: Tab[] = [];
  for (const child of [...group.children]) {
    if (!isLabel(child)) {
      tabs.at(-1)?.panel.append(child);
      continue;
    }
    const label = child.textContent;
    const panel = Object.assign(document.createElement("div"), { role: "tabpanel", ariaLabel: label });
    const button = Object.assign(document.createElement("button"), { role: "tab", textContent: label });
    panel.id = `${id}-${tabs.length}`;
    button.setAttribute("aria-controls", panel.id);
    tabs.push({ button, panel });
  }
  const list = Object.assign(document.createElement("div"), { role: "tablist", ariaLabel: "Language" });
  list.append(...tabs.map(({ button }) => button));
  group.replaceChildren(list, ...tabs.map(({ panel }) => panel));
  return tabs;
}

function show(tabs: Tab[], label: string | null): void {
  const chosen = tabs.find(({ button }) => button.textContent === label) ?? tabs[0];
  for (const tab of tabs) {
    tab.panel.hidden = tab !== chosen;
    tab.button.ariaSelected = String(tab === chosen);
    tab.button.tabIndex = tab === chosen ? 0 : -1;
  }
}

/** Browsers may deny storage, and the choice then lasts for the page. */
function withStorage<T>(use: (storage: Storage) => T): T | null {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

/** One choice of language holds for every group, on every page. */
export function startTabs(elements: Element[]): void {
  const groups = elements.map((group, i) => tabsOf(group, `ways-${i}`));
  const choose = ({ button }: Tab) => {
    // Groups above change their height, which mustn't move the button from under the pointer.
    const top = button.getBoundingClientRect().top;
    for (const tabs of groups) show(tabs, button.textContent);
    scrollBy(0, button.getBoundingClientRect().top - top);
    button.focus();
    withStorage((storage) => storage.setItem(STORAGE_KEY, button.textContent ?? ""));
  };
  for (const tabs of groups) {
    show(
      tabs,
      withStorage((storage) => storage.getItem(STORAGE_KEY)),
    );
    for (const [i, tab] of tabs.entries()) {
      tab.button.onclick = () => choose(tab);
      tab.button.onkeydown = (event) => {
        const to = { ArrowLeft: i - 1, ArrowRight: (i + 1) % tabs.length, Home: 0, End: -1 }[event.key];
        if (to === undefined) return;
        event.preventDefault();
        choose(tabs.at(to) as Tab);
      };
    }
  }
}
