//! The creators, contacts and publisher of a lifted record, where it gives them as roles or as text.

use super::normaliser::Normaliser;
use crate::rdf::TermId;
use crate::rdf::vocab::iri;
use crate::value::{email, identifier, name};

pub(super) fn add(normaliser: &mut Normaliser<'_>) {
    let root = normaliser.root;
    for (written, property) in [
        (iri!(fw:creatorStatement), iri!(dct:creator)),
        (iri!(fw:ownerStatement), iri!(dct:rightsHolder)),
    ] {
        let statements = normaliser.along(root, &[written]).into_iter();
        let people: Vec<_> =
            statements.map(|at| (written_person(normaliser, property, at), at)).collect();
        number(normaliser, &people);
    }
    add_contacts(normaliser);
    add_by_role(normaliser);
}

/// "Family, Given, e-mail address, ORCID", of which the last two are optional.
fn written_person(normaliser: &mut Normaliser<'_>, property: &str, origin: usize) -> TermId {
    let party = normaliser.add_node(normaliser.root, property, iri!(foaf:Agent), origin);
    let written = normaliser.value(origin).lexical().to_owned();
    let mut words = Vec::new();
    for word in written.split_inclusive([',', ' ']) {
        let bare = word.trim_end_matches([',', ' ']);
        if let Some(address) = identifier::resolver_url(bare) {
            normaliser.add_text(party, iri!(dct:identifier), &address, origin);
        } else if !bare.contains('@') {
            words.push(word);
        } else if let Ok(address) = email::parse(bare) {
            normaliser.add_iri(party, iri!(vcard:hasEmail), &address, origin);
        }
    }
    let whole = words.concat();
    let whole = whole.trim_matches([',', ' ']);
    if !whole.is_empty() {
        normaliser.add_text(party, iri!(foaf:name), whole, origin);
    }
    if let Some(parts) = name::sorted_parts(whole) {
        normaliser.add_text(party, iri!(foaf:familyName), parts.family, origin);
        normaliser.add_text(party, iri!(foaf:givenName), parts.given, origin);
    }
    party
}

/// Gives parties, each with the statement that it comes from, their places in the order.
pub(super) fn number(normaliser: &mut Normaliser<'_>, parties: &[(TermId, usize)]) {
    for (&(party, origin), place) in parties.iter().zip(1_u32..) {
        if normaliser.statements.text(party, iri!(schema:position)).is_none() {
            let place = [&place.to_string(), iri!(xsd:integer)];
            normaliser.add_typed(party, iri!(schema:position), place, origin);
        }
    }
}

fn add_contacts(normaliser: &mut Normaliser<'_>) {
    let (root, contact) = (normaliser.root, iri!(dcat:contactPoint));
    for written in normaliser.along(root, &[iri!(fw:publicContact)]) {
        let party = normaliser.add_node(root, contact, iri!(foaf:Agent), written);
        let normal = identifier::normalise(normaliser.value(written).lexical());
        normaliser.add_text(party, iri!(dct:identifier), &normal, written);
    }
    // Some portals put the id of a user account in place of the maintainer's name.
    let mut names = normaliser.along(root, &[iri!(schema:maintainer)]);
    names.retain(|&at| {
        let name = normaliser.value(at);
        name.is_literal() && identifier::uuid(name.lexical()).is_none()
    });
    let addresses = normaliser.along(root, &[iri!(schema:email)]);
    if let Some(&origin) = names.first().or(addresses.first()) {
        let party = normaliser.add_node(root, contact, iri!(foaf:Agent), origin);
        names.into_iter().for_each(|name| _ = normaliser.copy(party, iri!(foaf:name), name));
        addresses.into_iter().for_each(|at| _ = normaliser.copy(party, iri!(vcard:hasEmail), at));
    }
}

fn add_by_role(normaliser: &mut Normaliser<'_>) {
    let root = normaliser.root;
    // A contributor is one by virtue of the role, so the two stand and fall together.
    for contributor in normaliser.along(root, &[iri!(dct:contributor)]) {
        let property = match normaliser.value(contributor).text(&[iri!(dcat:hadRole)]) {
            Some(iri!(fw:"contributor-contactPerson")) => iri!(dcat:contactPoint),
            Some(iri!(fw:"contributor-rightsHolder")) => iri!(dct:rightsHolder),
            _ => continue,
        };
        normaliser.copy(root, property, contributor);
    }

    // The contact for the metadata may stand in for a missing one, but its role is about the metadata.
    let keepers = normaliser.along(root, &[iri!(foaf:isPrimaryTopicOf), iri!(dcat:contactPoint)]);
    let keepers: foldhash::HashSet<_> =
        keepers.iter().map(|&at| normaliser.value(at).node).collect();
    let holders = [iri!(geodcatap:principalInvestigator), iri!(dcat:contactPoint)];
    let mut roles =
        holders.map(|holder| normaliser.along(root, &[holder, iri!(dcat:hadRole)])).concat();
    roles.retain(|&role| !keepers.contains(&normaliser.subject(role)));
    let authors = [iri!(fw:"responsible-author"), iri!(fw:"responsible-originator"), "coAuthor"];
    for (property, wanted, most) in [
        (iri!(dct:creator), &authors[..], usize::MAX),
        (iri!(dct:creator), &[iri!(fw:"responsible-principalInvestigator")], usize::MAX),
        (iri!(dct:publisher), &[iri!(fw:"responsible-publisher")], 1),
    ] {
        let stated: foldhash::HashSet<_> = normaliser.statements.objects(root, property).collect();
        let fitting =
            roles.iter().filter(|&&role| wanted.contains(&normaliser.value(role).lexical()));
        let mut parties: Vec<_> =
            fitting.map(|&role| (normaliser.subject(role), role)).take(most).collect();
        // One that is stated already is only tied to its role.
        parties.retain(|(party, _)| stated.is_empty() || stated.contains(party));
        for &(party, role) in &parties {
            normaliser.statements.add_normalised(root, property, party, Some(role));
        }
        if stated.is_empty() && most > 1 {
            number(normaliser, &parties);
        }
    }
}
