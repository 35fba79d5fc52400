//! The derived layer, which is made whenever a record is read, from what its reader may see.

mod automatic;
mod dates;
mod entail;
mod findings;
mod formats;
mod funding;
mod keywords;
mod licences;
mod links;
mod parties;
mod taxa;

pub(crate) use automatic::add_automatic;
pub(crate) use entail::add_entailments;
pub(crate) use findings::add_findings;
pub(crate) use formats::format_name;
pub(crate) use links::add_links;

use super::Record;
use super::normalise::Normaliser;
use super::rules::Rules;
use super::view::Access;
use crate::rdf::Layer;
use crate::rdf::vocab::iri;
use crate::value::language;

/// What another fairweave has worked out may be out of date, so ours takes its place.
pub(crate) const WORKED_OUT: [&str; 7] = [
    iri!(fw:start),
    iri!(fw:end),
    iri!(fw:issuedAt),
    iri!(fw:format),
    iri!(fw:access),
    iri!(fw:address),
    iri!(fw:kind),
];

/// Completes the common vocabulary, which pages, exports, search and SPARQL all read.
pub(crate) fn add_common(record: &mut Record, rules: &Rules) {
    let is_leftover = record.is_leftover();
    let Record { id, statements, root, .. } = record;
    let Some(first) = statements.positions_about(*root).next().filter(|_| !is_leftover) else {
        return;
    };
    let (stored, mut remarks) = (statements.len(), Vec::new());
    let deriver = &mut Normaliser::new(statements, *root, id, &rules.vocabulary, &mut remarks);
    for position in deriver.anywhere(&WORKED_OUT) {
        deriver.statements.set_layer(position, Layer::Asserted);
    }
    parties::add(deriver);
    funding::add(deriver, &rules.ontology);
    licences::add(deriver);
    dates::add(deriver);
    keywords::add(deriver);
    taxa::add(deriver);
    formats::add(deriver, &rules.ontology);
    for stated in deriver.along(*root, &[iri!(dct:language)]) {
        if let Ok(language) = language::parse(deriver.value(stated).lexical()) {
            deriver.add_iri(*root, iri!(dct:language), &language.iri(), stated);
        }
    }
    if let Some(access) = Access::of(deriver.record()) {
        deriver.add_text(*root, iri!(fw:access), access.label(), first);
    }
    for position in stored..statements.len() {
        statements.set_layer(position, Layer::Derived);
    }
}

/// Gives a record the identifiers and the IRIs of a duplicate that has been merged into it.
pub(crate) fn add_merged(
    Record { statements, root, .. }: &mut Record,
    identifiers: &[String],
    iris: &[String],
) {
    let stored = statements.len();
    for identifier in identifiers {
        let value = statements.terms.text(identifier);
        statements.add_normalised(*root, iri!(dct:identifier), value, None);
    }
    for iri in iris {
        let value = statements.terms.iri(iri);
        statements.add_normalised(*root, iri!(owl:sameAs), value, None);
    }
    (stored..statements.len()).for_each(|position| statements.set_layer(position, Layer::Derived));
}
