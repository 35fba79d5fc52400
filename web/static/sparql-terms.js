// What the SPARQL editor offers as you type: keywords, the query's variables, and this graph's prefixes and terms.

/**
 * @typedef {{iri: string, name: string, uses: number, definition: string | null}} Term
 * @typedef {{prefixes: Record<string, string>, classes: Term[], properties: Term[]}} Terms
 * @typedef {{label: string, apply?: string, detail?: string, info?: string, boost?: number}} Option
 */

const KEYWORDS = `SELECT DISTINCT CONSTRUCT DESCRIBE ASK FROM NAMED WHERE PREFIX BASE OPTIONAL UNION MINUS GRAPH FILTER
  BIND VALUES UNDEF EXISTS NOT GROUP_BY HAVING ORDER_BY ASC DESC LIMIT OFFSET COUNT SUM MIN MAX AVG SAMPLE SEPARATOR
  STR LANG LANGMATCHES DATATYPE BOUND IRI CONCAT SUBSTR STRLEN REPLACE UCASE LCASE CONTAINS STRSTARTS STRENDS
  STRBEFORE STRAFTER YEAR MONTH DAY NOW COALESCE REGEX isIRI isBLANK isLITERAL isNUMERIC`
  .split(/\s+/)
  .map((word) => word.replace("_", " "))
  .concat("GROUP_CONCAT");
/** No triple has these, yet a query can use them. */
const SEARCH = [
  ["matches", "Finds the records that search finds by these words"],
  ["score", "How well a record matches, up to 1"],
];
const QUOTED = /<[^<>"\s]*>|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;

/** @type {Promise<Terms | null> | null} */
let asked = null;

async function terms() {
  asked ??= fetch(`${document.body.dataset.root ?? ""}/sparql/terms`)
    .then((answer) => (answer.ok ? answer.json() : null))
    .catch(() => null);
  const known = await asked;
  if (!known) asked = null;
  return known ?? { prefixes: {}, classes: [], properties: [] };
}

/**
 * @param {Term[]} all
 * @param {string} kind
 * @param {Record<string, string>} prefixes
 * @returns {Option[]}
 */
function named(all, kind, prefixes) {
  return all.map(({ iri, uses, definition }) => {
    const fits = (/** @type {string} */ space) => iri.startsWith(space) && /^[\w-]+$/.test(iri.slice(space.length));
    const [prefix, space] =
      Object.entries(prefixes)
        .reverse()
        .find(([, own]) => fits(own)) ?? [];
    return {
      label: space ? `${prefix}:${iri.slice(space.length)}` : `<${iri}>`,
      detail: uses ? `${kind}, ${uses.toLocaleString("en")}×` : kind,
      info: definition ?? undefined,
      boost: Math.log2(uses + 1),
    };
  });
}

/**
 * A source of completions for CodeMirror.
 * @param {{pos: number, explicit: boolean, state: {doc: {toString(): string}}}} context
 * @returns {Promise<{from: number, options: Option[]} | null>}
 */
export async function completions({ pos, explicit, state }) {
  const query = state.doc.toString();
  const line = query.slice(query.lastIndexOf("\n", pos - 1) + 1, pos);
  const word = line.match(/(?:[?$]|<[^<>\s]*?)?[\p{L}\d_:-]*$/u)?.[0] ?? "";
  const from = pos - word.length;
  const isInTextOrComment = /["'#]/.test(line.slice(0, line.length - word.length).replace(QUOTED, ""));
  // A lone `a` is a whole word, and Enter after it must start a new line.
  if (isInTextOrComment || (!explicit && /^(|a|[-\d].*|<)$/.test(word))) return null;

  if (/^[?$]/.test(word)) {
    const elsewhere = `${query.slice(0, from)} ${query.slice(pos)}`.replace(QUOTED, "");
    const variables = new Set(elsewhere.match(/[?$][\p{L}\d_]+/gu));
    return variables.has(word) ? null : { from, options: [...variables].map((label) => ({ label })) };
  }

  const { prefixes, classes, properties } = await terms();
  const before = query.slice(Math.max(0, from - 200), from);
  const spaces = Object.entries(prefixes);
  if (/\bPREFIX\s+$/i.test(before)) {
    return { from, options: spaces.map(([name, space]) => ({ label: `${name}: <${space}>` })) };
  }
  // The query's own prefixes come last, and so win.
  const declared = [...query.matchAll(/\bPREFIX\s+([\w-]*):\s*<([^>]*)>/gi)].map(([, name, space]) => [name, space]);
  const all = Object.fromEntries([...spaces, ...declared]);
  const search = SEARCH.map(([name, definition]) => ({ iri: prefixes.fw + name, name, uses: 0, definition }));
  const wantsClass = /(?:\sa|rdf:type)\s+$/.test(before);
  const options = [
    ...named(classes, "class", all),
    ...(wantsClass ? [] : named([...properties, ...search], "property", all)),
  ];
  if (!/[:<]/.test(word)) {
    options.push(...Object.entries(all).map(([name, detail]) => ({ label: `${name}:`, detail, boost: 30 })));
    if (!wantsClass) options.push(...KEYWORDS.map((label) => ({ label, boost: 40 })));
  }
  // What is whole already needs no list, which would take the next Enter.
  return !explicit && !word.endsWith(":") && options.some(({ label }) => label === word) ? null : { from, options };
}
