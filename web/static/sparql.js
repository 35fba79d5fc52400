// The SPARQL page with a script: CodeMirror in place of the text area, and answers without leaving the page.

import { completions } from "./sparql-terms.js";
import { enhanceTables } from "./tables.js";
import * as cm from "./vendor/codemirror.js";

/** @typedef {{line: number, column: number, detail: string}} Fault */

const root = document.body.dataset.root ?? "";
const form = /** @type {HTMLFormElement} */ (document.getElementById("editor"));
const field = /** @type {HTMLTextAreaElement} */ (document.getElementById("query"));
const hint = /** @type {HTMLElement} */ (document.getElementById("hint"));
/** Servers and proxies refuse addresses much longer than this. */
const LONGEST_ADDRESS = 6000;

// Styles in a shadow root need no <style> element, which the Content-Security-Policy forbids.
const host = Object.assign(document.createElement("div"), { className: "codemirror" });
const shadow = host.attachShadow({ mode: "open" });

const theme = cm.EditorView.theme({
  "&": { border: "1px solid var(--quiet)", borderRadius: ".4rem", fontSize: ".92rem" },
  "&.cm-focused": { outline: "3px solid var(--accent)", outlineOffset: "2px" },
  ".cm-scroller": { fontFamily: "ui-monospace, monospace", lineHeight: "1.5", borderRadius: ".4rem" },
  ".cm-content, .cm-gutter": { minHeight: "9rem", caretColor: "var(--ink)" },
  ".cm-tooltip.cm-tooltip-autocomplete > ul": { maxHeight: "none" },
  ".cm-completionInfo-left-narrow, .cm-completionInfo-right-narrow": { display: "none" },
  ".cm-gutters": { background: "var(--panel)", color: "var(--quiet)", border: "0" },
  ".cm-tooltip": { background: "var(--paper)", color: "var(--ink)", border: "1px solid var(--quiet)" },
  ".cm-tooltip-autocomplete ul li[aria-selected]": { background: "var(--accent)", color: "var(--paper)" },
  ".fault": { textDecoration: "underline wavy var(--bad)", background: "var(--panel)" },
});

const colours = cm.HighlightStyle.define([
  { tag: [cm.tags.keyword, cm.tags.standard(cm.tags.variableName)], color: "var(--keyword)", fontWeight: "600" },
  { tag: cm.tags.local(cm.tags.variableName), color: "var(--variable)" },
  { tag: cm.tags.atom, color: "var(--accent)" },
  { tag: [cm.tags.string, cm.tags.meta], color: "var(--warn)" },
  { tag: cm.tags.comment, color: "var(--quiet)", fontStyle: "italic" },
]);

const setMarks = cm.StateEffect.define();
const marks = cm.StateField.define({
  create: () => cm.Decoration.none,
  update: (/** @type {any} */ old, /** @type {any} */ change) =>
    change.effects.find((/** @type {any} */ effect) => effect.is(setMarks))?.value ??
    (change.docChanged ? cm.Decoration.none : old),
  provide: (/** @type {any} */ own) => cm.EditorView.decorations.from(own),
});

function submit() {
  form.requestSubmit();
  return true;
}

/**
 * Left to itself, Chromium gives what is typed over a selection an inline style, which the policy refuses.
 * @param {InputEvent} event
 */
function typeOver(event) {
  const { from, to } = view.state.selection.main;
  if (event.inputType !== "insertText" || !event.data || from === to) return false;
  const typing = () => view.state.update(view.state.replaceSelection(event.data), { userEvent: "input.type" });
  // One of these puts brackets around the selection.
  const handlers = view.state.facet(cm.EditorView.inputHandler);
  if (!handlers.some((/** @type {any} */ handle) => handle(view, from, to, event.data, typing)))
    view.dispatch(typing());
  return true;
}

/** @type {any} */
const view = new cm.EditorView({
  doc: field.value,
  root: shadow,
  parent: shadow,
  extensions: [
    cm.StreamLanguage.define(cm.sparql),
    cm.syntaxHighlighting(colours),
    cm.lineNumbers(),
    cm.history(),
    cm.bracketMatching(),
    cm.closeBrackets(),
    cm.indentOnInput(),
    cm.autocompletion({ override: [completions], icons: false, maxRenderedOptions: 8 }),
    // Tab takes a completion if one is offered, and otherwise leaves the editor.
    cm.keymap.of([
      { key: "Mod-Enter", run: submit },
      { key: "Ctrl-Enter", run: submit },
      { key: "Tab", run: cm.acceptCompletion },
      ...cm.closeBracketsKeymap,
      ...cm.defaultKeymap,
      ...cm.historyKeymap,
    ]),
    cm.EditorView.domEventHandlers({ beforeinput: typeOver }),
    cm.EditorView.lineWrapping,
    cm.EditorView.contentAttributes.of({ "aria-label": form.dataset.label }),
    cm.EditorView.updateListener.of((/** @type {any} */ update) => update.docChanged && edited()),
    theme,
    marks,
  ],
});

