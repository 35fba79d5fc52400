//! Every party as a node with a whole name, joined to the registries that identify it.

use super::normaliser::Normaliser;
use crate::rdf::vocab::iri;
use crate::rdf::{Statement, TermId};
use crate::record::distinct;
use crate::value::registry::Registry;
use crate::value::{BadValue, identifier, iri, name};

/// The properties whose values are parties.
const CREDITS: [&str; 7] = [
    iri!(dct:creator),
    iri!(dct:contributor),
    iri!(dct:publisher),
    iri!(dcat:contactPoint),
    iri!(dct:rightsHolder),
    iri!(schema:funder),
    iri!(schema:affiliation),
];
const NAME_PARTS: [&str; 2] = [iri!(foaf:givenName), iri!(foaf:familyName)];

/// The parties that a record says something of, itself included.
pub(crate) fn party_nodes(normaliser: &Normaliser<'_>) -> Vec<TermId> {
    let credited = normaliser.anywhere(&CREDITS).into_iter().map(|at| normaliser.value(at).node);
    let signs = [NAME_PARTS[0], NAME_PARTS[1], iri!(vcard:fn), iri!(vcard:"organization-name")];
    let named = normaliser.anywhere(&signs).into_iter().map(|at| normaliser.subject(at));
    let is_party = |node: TermId| {
        let kind = normaliser.vocabulary.kind(normaliser.statements.types(node));
        kind.is_some_and(|kind| matches!(kind.name.as_str(), "person" | "organisation"))
    };
    let typed = normaliser.anywhere(&[iri!(rdf:type)]).into_iter().map(|at| normaliser.subject(at));
    let mut parties = distinct(credited.chain(named).chain(typed.filter(|&node| is_party(node))));
    parties.retain(|&party| normaliser.statements.about(party).any(Statement::is_normalised));
    parties
}

pub(super) fn complete(normaliser: &mut Normaliser<'_>, lifted: bool) {
    for credit in normaliser.anywhere(&CREDITS) {
        // In a lifted record a narrower property with text is a field of its own.
        let s = normaliser.statements.all()[credit];
        if !lifted || CREDITS.contains(&normaliser.statements.terms.lexical(s.predicate)) {
            make_node(normaliser, credit);
        }
    }
    for credit in normaliser.anywhere(&CREDITS[..2]) {
        split_name(normaliser, normaliser.value(credit).node);
    }
    for party in party_nodes(normaliser) {
        compose_name(normaliser, party);
        join(normaliser, party);
    }
}

/// A party that is given by its name alone.
fn make_node(normaliser: &mut Normaliser<'_>, credit: usize) {
    let name = normaliser.value(credit);
    let text = name.lexical().trim();
    // A crate may give the id of a party that it describes as text.
    let described = name
        .statements
        .terms
        .find_iri(text)
        .filter(|&node| name.statements.about(node).next().is_some());
    if let Some(party) = described.filter(|_| name.is_literal()) {
        return normaliser.statements.replace(credit, party);
    }
    if !name.is_literal() || text.is_empty() || iri::is_absolute(text) {
        return;
    }
    let party = normaliser.new_node(credit);
    normaliser.copy(party, iri!(foaf:name), credit);
    normaliser.add_iri(party, iri!(rdf:type), iri!(foaf:Agent), credit);
    normaliser.statements.replace(credit, party);
}

/// A person's name may be "Family, Given". A comma may also be part of an organisation's name.
fn split_name(normaliser: &mut Normaliser<'_>, party: TermId) {
    let facts = normaliser.facts(party);
    let Some(&whole) = normaliser.along(party, &[iri!(foaf:name)]).first() else { return };
    let text = normaliser.value(whole).lexical().to_owned();
    let Some(parts) = name::sorted_parts(&text) else { return };
    let is_person = facts.is_person().unwrap_or_else(|| {
        !name::is_of_organisation(&text)
            && parts.family.split(' ').count() + parts.given.split(' ').count() <= 4
            && !(parts.family.contains(' ') && parts.given.contains(' '))
    });
    for (property, part) in NAME_PARTS.into_iter().zip([parts.given, parts.family]) {
        if is_person && normaliser.facts(party).text(&[property]).is_none() {
            normaliser.add_text(party, property, part, whole);
        }
    }
}

