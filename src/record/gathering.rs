//! The names of a record's parties, and the names by which the record of a party gathers them.

use super::{Record, Vocabulary, distinct, single_spaced};
use crate::rdf::vocab::iri;
use crate::value::identifier;
use crate::value::registry::Registry;

const NAMES: [&str; 4] =
    [iri!(foaf:name), iri!(vcard:"organization-name"), iri!(vcard:fn), iri!(schema:legalName)];
const OTHER_NAMES: [&str; 4] =
    [iri!(skos:altLabel), iri!(schema:alternateName), iri!(dct:alternative), iri!(foaf:nick)];

/// What a person or an organisation with an ORCID or a ROR, and with other names, is known by.
pub(crate) struct Gathering {
    pub identifier: String,
    pub names: Vec<String>,
}

impl Gathering {
    pub fn of(record: &Record, vocabulary: &Vocabulary) -> Option<Self> {
        let registry = match record.summary.kind.as_str() {
            _ if record.summary.confined => return None,
            "organisation" => Registry::Ror,
            "person" => Registry::Orcid,
            _ => return None,
        };
        let facts = record.facts(vocabulary);
        let others: Vec<_> =
            OTHER_NAMES.into_iter().flat_map(|property| facts.texts(property)).collect();
        others.first()?;
        let iris =
            [record.summary.subject.as_str()].into_iter().chain(facts.texts(iri!(owl:sameAs)));
        let mut identifiers = iris.map(identifier::normalise).chain(facts.identifiers());
        let identifier = identifiers.find(|id| Registry::of(id) == Some(registry))?;
        let own = facts.names().into_iter().map(|name| name.lexical());
        Some(Self { identifier, names: distinct(own.chain(others).map(single_spaced)) })
    }
}

/// The names of the people and organisations in a record, as it is stored.
pub(crate) fn party_names<'a>(record: &'a Record, vocabulary: &Vocabulary) -> Vec<&'a str> {
    let (statements, terms) = (&record.statements, &record.statements.terms);
    let (own, general) =
        (NAMES.map(|property| terms.find_iri(property)), terms.find_iri(iri!(schema:name)));
    let is_party = |node| {
        vocabulary
            .kind(statements.types(node))
            .is_some_and(|kind| ["person", "organisation"].contains(&kind.name.as_str()))
    };
    let named = statements.all().iter().filter(|s| {
        (own.contains(&Some(s.predicate)) || general == Some(s.predicate) && is_party(s.subject))
            && matches!(s.layer, crate::rdf::Layer::Both | crate::rdf::Layer::Normalised)
            && terms.is_literal(s.object)
    });
    distinct(named.map(|s| terms.lexical(s.object)))
}
