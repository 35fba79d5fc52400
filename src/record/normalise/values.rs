//! Mending values by what the ontology says of their properties.

use super::normaliser::Normaliser;
use crate::rdf::vocab::iri;
use crate::rdf::{Layer, TermId};
use crate::record::{single_spaced, split_chosen_keyword};
use crate::shacl::is_well_formed;
use crate::value::{date, email, iri, licence, prose};

pub(super) fn respell_namespaces(normaliser: &mut Normaliser<'_>) {
    let (vocabulary, statements) = (normaliser.vocabulary, &mut *normaliser.statements);
    if statements.terms.ids().all(|id| vocabulary.respell(statements.terms.lexical(id)).is_none()) {
        return;
    }
    for position in 0..statements.len() {
        let (s, terms) = (statements.all()[position], &mut statements.terms);
        let property = terms.lexical(s.predicate);
        if let Some(proper) = vocabulary.respell(property) {
            statements.add_normalised(s.subject, &proper, s.object, Some(position));
        } else if property == iri!(rdf:type)
            && let Some(proper) = vocabulary.respell(terms.lexical(s.object))
            && terms.is_iri(s.object)
        {
            let class = terms.iri(&proper);
            statements.add_normalised(s.subject, iri!(rdf:type), class, Some(position));
        }
    }
}

/// No converter reads a licence or a period as these do, so those of a `lifted` record are mended too.
pub(super) fn mend(normaliser: &mut Normaliser<'_>, lifted: bool) {
    let vocabulary = normaliser.vocabulary;
    for (position, read_as) in normaliser.find(|property| vocabulary.read_as(property)) {
        let value = normaliser.value(position);
        let is_chosen = matches!(read_as, "keyword" | "keywords")
            && split_chosen_keyword(value.lexical()).is_some();
        let is_due = !lifted || is_chosen || matches!(read_as, "licence" | "period");
        if !is_due || value.is_blank() || value.lexical().trim().is_empty() {
            continue;
        }
        let (is_literal, written) = (value.is_literal(), value.lexical().to_owned());
        match read_as {
            _ if is_chosen => split_off_concept(normaliser, position, &written),
            "date" if is_literal => mend_date(normaliser, position, &written),
            "period" if is_literal => mend_period(normaliser, position, &written),
            "licence" => mend_licence(normaliser, position, &written, lifted),
            "keywords" if is_literal => split_keywords(normaliser, position, &written),
            "keyword" if is_literal => reword(normaliser, position, &single_spaced(&written)),
            "prose" if is_literal => {
                let plain = prose::without_html(written.as_str().into());
                if plain != written {
                    reword(normaliser, position, &prose::paragraphs(&plain, true));
                }
            }
            "email" => {
                if let Ok(address) = email::parse(&written) {
                    let party = normaliser.subject(position);
                    normaliser.add_iri(party, iri!(vcard:hasEmail), &address, position);
                }
            }
            _ => {}
        }
    }
}

fn mend_date(normaliser: &mut Normaliser<'_>, position: usize, written: &str) {
    const KEPT: [&str; 4] =
        [iri!(xsd:date), iri!(xsd:dateTime), iri!(xsd:gYear), iri!(xsd:gYearMonth)];
    let datatype = normaliser.statements.terms.datatype(normaliser.value(position).node);
    if datatype
        .is_some_and(|datatype| KEPT.contains(&datatype) && is_well_formed(written, datatype))
    {
        return;
    }
    match date::parse(written, false) {
        Ok(date) => {
            let date = normaliser.statements.terms.typed(&date.iso, date.datatype);
            normaliser.statements.replace(position, date);
        }
        Err(_) if date::is_open(written) => {
            normaliser.statements.set_layer(position, Layer::Asserted)
        }
        Err(fault) => normaliser.leave_out(position, fault),
    }
}

/// A period that cannot be read stays as it is, since it may be a name such as "Holocene".
fn mend_period(normaliser: &mut Normaliser<'_>, position: usize, written: &str) {
    let subject = normaliser.subject(position);
    for interval in written.split(';').filter_map(|part| date::interval(part, false).ok()) {
        let period =
            normaliser.add_node(subject, iri!(dct:temporal), iri!(dct:PeriodOfTime), position);
        for (property, date) in
            [(iri!(dcat:startDate), interval.start), (iri!(dcat:endDate), interval.end)]
        {
            if let Some(date) = date {
                normaliser.add_typed(period, property, [&date.iso, date.datatype], position);
            }
        }
    }
}

/// A known licence has one IRI, and any other address is an IRI and not text.
fn mend_licence(normaliser: &mut Normaliser<'_>, position: usize, written: &str, lifted: bool) {
    let known = licence::recognise(written);
    if let Some(known) = known.filter(|_| !lifted) {
        normaliser.add_text(normaliser.subject(position), iri!(fw:licenseName), known.id, position);
    }
    let address = || Some(written.trim().to_owned()).filter(|text| iri::is_fetchable(text));
    if let Some(address) = known.map(licence::Licence::iri).or_else(address) {
        let address = normaliser.statements.terms.iri(&address);
        normaliser.statements.replace(position, address);
    }
}

fn split_keywords(normaliser: &mut Normaliser<'_>, position: usize, written: &str) {
    let subject = normaliser.subject(position);
    for keyword in written.split([',', ';']).map(single_spaced).filter(|word| !word.is_empty()) {
        let keyword = in_same_language(normaliser, position, &keyword);
        normaliser.statements.add_normalised(subject, iri!(dcat:keyword), keyword, Some(position));
    }
}

/// A keyword that was written with the IRI of its concept becomes the word alone, and a node that keeps the IRI.
fn split_off_concept(normaliser: &mut Normaliser<'_>, position: usize, written: &str) {
    let Some((label, iri)) = split_chosen_keyword(written) else { return };
    let (root, holder) = (normaliser.root, normaliser.subject(position));
    let label = in_same_language(normaliser, position, &single_spaced(label));
    // The keyword of a group is also one of its record.
    let known = normaliser.along(root, &[iri!(fw:chosenConcept), iri!(skos:prefLabel)]);
    if known.into_iter().all(|at| normaliser.value(at).node != label) {
        let concept = normaliser.new_node(position);
        normaliser.add_iri(concept, iri!(skos:exactMatch), iri, position);
        normaliser.statements.add_normalised(concept, iri!(skos:prefLabel), label, Some(position));
        normaliser.statements.add_normalised(root, iri!(fw:chosenConcept), concept, Some(position));
    }
    normaliser.statements.replace(position, label);
    normaliser.statements.add_normalised(holder, iri!(dcat:keyword), label, Some(position));
}

fn reword(normaliser: &mut Normaliser<'_>, position: usize, text: &str) {
    if text != normaliser.value(position).lexical() {
        let text = in_same_language(normaliser, position, text);
        normaliser.statements.replace(position, text);
    }
}

fn in_same_language(normaliser: &mut Normaliser<'_>, position: usize, text: &str) -> TermId {
    match normaliser.value(position).language().map(str::to_owned) {
        Some(tag) => normaliser.statements.terms.tagged(text, &tag),
        None => normaliser.statements.terms.text(text),
    }
}
