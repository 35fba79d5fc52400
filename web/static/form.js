// A record's form: maps that follow their inputs, and the cursor in what has just been added.

import "./map.js";

/**
 * @param {string} text four edges, or WKT
 * @returns {string} the edges of a box around it, as far as that can be told here
 */
function boxOf(text) {
  const numbers = (text.replace(/<.*>/, "").match(/-?\d+(\.\d+)?/g) ?? []).map(Number);
  if (!/^\s*[a-z<{]/i.test(text)) return numbers.length === 4 ? numbers.join(",") : "";
  if (numbers.length < 2 || numbers.length % 2) return "";
  const [xs, ys] = [0, 1].map((axis) => numbers.filter((_, place) => place % 2 === axis));
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)].join(",");
}

for (const place of document.querySelectorAll(".placing")) {
  const drawn = place.querySelector("input");
  const named = (place.getAttribute("data-inputs") ?? "").split(" ").map((id) => document.getElementById(id));
  const inputs = named.filter((input) => input instanceof HTMLInputElement || input instanceof HTMLTextAreaElement);
  if (!drawn) continue;

  drawn.addEventListener("change", () => {
    const edges = drawn.value.split(",");
    const [west, south, east, north] = edges;
    const whole = west === east && south === north ? `POINT(${west} ${south})` : edges.join(", ");
    for (const [at, input] of inputs.entries()) input.value = inputs.length === 1 ? whole : edges[at];
  });
  drawn.addEventListener("input", () => place.classList.add("changed"));
  for (const input of inputs) {
    input.addEventListener("input", () => {
      drawn.value = boxOf(inputs.map(({ value }) => value).join(" "));
      drawn.dispatchEvent(new Event("input", { bubbles: true }));
    });
  }
}

// Enter would press the form's first button, which saves.
for (const sought of document.querySelectorAll(".folded input[type=search]")) {
  sought.addEventListener("keydown", (event) => {
    if (!(event instanceof KeyboardEvent) || event.key !== "Enter") return;
    event.preventDefault();
    sought.parentElement?.querySelector("button")?.click();
  });
}

// The server knows better than the address which value a button has opened.
const added = document.querySelector("[data-opened]") ?? document.getElementById(location.hash.slice(1));
const first = added?.id.startsWith("e.") && added.querySelector("input:not([type=hidden]), select, textarea");
if (first instanceof HTMLElement) {
  addEventListener("load", () => {
    added?.scrollIntoView();
    first.focus();
  });
}
