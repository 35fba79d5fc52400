//! The JSON-LD contexts that are built in, since none is ever fetched.

use foldhash::HashSet;
use serde_json::{Map, Value, json};

use crate::rdf::vocab::{PREFIXES, expand};
use crate::read::Tree;

const SCHEMA: &str = include_str!("contexts/schema.txt");
const RO_CRATE: &str = include_str!("contexts/ro-crate.txt");

/// A kind of document that describes one thing, however many others it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Genre {
    RoCrate,
    CodeMeta,
    /// Any other JSON-LD with one node at its top.
    Nested,
}

pub(super) struct Context {
    /// How its addresses start.
    addresses: &'static [&'static str],
    tables: &'static [&'static str],
    pub genre: Option<Genre>,
}

const CONTEXTS: [Context; 6] = [
    Context { addresses: &["schema.org"], tables: &[SCHEMA], genre: None },
    Context { addresses: &["bioschemas.org"], tables: &[SCHEMA, RO_CRATE], genre: None },
    Context {
        addresses: &[
            "w3id.org/ro/crate/",
            "researchobject.org/ro-crate/",
            "researchobject.github.io/ro-crate/",
        ],
        tables: &[SCHEMA, RO_CRATE],
        genre: Some(Genre::RoCrate),
    },
    Context {
        addresses: &[
            "doi.org/10.5063/schema/codemeta",
            "w3id.org/codemeta",
            "codemeta.github.io",
            "raw.githubusercontent.com/codemeta/codemeta/",
        ],
        tables: &[SCHEMA, include_str!("contexts/codemeta.txt")],
        genre: Some(Genre::CodeMeta),
    },
    Context {
        addresses: &["project-open-data.cio.gov/"],
        tables: &[include_str!("contexts/open-data.txt")],
        genre: None,
    },
    Context {
        addresses: &[
            "semiceu.github.io/dcat-ap/",
            "semiceu.github.io/uri.semic.eu-generated/dcat-ap/",
        ],
        tables: &[include_str!("contexts/dcat-ap.txt")],
        genre: None,
    },
];

/// How a document uses its keys, to which a built-in context is fitted.
#[derive(Clone, Default)]
pub(super) struct Usage {
    keys: HashSet<String>,
    /// The keys that have a value which is plainly no address, such as `"license": "MIT"`.
    with_text: HashSet<String>,
}

impl Usage {
    pub fn has_key(&self, key: &str) -> bool {
        self.keys.contains(key)
    }

    pub fn of(tree: &Tree) -> Self {
        let (mut keys, mut with_text) = (HashSet::default(), HashSet::default());
        for node in tree.document().descendants().filter(|node| node.is_element()) {
            let value = node.text();
            keys.insert(node.name());
            let is_address = value.contains([':', '/', '#']) && !value.trim().contains(' ');
            if !is_address && !value.is_empty() && node.children().next().is_none() {
                with_text.insert(node.name());
            }
        }
        let [keys, with_text] =
            [keys, with_text].map(|names| names.into_iter().map(str::to_owned).collect());
        Self { keys, with_text }
    }
}

impl Context {
    pub fn at(url: &str) -> Option<&'static Self> {
        let url = url.trim().to_ascii_lowercase();
        let address = url.split_once("://")?.1.trim_start_matches("www.");
        CONTEXTS.iter().find(|known| known.addresses.iter().any(|start| address.starts_with(start)))
    }

    /// Its terms, and the well-known prefixes, which files often use without declaring them.
    pub fn definitions(&self, usage: &Usage) -> Map<String, Value> {
        // A key such as schema.org's `geo` is a property, and not the prefix of that name.
        let prefixes = PREFIXES.iter().filter(|(name, _)| !usage.keys.contains(*name));
        let prefixes = prefixes.map(|&(name, namespace)| (name.to_owned(), namespace.into()));
        let lines = self.tables.iter().flat_map(|table| table.lines());
        let mut terms: Map<_, _> =
            prefixes.chain(lines.filter_map(|line| definition(line, usage))).collect();
        // The releases of DCAT-AP spell a term such as `Dataset.accessRights` in several cases.
        for key in usage.keys.iter().filter(|key| key.contains('.') && !key.contains(':')) {
            let known = terms.iter().find(|(name, _)| name.eq_ignore_ascii_case(key));
            terms.extend(known.map(|(_, definition)| (key.clone(), definition.clone())));
        }
        terms
    }
}

/// A line of a table has a term, what it stands for, and perhaps the type of its values.
fn definition(line: &str, usage: &Usage) -> Option<(String, Value)> {
    let expanded = |name: &str| expand(name).unwrap_or_else(|| name.to_owned());
    let mut words = line.split_whitespace();
    let name = words.next().filter(|name| *name != "#")?;
    let meaning = expanded(words.next()?);
    let definition = match words.next() {
        None => meaning.into(),
        Some("address-or-text") if usage.with_text.contains(name) => meaning.into(),
        Some("address-or-text") => json!({ "@id": meaning, "@type": "@id" }),
        Some(datatype) => json!({ "@id": meaning, "@type": expanded(datatype) }),
    };
    Some((name.to_owned(), definition))
}
