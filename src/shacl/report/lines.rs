//! Finding the source line of a result.

use foldhash::HashMap;

use super::{Report, ValidationResult};
use crate::rdf::{TermId, Terms};
use crate::read::Quad;
use crate::shacl::{Document, Path};

/// The triples of a document that bear on some results.
pub(super) struct Lines<'a> {
    terms: &'a Terms,
    /// Those from and to each focus node.
    around: HashMap<TermId, Vec<&'a Quad>>,
}

impl<'a> Lines<'a> {
    pub fn new(document: &'a Document, report: &Report) -> Self {
        let terms = &document.rdf.terms;
        let mut is_focus = vec![false; terms.len()];
        let mut pending: Vec<_> = report.results.iter().collect();
        while let Some(result) = pending.pop() {
            pending.extend(&result.details);
            if let Some(focus) = terms.find(&result.focus) {
                is_focus[focus.index()] = true;
            }
        }
        let mut around = HashMap::<_, Vec<_>>::default();
        for quad in &document.rdf.quads {
            for node in
                [quad.triple[0], quad.triple[2]].into_iter().filter(|node| is_focus[node.index()])
            {
                around.entry(node).or_default().push(quad);
            }
        }
        Self { terms, around }
    }

    /// The line of the value; else of the property's last value; else where the focus node is described or named.
    pub fn of(&self, result: &ValidationResult) -> Option<u32> {
        let focus = self.terms.find(&result.focus)?;
        let quads = self.around.get(&focus)?;
        let own = || quads.iter().filter(|quad| quad.triple[0] == focus);
        let value = result.value.as_ref().and_then(|value| self.terms.find(value));
        let predicate = match &result.path {
            Some(Path::Predicate(predicate)) => self.terms.find(predicate),
            _ => None,
        };
        let exact = own().rfind(|quad| {
            Some(quad.triple[1]) == predicate && value.is_none_or(|v| v == quad.triple[2])
        });
        let first = || own().min_by_key(|quad| quad.line).or(quads.first());
        exact.or_else(first).map(|quad| quad.line)
    }

    /// The subject and predicate of a triple that leads to a blank focus node.
    pub fn holder(&self, result: &ValidationResult) -> Option<[oxrdf::TermRef<'a>; 2]> {
        let focus = self.terms.find(&result.focus).filter(|&id| self.terms.is_blank(id))?;
        let quad = self.around.get(&focus)?.iter().find(|quad| quad.triple[2] == focus)?;
        Some([quad.triple[0], quad.triple[1]].map(|id| self.terms.get(id)))
    }
}
