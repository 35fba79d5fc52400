//! The records of a dump that a fairweave wrote, which keep the ids that they had there.

use foldhash::HashSet;

use super::split::Root;
use crate::ontology::pairs;
use crate::rdf::vocab::iri;
use crate::rdf::{Statements, TermId};
use crate::record::{RecordId, Vocabulary};

/// Each node that has a profile, a verdict and the URI of a record, with the id in that URI.
pub(super) fn records<'a>(
    dump: &Statements,
    vocabulary: &'a Vocabulary,
) -> Vec<(Root<'a>, RecordId)> {
    let (mut nodes, mut ids) = (HashSet::default(), HashSet::default());
    let record = |(node, _): (TermId, TermId)| {
        let verdict = dump.with(node, iri!(fw:conforms)).next()?;
        let uri = dump.text(node, iri!(fw:record)).unwrap_or(dump.terms.lexical(node));
        let id: RecordId = uri.rsplit_once("/id/")?.1.parse().ok()?;
        let is_own =
            |graph: &TermId| dump.terms.lexical(*graph).ends_with(&format!("/records/{id}"));
        let graph = verdict.graph.filter(is_own);
        let mut kinds = dump.types(node).filter_map(|class| vocabulary.kind([class]));
        let stated = dump.text(node, iri!(fw:kind));
        let kind = kinds.find(|kind| Some(kind.name.as_str()) == stated);
        let kind =
            kind.or_else(|| vocabulary.kind(dump.types(node).chain([iri!(dcat:Resource)])))?;
        ids.insert(id.clone()).then_some((Root { node, kind, graph }, id))
    };
    let profiled = pairs(dump, iri!(fw:profile)).filter(|(node, _)| nodes.insert(*node));
    profiled.filter_map(record).collect()
}
