// Sorting a table by a column, and keeping only the rows that hold some text.

const words = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });

/**
 * Numbers by their value and before texts; empty cells last in either direction.
 * @param {HTMLTableElement} table
 * @param {HTMLTableCellElement} heading
 */
function sort(table, heading) {
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of table.querySelectorAll("th")) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const rows = [...table.tBodies[0].rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    const text = cell.textContent?.trim() ?? "";
    return { row, text, isNumber: cell.classList.contains("figure") };
  });
  rows.sort((a, b) => {
    if (!a.text || !b.text) return Number(!a.text) - Number(!b.text);
    if (a.isNumber && b.isNumber) return sign * (Number(a.text) - Number(b.text));
    return sign * (Number(b.isNumber) - Number(a.isNumber) || words.compare(a.text, b.text));
  });
  table.tBodies[0].append(...rows.map(({ row }) => row));
}

/** @param {HTMLInputElement} input */
function filter(input) {
  const wanted = input.value.trim().toLowerCase();
  const scope = document.getElementById(input.dataset.filter ?? "");
  const rows = [...(scope?.querySelectorAll("tbody tr") ?? [])];
  for (const row of rows) row.toggleAttribute("hidden", !row.textContent?.toLowerCase().includes(wanted));
  for (const section of scope?.querySelectorAll("section") ?? []) {
    section.hidden = !section.querySelector("tbody tr:not([hidden])");
  }
  const left = rows.filter((row) => !row.hasAttribute("hidden")).length;
  const count = input.parentElement?.querySelector("output");
  if (count) count.value = wanted ? `${left} / ${rows.length}` : "";
}

/** For the tables that have come into the page since the last call. */
export function enhanceTables() {
  for (const table of document.querySelectorAll("table[data-sort]")) {
    if (!(table instanceof HTMLTableElement)) continue;
    delete table.dataset.sort;
    for (const heading of table.tHead?.rows[0].cells ?? []) {
      const button = Object.assign(document.createElement("button"), { type: "button", className: "sort" });
      button.append(...heading.childNodes);
      button.addEventListener("click", () => sort(table, heading));
      heading.append(button);
    }
  }
  for (const input of document.querySelectorAll(".row-filter[hidden] input")) {
    if (!(input instanceof HTMLInputElement)) continue;
    input.parentElement?.removeAttribute("hidden");
    input.addEventListener("input", () => filter(input));
  }
}

enhanceTables();
