// Conveniences for all pages. Each page works without them.

const root = document.body.dataset.root ?? "";

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T[]}
 */
function all(selector, type) {
  return [...document.querySelectorAll(selector)].flatMap((element) => (element instanceof type ? [element] : []));
}

/**
 * Completions of the last word, or the records or concepts whose IRIs fill a field.
 * A browser offers only the options that hold what was typed, so each label repeats that.
 * @param {string} text
 * @param {string | undefined} kind
 * @returns {Promise<HTMLOptionElement[]>}
 */
async function suggestions(text, kind) {
  const ask = async (/** @type {string} */ path) => (await fetch(root + path + encodeURIComponent(text))).json();
  if (kind === "records") {
    /** @type {{results: {title: string | null, kind: string, uri: string}[]}} */
    const { results } = await ask("/search?format=json&limit=8&facet_limit=0&q=");
    return results.map(({ title, kind, uri }) => new Option(`${title ?? uri} (${kind}), found for ${text}`, uri));
  }
  if (kind === "keyword" || kind === "concept") {
    /** @type {{iri: string, label: string, keyword: string, thesaurus: string}[]} */
    const concepts = await ask("/concepts/suggest?q=");
    return concepts.map(
      ({ iri, label, keyword, thesaurus }) =>
        new Option(`${label} (${thesaurus}), found for ${text}`, kind === "keyword" ? keyword : iri),
    );
  }
  return /** @type {string[]} */ (await ask("/search/suggest?q=")).map((words) => new Option(words));
}

for (const input of all("[data-suggest]", HTMLInputElement)) {
  const list = Object.assign(document.createElement("datalist"), { id: `suggestions-${input.id}` });
  input.after(list);
  input.setAttribute("list", list.id);
  let timer = 0;
  input.addEventListener("input", () => {
    const text = input.value;
    clearTimeout(timer);
    if (text.trim().length < 2 || text.includes("://")) return;
    timer = setTimeout(async () => {
      const options = await suggestions(text, input.dataset.suggest).catch(() => []);
      if (input.value === text) list.replaceChildren(...options);
    }, 150);
  });
}

for (const button of all("[data-copy]", HTMLButtonElement)) {
  const source = document.getElementById(button.dataset.copy ?? "");
  if (!source) continue;
  button.hidden = false;
  button.addEventListener("click", async () => {
    getSelection()?.selectAllChildren(source);
    try {
      await navigator.clipboard.writeText(source.textContent ?? "");
      button.textContent = button.dataset.copied ?? "Copied";
    } catch {
      // Only secure pages have a clipboard.
      button.textContent = button.dataset.selected ?? "Selected: press Ctrl+C";
    }
  });
}

for (const input of all("[data-drop]", HTMLInputElement)) {
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    input.files = event.dataTransfer.files;
    input.form?.requestSubmit();
  });
}

// A second click would send the form again, and the browser would drop the answer to the first.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || form.method !== "post" || event.defaultPrevented) return;
  if (event.submitter?.closest(".downloads")) return;
  if (form.ariaBusy) return event.preventDefault();
  form.ariaBusy = "true";
  // The answer may be stopped, which leaves this page in place.
  setTimeout(() => form.removeAttribute("aria-busy"), 10_000);
});
addEventListener("pageshow", () => {
  for (const form of document.forms) form.removeAttribute("aria-busy");
});
