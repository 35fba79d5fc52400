//! What a lifted record says in its format's own structures, said of the record itself.

use foldhash::HashMap;

use super::normaliser::Normaliser;
use crate::rdf::vocab::iri;
use crate::record::{Facts, Operation};
use crate::value::text::{fold, local_name};
use crate::value::{identifier, iri, licence};

/// The property for each kind of date, with the names that ISO and DataCite have for that kind.
const DATES: [(&str, &str); 9] = [
    (iri!(dct:created), "creation created"),
    (iri!(dct:issued), "publication published released issued"),
    (iri!(dct:modified), "revision revised lastupdate lastrevision updated"),
    (iri!(dct:available), "distribution available"),
    (iri!(dct:dateSubmitted), "submitted"),
    (iri!(dct:dateAccepted), "adopted accepted"),
    (iri!(dct:dateCopyrighted), "copyrighted"),
    (iri!(dct:valid), "valid"),
    (iri!(schema:expires), "expiry validityexpires"),
];

/// Paths from a record to values that a source gives once and a mapping states twice: the copy, then its home.
const TWINS: [(&[&str], &[&str]); 7] = [
    (&[iri!(dct:issued)], &[iri!(fw:publicationYear)]),
    (&[iri!(dct:requires)], &[iri!(fw:requiredObject), iri!(fw:targetIdentifier)]),
    (&[iri!(dcat:distribution), iri!(dcat:downloadURL)], DISTRIBUTED),
    (&[iri!(schema:url)], DISTRIBUTED),
    (&[iri!(schema:softwareHelp)], DISTRIBUTED),
    (&[iri!(schema:codeRepository)], DISTRIBUTED),
    (&[iri!(schema:downloadUrl)], DISTRIBUTED),
];
const DISTRIBUTED: &[&str] = &[iri!(dcat:distribution), iri!(dcat:accessURL)];
const INSPIRE_THEMES: &str = "http://inspire.ec.europa.eu/theme/";

pub(super) fn on_the_record(normaliser: &mut Normaliser<'_>) {
    keywords(normaliser);
    dates(normaliser);
    rights(normaliser);
    identifiers(normaliser);
    links(normaliser);
    tie_formats(normaliser);
    tie_citations(normaliser);
    for (copies, homes) in TWINS {
        let [copies, homes] = [copies, homes].map(|path| normaliser.along(normaliser.root, path));
        tie_equals(normaliser, &copies, &homes);
    }
}

/// Ties each of `copies` to the first of `homes` that has the same value.
fn tie_equals(normaliser: &mut Normaliser<'_>, copies: &[usize], homes: &[usize]) {
    if copies.is_empty() {
        return;
    }
    let text = |at: usize| identifier::normalise(normaliser.value(at).lexical());
    let homes: HashMap<_, _> = homes.iter().rev().map(|&at| (text(at), at)).collect();
    let ties: Vec<_> = copies.iter().filter_map(|&at| Some((at, *homes.get(&text(at))?))).collect();
    ties.into_iter().for_each(|(copy, home)| normaliser.statements.tie(copy, home));
}

fn keywords(normaliser: &mut Normaliser<'_>) {
    let root = normaliser.root;
    let groups = normaliser.statements.objects(root, iri!(fw:keywordGroup));
    for holder in [root].into_iter().chain(groups).collect::<Vec<_>>() {
        let keywords = normaliser.along(holder, &[iri!(dcat:keyword)]);
        let keywords: Vec<_> =
            keywords.into_iter().map(|at| (normaliser.value(at).node, at)).collect();
        for &(_, keyword) in &keywords {
            normaliser.copy(root, iri!(dcat:keyword), keyword);
        }
        // A concept says more about its keyword, and is not true of another.
        let keywords: HashMap<_, _> = keywords.into_iter().collect();
        for subject in normaliser.statements.positions_with(holder, iri!(dct:subject)) {
            let concept = normaliser.value(subject).node;
            let label = normaliser.statements.objects(concept, iri!(skos:prefLabel)).next();
            if let Some(&keyword) = label.and_then(|label| keywords.get(&label)) {
                normaliser.statements.tie(subject, keyword);
            }
            for address in normaliser.along(concept, &[iri!(skos:exactMatch)]) {
                let is_theme = normaliser.value(address).lexical().starts_with(INSPIRE_THEMES);
                let property = if is_theme { iri!(dcat:theme) } else { iri!(dct:subject) };
                normaliser.copy(root, property, address);
            }
        }
    }
}

