//! Finds the records in a document: by their format's signs, and inside envelopes.

use super::rules::{Condition, Envelope, Reading};
use super::select::{Item, Selector};
use super::source::Source;
use super::{Entry, Mappings, Unrecognised};
use crate::read::{Node, Tree, TreeSyntax};
use crate::value::finding::{Finding, Severity};

/// The levels below a node that the signs of formats and the paths of envelopes can see.
const DEPTH: usize = 4;

/// How many unreadable neighbours are named one by one.
const MAX_NAMED: usize = 20;

pub(super) fn entries<'a>(
    mappings: &'a Mappings,
    tree: &'a Tree,
) -> Result<Vec<Entry<'a>>, Unrecognised> {
    let mut search = Search { mappings, entries: Vec::new(), failures: Vec::new() };
    tree.roots().for_each(|root| search.open(root, None));
    let Search { mut entries, failures, .. } = search;
    let Some(first) = entries.first_mut() else {
        return match failures.into_iter().next() {
            Some(failure) => Err(failure),
            None if tree.roots().next().is_some() => Ok(entries),
            None => Err(Unrecognised {
                message: "this is an empty list".into(),
                line: 1,
                not_metadata: true,
            }),
        };
    };
    for (index, Unrecognised { message, line, .. }) in
        failures.iter().enumerate().take(MAX_NAMED + 1)
    {
        let message = match index {
            MAX_NAMED => {
                format!("{} more entries of the same file were skipped.", failures.len() - index)
            }
            _ => format!("Another entry of the same file was skipped: {message}."),
        };
        first.findings.push(Finding::new(Severity::Warning, message, *line));
    }
    Ok(entries)
}

struct Search<'a> {
    mappings: &'a Mappings,
    entries: Vec<Entry<'a>>,
    failures: Vec<Unrecognised>,
}

impl<'a> Search<'a> {
    fn open(&mut self, node: Node<'a>, within: Option<&Envelope>) {
        let (mappings, reading) = (self.mappings, Reading::default());
        let source = Source::new(node, &mappings.symbols, &reading, DEPTH);
        let selector = Selector::new(&source, node.tree(), &reading, "");
        let holds = |sign: &Condition| selector.holds(sign, &Item::ROOT);
        let mut fail = |message, line, not_metadata| {
            self.failures.push(Unrecognised { message, line, not_metadata });
        };

        if let Some(format) = mappings.formats.iter().find(|format| format.signs.iter().any(holds))
        {
            return self.entries.push(Entry::new(mappings, format, node));
        }
        let Some(envelope) =
            mappings.envelopes.iter().find(|envelope| envelope.signs.iter().any(holds))
        else {
            return match mappings.others.iter().find(|other| within.is_none() && holds(&other.sign))
            {
                Some(other) => fail(format!("this is {}", other.label), node.line(), true),
                None => fail(unknown(mappings, node, within), node.line(), false),
            };
        };
        if let Some((error, item)) =
            envelope.errors.iter().find_map(|path| selector.first(path, &Item::ROOT))
        {
            let message =
                format!("this is {} with an error in place of records: {error}", envelope.label);
            return fail(message, source.nodes[item.at].line, false);
        }
        let items = envelope.entries.iter().flat_map(|path| selector.select(path, &Item::ROOT));
        for id in items.filter(|item| item.at != 0).filter_map(|item| source.nodes[item.at].origin)
        {
            self.open(node.tree().node(id), Some(envelope));
        }
    }
}

fn unknown(mappings: &Mappings, node: Node<'_>, within: Option<&Envelope>) -> String {
    let what = match (node.tree().syntax(), node.namespace()) {
        (TreeSyntax::Xml, "") => format!("the element `{}`, in no namespace,", node.name()),
        (TreeSyntax::Xml, namespace) => format!("the element `{}` in {namespace}", node.name()),
        _ => {
            let mut keys: Vec<&str> = node.children().map(Node::name).collect();
            keys.dedup();
            match keys.len() {
                0 => "a value without keys".into(),
                1..=6 => format!("the object with the keys `{}`", keys.join("`, `")),
                _ => format!("the object with the keys `{}` and more", keys[..6].join("`, `")),
            }
        }
    };
    let place = within.map(|envelope| format!(" inside {}", envelope.label)).unwrap_or_default();
    let labels: Vec<&str> = mappings.formats.iter().map(|format| format.label.as_str()).collect();
    format!("{what}{place} is not a record in a known format ({} or RDF)", labels.join(", "))
}
