//! Dividing an RDF dump among its records.

use foldhash::HashMap;

use super::{Kind, Vocabulary};
use crate::rdf::vocab::iri;
use crate::rdf::{Statements, TermId};

/// A catalogued resource with the nodes that hang from it.
pub(super) struct Part<'a> {
    pub root: TermId,
    pub kind: &'a Kind,
    /// Where its statements are in the dump, ascending.
    pub positions: Vec<u32>,
}

pub(super) struct Split<'a> {
    /// The main resources come first.
    pub parts: Vec<Part<'a>>,
    /// The positions of the statements that hang from no record.
    pub leftover: Vec<u32>,
}

/// Each node that has a catalogued class, in the order of the dump.
pub(super) fn catalogued<'a>(
    dump: &Statements,
    vocabulary: &'a Vocabulary,
) -> Vec<(TermId, &'a Kind)> {
    let rdf_type = dump.terms.find_iri(iri!(rdf:type));
    let mut class_is_catalogued = HashMap::default();
    let mut found = vec![false; dump.terms.len()];
    let mut nodes = Vec::new();
    for statement in dump.all().iter().filter(|s| Some(s.predicate) == rdf_type) {
        let catalogued = *class_is_catalogued
            .entry(statement.object)
            .or_insert_with(|| vocabulary.kind([dump.terms.lexical(statement.object)]).is_some());
        if catalogued && !std::mem::replace(&mut found[statement.subject.index()], true) {
            nodes.extend(
                vocabulary
                    .kind(dump.types(statement.subject))
                    .map(|kind| (statement.subject, kind)),
            );
        }
    }
    nodes
}

/// `is_private` tells the people and organisations that are named in a private field: they stay inside it.
pub(super) fn split<'a>(
    dump: &Statements,
    mut roots: Vec<(TermId, &'a Kind)>,
    is_private: impl Fn(TermId) -> bool,
) -> Split<'a> {
    let rdf_type = dump.terms.find_iri(iri!(rdf:type));
    let only_typed = |node| dump.about(node).all(|s| Some(s.predicate) == rdf_type);
    let mut referenced = vec![false; dump.terms.len()];
    for statement in dump.all() {
        referenced[statement.object.index()] = true;
    }
    // A nameless party cannot recur, and a term whose class is merely restated is not being described.
    roots.retain(|&(node, kind)| {
        let dependent = (dump.terms.is_blank(node) && referenced[node.index()])
            || only_typed(node)
            || is_private(node);
        !((kind.recurs || kind.only_when_named) && dependent)
    });
    roots.sort_by_cached_key(|&(node, kind)| {
        (only_typed(node) && referenced[node.index()], prominence(kind))
    });

    const UNSEEN: usize = usize::MAX;
    const ROOT: usize = usize::MAX - 1;
    let mut last_owner = vec![UNSEEN; dump.terms.len()];
    for (root, _) in &roots {
        last_owner[root.index()] = ROOT;
    }
    // A node that several records share is copied into each, until that would make the dump explode.
    let mut budget = 20 * dump.len() + 100_000;
    let mut parts = Vec::with_capacity(roots.len());
    for (owner, (root, kind)) in roots.into_iter().enumerate() {
        let mut positions = Vec::new();
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            for position in dump.positions_about(node) {
                positions.push(position as u32);
                budget = budget.saturating_sub(1);
                let statement = &dump.all()[position];
                let last = &mut last_owner[statement.object.index()];
                let is_new = *last == UNSEEN || (*last != ROOT && *last != owner && budget > 0);
                if is_new
                    && (Some(statement.predicate) != rdf_type
                        || dump.terms.is_blank(statement.object))
                {
                    *last = owner;
                    pending.push(statement.object);
                }
            }
        }
        positions.sort_unstable();
        parts.push(Part { root, kind, positions });
    }
    let unowned =
        dump.all().iter().zip(0..).filter(|(s, _)| last_owner[s.subject.index()] == UNSEEN);
    Split { parts, leftover: unowned.map(|(_, position)| position).collect() }
}

fn prominence(kind: &Kind) -> u8 {
    match kind.name.as_str() {
        "dataset" => 0,
        "catalogue" | "operation" => 2,
        _ if kind.recurs => 3,
        _ => 1,
    }
}
