import { startSearch } from "../manual/search.js";
import { startTabs } from "../manual/tabs.js";

startTabs([...document.querySelectorAll(".ways")]);
startSearch(document.querySelector(".manual-search") as Element);

// The contents scroll by themselves, sideways on a phone, and start at this page's entry.
const current = document.querySelector('.contents [aria-current="page"]') as HTMLElement;
const list = current.closest("ul") as HTMLElement;
list.scrollLeft = current.offsetLeft - list.offsetLeft - (list.clientWidth - current.clientWidth) / 2;
const contents = list.parentElement as HTMLElement;
contents.scrollTop = current.offsetTop - contents.clientHeight / 2;
