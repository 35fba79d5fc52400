//! The wrappers in which schema.org gives a value: a list, a role, or a defined term.

use foldhash::HashSet;

use super::credits::number;
use super::normaliser::Normaliser;
use crate::rdf::vocab::{iri, namespace};
use crate::rdf::{Layer, TermId};
use crate::record::{Facts, single_spaced};
use crate::value::iri;

/// Besides schema.org's own, the properties whose lists are no more than their values in order.
const LISTED: [&str; 3] = [iri!(dct:creator), iri!(dct:contributor), iri!(dcat:keyword)];
const ROLES: [&str; 3] =
    [iri!(schema:Role), iri!(schema:OrganizationRole), iri!(schema:PerformanceRole)];

pub(super) fn unwrap(normaliser: &mut Normaliser<'_>) {
    let may_wrap = |property: &str| {
        (property.starts_with(namespace!(schema)) || LISTED.contains(&property)).then_some(())
    };
    for (position, ()) in normaliser.find(may_wrap) {
        unwrap_list(normaliser, position);
    }
    let mut done = HashSet::default();
    for (position, ()) in normaliser.find(may_wrap) {
        let s = normaliser.statements.all()[position];
        if is_a(normaliser.value(position), &ROLES) && done.insert((s.subject, s.predicate)) {
            unwrap_roles(normaliser, position);
        }
    }
    for position in normaliser.along(normaliser.root, &[iri!(schema:keywords)]) {
        if let Some(name) = add_concept(normaliser, position) {
            normaliser.statements.set_layer(position, Layer::Asserted);
            normaliser.copy(normaliser.root, iri!(dcat:keyword), name);
        }
    }
    for position in normaliser.along(normaliser.root, &[iri!(schema:about)]) {
        if is_a(normaliser.value(position), &[iri!(schema:DefinedTerm)]) {
            add_concept(normaliser, position);
        }
    }
}

fn is_a(node: Facts<'_>, classes: &[&str]) -> bool {
    node.statements.types(node.node).any(|class| classes.contains(&class))
}

fn property_at(normaliser: &Normaliser<'_>, position: usize) -> String {
    let statements = &normaliser.statements;
    statements.terms.lexical(statements.all()[position].predicate).to_owned()
}

/// Puts the values at `inner` in the place of the one at `position`.
fn replace(normaliser: &mut Normaliser<'_>, position: usize, inner: &[usize]) {
    let (subject, property) = (normaliser.subject(position), property_at(normaliser, position));
    normaliser.statements.set_layer(position, Layer::Asserted);
    inner.iter().for_each(|&value| _ = normaliser.copy(subject, &property, value));
}

fn unwrap_list(normaliser: &mut Normaliser<'_>, position: usize) {
    let head = normaliser.value(position);
    let (mut items, mut seen, mut cell) = (Vec::new(), HashSet::default(), Some(head.node));
    while let Some(node) = cell.filter(|&node| seen.insert(node)) {
        items.extend(normaliser.statements.positions_with(node, iri!(rdf:first)));
        cell = normaliser.statements.objects(node, iri!(rdf:rest)).next();
    }
    if !items.is_empty() || head.is_iri() && head.lexical() == iri!(rdf:nil) {
        replace(normaliser, position, &items);
    }
}

/// A role repeats the property that leads to it.
fn unwrap_roles(normaliser: &mut Normaliser<'_>, position: usize) {
    let (subject, property) = (normaliser.subject(position), property_at(normaliser, position));
    let holders = |normaliser: &Normaliser<'_>, role: TermId| {
        let properties = [
            property.as_str(),
            iri!(schema:creator),
            iri!(schema:author),
            iri!(schema:contributor),
        ];
        let all = properties
            .into_iter()
            .map(|property| normaliser.statements.positions_with(role, property));
        all.into_iter().find(|found| !found.is_empty()).unwrap_or_default()
    };
    // All roles of the property go at once, so that its values keep their order.
    let (mut values, mut roles) = (Vec::new(), Vec::new());
    for at in normaliser.statements.positions_with(subject, &property) {
        let value = normaliser.value(at);
        let inner = if is_a(value, &ROLES) { holders(normaliser, value.node) } else { Vec::new() };
        values.extend(inner.iter().map(|&holder| (normaliser.value(holder).node, holder)));
        values.extend(inner.is_empty().then_some((value.node, at)));
        roles.extend((!inner.is_empty()).then_some((at, inner)));
    }
    for (at, inner) in &roles {
        replace(normaliser, *at, inner);
        let names = normaliser.along(normaliser.value(*at).node, &[iri!(schema:roleName)]);
        // A party with an IRI may have another role in another record.
        let parties =
            inner.iter().map(|&holder| normaliser.value(holder)).filter(|party| party.is_blank());
        for party in parties.map(|party| party.node).collect::<Vec<_>>() {
            names.iter().for_each(|&name| _ = normaliser.copy(party, iri!(dcat:hadRole), name));
        }
    }
    values.retain(|&(node, _)| !normaliser.facts(node).is_literal());
    if !roles.is_empty() && values.len() > 1 {
        number(normaliser, &values);
    }
}

/// States a defined term as a concept of the record. Returns the position of its name.
fn add_concept(normaliser: &mut Normaliser<'_>, position: usize) -> Option<usize> {
    let (root, term) = (normaliser.root, normaliser.value(position));
    let first = |normaliser: &Normaliser<'_>, node, property| {
        normaliser.along(node, &[property]).first().copied()
    };
    let name = first(normaliser, term.node, iri!(schema:name)).or(first(
        normaliser,
        term.node,
        iri!(schema:termCode),
    ))?;
    let address = address_of(term);
    let (term, set) = (term.node, first(normaliser, term.node, iri!(schema:inDefinedTermSet)));
    let concept = normaliser.add_node(root, iri!(dct:subject), iri!(skos:Concept), position);
    normaliser.copy(concept, iri!(skos:prefLabel), name);
    if let Some(code) = first(normaliser, term, iri!(schema:termCode)) {
        normaliser.copy(concept, iri!(skos:notation), code);
    }
    if let Some(address) = address {
        normaliser.add_iri(concept, iri!(skos:exactMatch), &address, position);
    }
    if let Some(set) = set {
        let value = normaliser.value(set);
        let page = address_of(value);
        let in_words = value.is_literal() && page.is_none();
        let title = value.name().or_else(|| in_words.then(|| single_spaced(value.lexical())));
        let scheme = normaliser.new_node(set);
        normaliser.statements.add_normalised(concept, iri!(skos:inScheme), scheme, Some(set));
        title.iter().for_each(|title| _ = normaliser.add_text(scheme, iri!(dct:title), title, set));
        page.iter().for_each(|page| _ = normaliser.add_iri(scheme, iri!(foaf:page), page, set));
    }
    Some(name)
}

fn address_of(node: Facts<'_>) -> Option<String> {
    let stated = [iri!(schema:url), iri!(schema:sameAs)]
        .into_iter()
        .flat_map(|property| node.texts(property));
    let mut all = (!node.is_blank()).then(|| node.lexical()).into_iter().chain(stated);
    all.find(|text| iri::is_fetchable(text)).map(str::to_owned)
}
