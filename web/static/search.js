// Keeps the search form true to its address, and the reader's place among the filters.

/** @typedef {{id: string, top: number, scroll: number, details: Record<string, boolean>}} Place */

const KEY = "fairweave-place";
const form = document.getElementById("search");
const panel = document.querySelector(".refine");

// After Back, a browser shows the page as it was left: with the box or the period of the search that came next.
addEventListener("pageshow", (event) => {
  if (event.persisted && form instanceof HTMLFormElement) form.reset();
});

/**
 * Notes where a control stands in the window, for the page that it leads to.
 * @param {Element | null} control
 */
function remember(control) {
  if (!control?.id || !panel) return;
  const details = Object.fromEntries([...panel.querySelectorAll("details")].map(({ id, open }) => [id, open]));
  /** @type {Place} */
  const place = { id: control.id, top: control.getBoundingClientRect().top, scroll: scrollY, details };
  sessionStorage.setItem(KEY, JSON.stringify(place));
}

/** @param {Place} place */
function restore({ id, top, scroll, details }) {
  const control = document.getElementById(id);
  if (!control || !panel?.parentElement) return;
  for (const own of panel.querySelectorAll("details")) {
    if (own.id in details && own.id) own.open = details[own.id];
    if (own.contains(control)) own.open = true;
  }
  // Beside the filters, the new results are to be seen from their start.
  scrollTo(0, Math.min(scroll, panel.parentElement.getBoundingClientRect().top + scrollY));
  const astray = () => control.getBoundingClientRect().top - top;
  if (panel.contains(control)) panel.scrollTop += astray();
  if (getComputedStyle(panel).position !== "sticky") scrollBy(0, astray());
  control.focus({ preventScroll: true });
  control.scrollIntoView({ block: "nearest" });
}

// The fragments of these addresses keep the place less exactly, where there is no script.
panel?.addEventListener("click", (event) => {
  const link = event.target instanceof Element && event.target.closest("a[id]");
  const isPlain = event instanceof MouseEvent && !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
  if (!(link instanceof HTMLAnchorElement && isPlain)) return;
  remember(link);
  event.preventDefault();
  location.assign(link.href.split("#")[0]);
});
for (const button of document.querySelectorAll("[form=search][formaction]")) button.removeAttribute("formaction");

form?.addEventListener("submit", ({ submitter }) => {
  const typedIn = document.activeElement?.closest("input[form=search]");
  // Only the map sends the form without a button.
  remember(submitter ? (submitter.id ? submitter : (typedIn ?? null)) : document.getElementById("draw-bbox"));
});

const kept = sessionStorage.getItem(KEY);
sessionStorage.removeItem(KEY);
if (kept) restore(JSON.parse(kept));
