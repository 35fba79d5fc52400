//! What kind of party each is, whom they work for, and who is behind a contact point.

use crate::rdf::TermId;
use crate::rdf::vocab::iri;
use crate::record::normalise::{Normaliser, party_nodes};
use crate::value::registry::Registry;

const AFFILIATION: &str = iri!(schema:affiliation);

pub(super) fn add(deriver: &mut Normaliser<'_>) {
    let root = deriver.root;
    // A provider stands in for the publisher, and so comes after one.
    for publisher in deriver.statements.positions_with(root, iri!(schema:publisher)) {
        deriver.copy(root, iri!(dct:publisher), publisher);
    }
    let bodies = [iri!(dct:publisher), iri!(schema:funder), AFFILIATION, iri!(org:memberOf)];
    let bodies: foldhash::HashSet<_> =
        deriver.anywhere(&bodies).into_iter().map(|at| deriver.value(at).node).collect();
    let parties = party_nodes(deriver);
    for &party in &parties {
        let Some(origin) = deriver.statements.positions_about(party).next() else { continue };
        let facts = deriver.facts(party);
        // A party that is a record by itself is catalogued as an organisation, unless it is known to be a person.
        let is_body = party == root || bodies.contains(&party);
        let is_person = facts.is_person().or(is_body.then_some(false));
        if facts.text(&[iri!(foaf:name)]).is_none() {
            let name = facts.names().first().map(|name| name.node);
            let name = name.or_else(|| Some(facts.values(iri!(schema:jobTitle)).first()?.node));
            name.into_iter().for_each(|name| {
                _ = deriver.statements.add_normalised(party, iri!(foaf:name), name, Some(origin))
            });
        }
        if let Some(is_person) = is_person {
            let class = if is_person { iri!(foaf:Person) } else { iri!(foaf:Organization) };
            deriver.add_iri(party, iri!(rdf:type), class, origin);
        }
        affiliate(deriver, party);
    }
    for party in parties {
        lend_to_contacts(deriver, party);
    }
}

fn affiliate(deriver: &mut Normaliser<'_>, party: TermId) {
    for membership in deriver.along(party, &[iri!(org:memberOf)]) {
        deriver.copy(party, AFFILIATION, membership);
    }
    let mut names = deriver.along(party, &[iri!(vcard:"organization-name")]);
    if names.is_empty() {
        for name in deriver.along(party, &[AFFILIATION, iri!(foaf:name)]) {
            deriver.copy(party, iri!(vcard:"organization-name"), name);
        }
        return;
    }
    let facts = deriver.facts(party);
    if facts.with(AFFILIATION).next().is_some() {
        return;
    }
    let own: foldhash::HashSet<_> = facts.texts(iri!(foaf:name)).collect();
    let is_the_body = names.iter().any(|&at| own.contains(deriver.value(at).lexical().trim()));
    // Further names in other languages are translations, and those in the same one are further bodies.
    let language = deriver.value(names[0]).language().map(str::to_owned);
    names.retain(|&at| !own.contains(deriver.value(at).lexical().trim()));
    let mut bodies = Vec::new();
    for name in names {
        if deriver.value(name).language() == language.as_deref() {
            bodies.push(deriver.add_node(party, AFFILIATION, iri!(foaf:Organization), name));
        }
        let named = if is_the_body { bodies.last().or(Some(&party)) } else { bodies.last() };
        named.into_iter().for_each(|&body| _ = deriver.copy(body, iri!(foaf:name), name));
    }
    let [body] = bodies[..] else { return };
    let is_person = deriver.facts(party).is_person() == Some(true);
    let mut identifiers = deriver.along(party, &[iri!(fw:organisationIdentifier)]);
    let is_ror = |at: &usize| {
        deriver.value(*at).as_identifier().and_then(|id| Registry::of(&id)) == Some(Registry::Ror)
    };
    identifiers.extend(
        deriver
            .along(party, &[iri!(dct:identifier)])
            .into_iter()
            .filter(|at| is_person && is_ror(at)),
    );
    for origin in identifiers {
        let Some(identifier) = deriver.value(origin).as_identifier() else { continue };
        deriver.add_text(body, iri!(dct:identifier), &identifier, origin);
        if Registry::of(&identifier).is_some() {
            deriver.add_iri(body, iri!(owl:sameAs), &identifier, origin);
        }
    }
}

/// EPOS gives a contact point only an address and a purpose. Its name is that of whoever it reaches.
fn lend_to_contacts(deriver: &mut Normaliser<'_>, owner: TermId) {
    let Some(is_person) = deriver.facts(owner).is_person() else { return };
    for origin in deriver.along(owner, &[iri!(dcat:contactPoint)]) {
        let contact = deriver.value(origin);
        // A SLICES contact is a user, who is known by an identifier alone.
        let is_user = contact.is_blank() && contact.text(&[iri!(dct:identifier)]).is_some();
        if contact.is_literal() || contact.node == owner || contact.name().is_some() || is_user {
            continue;
        }
        let contact = contact.node;
        let lent = [iri!(foaf:name), iri!(owl:sameAs), AFFILIATION];
        for property in &lent[..if is_person { 3 } else { 1 }] {
            deriver
                .along(owner, &[property])
                .into_iter()
                .for_each(|at| _ = deriver.copy(contact, property, at));
        }
        let tie = if is_person { iri!(owl:sameAs) } else { AFFILIATION };
        deriver.statements.add_normalised(contact, tie, owner, Some(origin));
    }
}