fn compose_name(normaliser: &mut Normaliser<'_>, party: TermId) {
    let of = |normaliser: &Normaliser<'_>, property| {
        let mut found = normaliser.along(party, &[property]);
        found.retain(|&at| {
            normaliser.value(at).is_literal() && !normaliser.value(at).lexical().trim().is_empty()
        });
        found
    };
    let parts = NAME_PARTS.map(|part| of(normaliser, part)).concat();
    let cards = of(normaliser, iri!(vcard:fn));
    let mut wholes = of(normaliser, iri!(foaf:name));
    if !cards.is_empty() {
        wholes.extend(cards.into_iter().map(|card| normaliser.copy(party, iri!(foaf:name), card)));
    } else if wholes.is_empty() && !parts.is_empty() {
        let facts = normaliser.facts(party);
        let whole = NAME_PARTS.map(|part| facts.name_part(part).unwrap_or_default()).join(" ");
        let whole = normaliser.add_text(party, iri!(foaf:name), whole.trim(), parts[0]);
        let private = parts.iter().any(|&part| normaliser.statements.all()[part].private);
        normaliser.statements.set_private(whole, private);
        wholes.push(whole);
    } else if wholes.is_empty() {
        let others = [iri!(schema:name), iri!(vcard:"organization-name")];
        let other =
            others.into_iter().map(|other| of(normaliser, other)).find(|found| !found.is_empty());
        wholes.extend(other.map(|found| normaliser.copy(party, iri!(foaf:name), found[0])));
    }
    // Parts that were themselves taken from the whole name are tied to it already.
    let stated: Vec<_> =
        parts.into_iter().filter(|&part| normaliser.statements.all()[part].is_asserted()).collect();
    if let Some(&whole) = wholes.first() {
        stated.into_iter().for_each(|part| normaliser.statements.tie(whole, part));
    }
}

/// Makes a party `owl:sameAs` each ORCID, ROR and ISNI that can be theirs.
fn join(normaliser: &mut Normaliser<'_>, party: TermId) {
    let properties = [
        iri!(dct:identifier),
        iri!(adms:identifier),
        iri!(fw:alternateIdentifier),
        iri!(owl:sameAs),
        iri!(schema:sameAs),
    ];
    let stated = properties.map(|property| normaliser.along(party, &[property])).concat();
    let mut identifiers: Vec<_> = stated
        .into_iter()
        .filter_map(|at| Some((normaliser.value(at).as_identifier()?, at)))
        .collect();
    let facts = normaliser.facts(party);
    if let Some(first) = facts.statements.positions_about(party).next().filter(|_| facts.is_iri()) {
        identifiers.push((identifier::normalise(facts.lexical()), first));
    }
    let is_person = facts.is_person() == Some(true);
    for (identifier, origin) in identifiers {
        let is_join =
            normaliser.statements.terms.lexical(normaliser.statements.all()[origin].predicate)
                == iri!(owl:sameAs);
        match Registry::check(&identifier) {
            Ok(None) => continue,
            Ok(Some(Registry::Ror)) if is_person => {}
            Ok(Some(_)) => {
                if identifier != normaliser.facts(party).lexical() {
                    normaliser.add_iri(party, iri!(owl:sameAs), &identifier, origin);
                }
                continue;
            }
            Err(BadValue(message)) => normaliser.remark(origin, message),
        }
        if is_join {
            normaliser.statements.set_layer(origin, crate::rdf::Layer::Asserted);
        }
    }
}
