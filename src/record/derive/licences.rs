//! A record's licences, each under its one IRI and its SPDX name, wherever and however the source gives them.

use crate::rdf::TermId;
use crate::rdf::vocab::iri;
use crate::record::Facts;
use crate::record::normalise::Normaliser;
use crate::value::iri;
use crate::value::licence::{self, Licence};

/// The paths from a record to the texts that may name a licence.
const TEXTS: [&[&str]; 4] = [
    &[iri!(dct:rights)],
    &[iri!(fw:rightsUri)],
    &[iri!(fw:constraint), iri!(fw:otherConstraint)],
    &[iri!(fw:constraint), iri!(fw:documentation), iri!(dct:title)],
];

pub(super) fn add(deriver: &mut Normaliser<'_>) {
    let root = deriver.root;
    let texts = TEXTS.map(|path| deriver.along(root, path)).concat();
    add_stated(deriver, root);
    add_named(deriver, &texts, licence::recognise);
    if has_none(deriver) {
        for distribution in deriver.along(root, &[iri!(dcat:distribution)]) {
            add_stated(deriver, deriver.value(distribution).node);
        }
    }
    if has_none(deriver) {
        add_named(deriver, &texts, licence::find_in);
    }
    if has_none(deriver) {
        let is_address = |&&at: &&usize| {
            deriver.value(at).is_literal() && iri::is_fetchable(deriver.value(at).lexical())
        };
        if let Some(&address) = texts.iter().find(is_address) {
            state(deriver, deriver.value(address).lexical().to_owned().as_str(), address);
        }
    }
}

fn has_none(deriver: &Normaliser<'_>) -> bool {
    deriver.record().text(&[iri!(dct:license), iri!(fw:licenseName)]).is_none()
}

/// Gives the record the licences that `holder` has.
fn add_stated(deriver: &mut Normaliser<'_>, holder: TermId) {
    let stated = [iri!(dct:license), iri!(fw:licenseName)].map(|p| deriver.along(holder, &[p]));
    for origin in stated.concat() {
        if let Some(written) = spelling(deriver.value(origin)) {
            state(deriver, &written, origin);
        }
    }
}

/// What a value calls its licence: in words that are known, or else by its address, or else in any words.
fn spelling(value: Facts<'_>) -> Option<String> {
    let properties =
        [iri!(schema:url), iri!(dct:identifier), iri!(owl:sameAs), iri!(skos:exactMatch)];
    let mut spellings: Vec<_> =
        (!value.is_blank()).then(|| value.lexical().trim()).into_iter().collect();
    spellings.extend(properties.into_iter().flat_map(|property| value.texts(property)));
    spellings.extend(value.names().into_iter().map(|name| name.lexical().trim()));
    // Two IRIs for one licence would count it twice.
    let known = spellings.iter().find(|text| !value.is_iri() && licence::recognise(text).is_some());
    known.or(spellings.first()).filter(|text| !text.is_empty()).map(|text| (*text).to_owned())
}

fn add_named(deriver: &mut Normaliser<'_>, texts: &[usize], read: fn(&str) -> Option<Licence>) {
    for &origin in texts {
        let value = deriver.value(origin);
        let text = value.text(&[iri!(rdfs:label), iri!(dct:description)]);
        if let Some(known) = read(value.lexical()).or_else(|| read(text?)) {
            state(deriver, known.id, origin);
        }
    }
}

fn state(deriver: &mut Normaliser<'_>, written: &str, origin: usize) {
    let root = deriver.root;
    if let Some(known) = licence::recognise(written) {
        deriver.add_iri(root, iri!(dct:license), &known.iri(), origin);
        deriver.add_text(root, iri!(fw:licenseName), known.id, origin);
    } else if iri::is_absolute(written) {
        deriver.add_iri(root, iri!(dct:license), written, origin);
    } else {
        deriver.add_text(root, iri!(fw:licenseName), written, origin);
    }
}
