//! The links that a record states, whether or not their targets have arrived.

use serde::{Deserialize, Serialize};

use super::{Facts, Record, RecordId, Role, Vocabulary, skolem_iri};
use crate::rdf::vocab::iri;
use crate::rdf::{Layer, Statement};
use crate::value::identifier;

/// How a link's target is sought. The numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Matching {
    Identifier = 0,
    /// By identifier, and failing that by title.
    IdentifierOrName = 1,
    /// The value mostly stands for something else, so it is a link only if it is a record of the right kind.
    IfRecord = 2,
}

/// A link as its source gives it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Reference {
    /// The name of its role.
    pub role: String,
    pub target: String,
    pub matching: Matching,
}

/// The public record that a link leads to.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    pub id: RecordId,
    /// The IRI that its triples are about.
    pub subject: String,
    pub kind: String,
    pub title: Option<String>,
    pub matched_by_name: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Link<'a> {
    pub role: &'a Role,
    /// The identifier or name by which the source gives the target.
    pub written: String,
    pub target: Option<Target>,
    /// The position of the statement that says it. `None` if a curator, the catalogue or the other end does.
    pub origin: Option<usize>,
    /// Whether it is the other end that states it.
    pub incoming: bool,
}

impl Record {
    /// Each link with the position of its statement.
    pub fn references(&self, vocabulary: &Vocabulary) -> Vec<(usize, Reference)> {
        if self.is_leftover() {
            return Vec::new();
        }
        let (record, terms) = (self.facts(vocabulary), &self.statements.terms);
        let mut properties = vec![None; terms.len()];
        let mut references = Vec::new();
        for (position, s) in self
            .statements
            .all()
            .iter()
            .enumerate()
            .filter(|(_, s)| s.is_normalised() && s.layer != Layer::Derived)
        {
            let property = properties[s.predicate.index()]
                .get_or_insert_with(|| vocabulary.link_property(terms.lexical(s.predicate)));
            let Some(property) = property.filter(|_| self.speaks_for_itself(s, vocabulary)) else {
                continue;
            };
            let value = record.at(s.object);
            let Some(target) = target_of(value) else { continue };
            let is_inner_node = self
                .statements
                .about(s.object)
                .any(|s| terms.lexical(s.predicate) != iri!(rdf:type));
            let matching = if property.only_when_resolved || is_inner_node && value.is_iri() {
                Matching::IfRecord
            } else if value.is_literal() && !identifier::is_plainly_one(&target) {
                Matching::IdentifierOrName
            } else {
                Matching::Identifier
            };
            // DCAT's qualified form gives the role beside the target.
            let qualified = record
                .at(s.subject)
                .texts(iri!(dcat:hadRole))
                .find_map(|role| vocabulary.role(role));
            let role = qualified
                .filter(|_| terms.lexical(s.predicate) == iri!(dct:relation))
                .unwrap_or(property.role);
            references.push((position, Reference { role: role.name.clone(), target, matching }));
        }
        references
    }

    /// What a person, an organisation or a keyword below the record is related to is not the record's link.
    fn speaks_for_itself(&self, s: &Statement, vocabulary: &Vocabulary) -> bool {
        s.subject == self.root
            || vocabulary.kind(self.statements.types(s.subject)).is_none_or(|kind| !kind.recurs)
    }
}

fn target_of(value: Facts<'_>) -> Option<String> {
    let target = match value.is_blank() {
        true if !value.lexical().contains('-') => skolem_iri(value.lexical()),
        true => value.identifiers().into_iter().next()?,
        false => value.lexical().trim().to_owned(),
    };
    (!target.is_empty()).then_some(target)
}