let timer = 0;

function edited() {
  field.value = view.state.doc.toString();
  hint.textContent = "";
  document.getElementById("about")?.setAttribute("hidden", "");
  // The server passes over the value of a parameter that the text no longer declares, so its field goes too.
  for (const parameter of form.querySelectorAll("[data-parameter]")) {
    if (!(parameter instanceof HTMLElement)) continue;
    parameter.hidden = !field.value.includes(`@param ${parameter.dataset.parameter} `);
  }
  clearTimeout(timer);
  timer = setTimeout(check, 900);
}

/** Asks the server, so that the advice is the same as when the query is run. */
async function check() {
  const query = field.value;
  if (!query.trim()) return;
  const answer = await fetch(`${root}/sparql?check=true`, {
    method: "POST",
    body: new URLSearchParams({ query }),
  }).catch(() => null);
  /** @type {Fault | null} */
  const fault = answer?.status === 400 ? await answer.json() : null;
  if (!fault?.line || query !== field.value) return;
  hint.textContent = `Line ${fault.line}: ${fault.detail.replace(/^.*?column \d+: /, "")}`;
  mark(fault.line, fault.column);
}

/**
 * Underlines the word at a fault, or the one before it at the end of a line. Returns the fault's offset.
 * @param {number} number
 * @param {number} column
 */
function mark(number, column) {
  const line = view.state.doc.line(Math.min(number, view.state.doc.lines));
  // The server counts characters, and JavaScript their halves.
  const before = [...line.text].slice(0, column - 1).join("");
  const at = line.from + before.length;
  const ahead = line.text.slice(before.length).match(/^\S*/)[0].length;
  const [from, to] = ahead ? [at, at + ahead] : [at - (before.match(/\S*$/)?.[0].length ?? 0), at];
  const ranges = from < to ? [cm.Decoration.mark({ class: "fault" }).range(from, to)] : [];
  view.dispatch({ effects: setMarks.of(cm.Decoration.set(ranges)) });
  return at;
}

/** Takes the reader to the answer, or to what has to be mended. */
function present() {
  const fault = document.getElementById("fault");
  const wrong = form.querySelector("input[aria-invalid]");
  enhanceTables();
  if (fault?.dataset.line) {
    const anchor = mark(Number(fault.dataset.line), Number(fault.dataset.column));
    view.dispatch({ selection: { anchor } });
    view.focus();
    fault.scrollIntoView({ block: "nearest" });
  } else if (wrong instanceof HTMLElement) {
    wrong.focus();
  } else {
    const outcome = document.getElementById("outcome") ?? fault;
    outcome?.focus({ preventScroll: true });
    if (outcome && outcome.getBoundingClientRect().top > innerHeight * 0.6) {
      scrollBy(0, outcome.getBoundingClientRect().top - innerHeight * 0.4);
    }
  }
}

let running = new AbortController();
let shown = location.search;

/** @param {SubmitEvent} event */
async function run(event) {
  // A download is the browser's to make.
  if (event.submitter?.hasAttribute("formaction")) return;
  event.preventDefault();
  clearTimeout(timer);
  running.abort();
  running = new AbortController();
  const { signal } = running;
  const body = new URLSearchParams([...new FormData(form)].map(([name, value]) => [name, String(value)]));
  hint.textContent = form.dataset.running ?? "";
  try {
    const headers = { accept: "text/html" };
    const answer = await fetch(form.action, { method: "POST", body, headers, signal });
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    if (!page.getElementById("answer")) throw new Error(page.querySelector("main p")?.textContent ?? "");
    page.querySelector("[autofocus]")?.removeAttribute("autofocus");
    for (const id of ["parameters", "answer"]) {
      document.getElementById(id)?.replaceChildren(...(page.getElementById(id)?.childNodes ?? []));
    }
  } catch (error) {
    if (!signal.aborted) hint.textContent = `${form.dataset.failed} ${error instanceof Error ? error.message : ""}`;
    return;
  }
  hint.textContent = "";
  // The address then repeats the query: for Back, for a bookmark or for a colleague.
  const address = `${root}/sparql?${body}`;
  if (address.length < LONGEST_ADDRESS && address !== location.pathname + location.search) {
    history.pushState(null, "", address);
    shown = location.search;
  }
  present();
}

field.after(host);
field.hidden = true;
form.classList.add("scripted");
field.labels[0]?.addEventListener("click", () => view.focus());
form.addEventListener("submit", run);
// Back and Forward show the query of their address. A link within the page changes only the fragment.
addEventListener("popstate", () => location.search === shown || location.reload());
present();