/// The property for the kind of a `fw:date`.
pub(crate) fn date_property(event: Facts<'_>) -> &'static str {
    let kind = local_name(event.text(&[iri!(dct:type)]).unwrap_or_default());
    let kind = fold(kind.trim_start_matches("date-type-"));
    let known = DATES.iter().find(|(_, names)| names.split(' ').any(|name| name == kind));
    known.map_or(iri!(dct:date), |(property, _)| property)
}

fn dates(normaliser: &mut Normaliser<'_>) {
    for date in normaliser.along(normaliser.root, &[iri!(fw:date), iri!(rdf:value)]) {
        // A range, or a date that could not be read, is text.
        if normaliser.statements.terms.datatype(normaliser.value(date).node).is_some() {
            let property = date_property(normaliser.facts(normaliser.subject(date)));
            normaliser.copy(normaliser.root, property, date);
        }
    }
}

fn rights(normaliser: &mut Normaliser<'_>) {
    let root = normaliser.root;
    // The links in a statement of rights go with its text.
    if let [text, ..] = normaliser.along(root, &[iri!(dct:rights)])[..] {
        for link in normaliser.along(root, &[iri!(rdfs:seeAlso)]) {
            if licence::recognise(normaliser.value(link).lexical()).is_some() {
                normaliser.statements.tie(link, text);
            }
        }
    }
    let constraints = [iri!(fw:constraint), iri!(fw:securityConstraint)];
    let constraints = constraints.map(|property| normaliser.along(root, &[property])).concat();
    for constraint in constraints {
        let constraint = normaliser.value(constraint);
        let has = |property| constraint.with(property).next().is_some();
        let is_about_use = has(iri!(fw:useConstraint)) || !has(iri!(fw:accessConstraint));
        let node = constraint.node;
        let mut texts = normaliser.along(node, &[iri!(fw:useLimitation)]);
        if is_about_use {
            texts.extend(normaliser.along(node, &[iri!(fw:otherConstraint)]));
        }
        for text in texts {
            normaliser.copy(root, iri!(dct:rights), text);
        }
        for licence in normaliser.along(node, &[iri!(dct:license)]) {
            normaliser.copy(root, iri!(dct:license), licence);
        }
    }
}

fn identifiers(normaliser: &mut Normaliser<'_>) {
    let root = normaliser.root;
    let mut others = normaliser.along(root, &[iri!(fw:externalIdentifier)]);
    // LifeWatch marks the resource's own DOI with the protocol or the description of an address.
    for address in normaliser.along(root, DISTRIBUTED) {
        let distribution = normaliser.facts(normaliser.subject(address));
        let marks = [iri!(fw:protocol), iri!(dct:description)];
        if marks
            .into_iter()
            .flat_map(|mark| distribution.texts(mark))
            .any(|mark| mark.eq_ignore_ascii_case("DOI"))
        {
            normaliser.copy(root, iri!(dcat:landingPage), address);
            others.push(address);
        }
    }
    for other in others {
        let normal = identifier::normalise(normaliser.value(other).lexical());
        normaliser.add_text(root, iri!(fw:alternateIdentifier), &normal, other);
    }
}

/// A related object is a link in the role that its relation names.
fn links(normaliser: &mut Normaliser<'_>) {
    let (root, vocabulary) = (normaliser.root, normaliser.vocabulary);
    for object in normaliser.along(root, &[iri!(fw:relatedObject)]) {
        let object = normaliser.value(object);
        let role = object.text(&[iri!(fw:relationshipType)]).and_then(|name| vocabulary.role(name));
        let property = role.map_or(iri!(dct:relation), |role| &role.property);
        let targets = [iri!(fw:targetIdentifier), iri!(schema:headline)].into_iter();
        let Some(target) =
            targets.flat_map(|target| normaliser.along(object.node, &[target])).next()
        else {
            continue;
        };
        match iri::parse(normaliser.value(target).lexical()) {
            Ok(address) if address.warning.is_none() => {
                normaliser.add_iri(root, property, &address.value, target)
            }
            _ => normaliser.copy(root, property, target),
        };
    }
}

/// The format of a table's file is that of the table.
fn tie_formats(normaliser: &mut Normaliser<'_>) {
    for format in normaliser.along(normaliser.root, &[iri!(fw:dataTable), iri!(fw:formatName)]) {
        let table = normaliser.subject(format);
        for property in [iri!(fw:formatName), iri!(dcat:mediaType)] {
            for copy in normaliser.along(table, &[iri!(fw:physical), property]) {
                normaliser.statements.tie(copy, format);
            }
        }
    }
}

/// A method cites a work by the title that its description has too.
fn tie_citations(normaliser: &mut Normaliser<'_>) {
    for step in normaliser.along(normaliser.root, &[iri!(fw:methodStep)]) {
        let step = normaliser.value(step).node;
        let titles = normaliser.along(step, &[iri!(schema:citation), iri!(schema:name)]);
        tie_equals(
            normaliser,
            &titles,
            &normaliser.along(step, &[iri!(dct:bibliographicCitation)]),
        );
    }
}

/// An operation seldom has a title, so it is called by what it does.
pub(super) fn title_operation(normaliser: &mut Normaliser<'_>) {
    let (root, record) = (normaliser.root, normaliser.record());
    let is_operation = record.statements.types(root).any(|class| class == iri!(hydra:Operation));
    if !is_operation || record.text(&[iri!(dct:title), iri!(schema:name)]).is_some() {
        return;
    }
    let own = record.text(&[iri!(hydra:title), iri!(rdfs:label)]).map(str::to_owned);
    let title = own.or_else(|| Some(Operation::all_in(record).first()?.title()));
    let title = title.unwrap_or_else(|| format!("Operation {}", local_name(record.lexical())));
    let origin = normaliser.along(root, &[iri!(rdf:type)])[0];
    normaliser.add_text(root, iri!(dct:title), title.trim(), origin);
}
