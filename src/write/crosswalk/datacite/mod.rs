//! DataCite 4.7: the attributes of its REST API, and the same as XML.

mod lists;
mod related;
mod xml;

use lists::{DATE_TYPES, GENERAL_TYPES, listed};
use serde_json::{Value, json};
pub(super) use xml::to_xml;

use super::exported::{Grant, is_uri, is_web};
use super::{Agent, Exported, UNAVAILABLE, pruned};
use crate::rdf::vocab::iri;
use crate::record::{Facts, Party, Period, distinct};
use crate::value::registry::Registry;
use crate::value::{date, licence};

pub(crate) const NAMESPACE: &str = "http://datacite.org/schema/kernel-4";
pub(crate) const SCHEMA: &str = "https://schema.datacite.org/meta/kernel-4.7/metadata.xsd";

pub(crate) fn describe(record: &Exported<'_>) -> Value {
    let (view, files) = (&record.view, record.files());
    let mut creators: Vec<_> =
        record.agents(iri!(dct:creator)).iter().map(|agent| party(agent, None)).collect();
    creators.extend(creators.is_empty().then(|| json!({"name": UNAVAILABLE})));
    let terms = if view.licenses.is_empty() { view.license.as_slice() } else { &view.licenses };
    let licenses = terms.iter().map(|text| {
        let spdx = licence::recognise(text).map(|known| known.id);
        let address = Some(text).filter(|text| is_web(text));
        json!({"rights": spdx.unwrap_or(text), "rightsUri": address, "rightsIdentifier": spdx, "rightsIdentifierScheme": spdx.map(|_| "SPDX")})
    });
    let general =
        record.facts.text(&[iri!(fw:generalType)]).and_then(|word| listed(GENERAL_TYPES, word));
    let own_type =
        general.map_or(Some(view.kind.clone()), |_| record.word(record.facts, iri!(dct:type)));
    let year = record.facts.text(&[iri!(fw:publicationYear)]).filter(|year| year.len() == 4);
    let access = record.access().map(|access| json!({"rights": format!("{} access", access.label()), "rightsUri": access.openaire()}));
    let boxes = view.bbox.iter().map(|[w, s, e, n]| {
        json!({"geoLocationBox": {"westBoundLongitude": w, "eastBoundLongitude": e, "southBoundLatitude": s, "northBoundLatitude": n}})
    });
    let places = record.places().into_iter().map(|name| json!({"geoLocationPlace": name}));
    let main =
        record.doi().map_or_else(|| view.uri.clone(), |doi| format!("https://doi.org/{doi}"));
    let others = record.other_identifiers(&main).into_iter();
    pruned(json!({
        "id": record.address(),
        "doi": record.doi(),
        "url": view.uri,
        "creators": creators,
        "titles": titles(record),
        "publisher": record.publisher(),
        "publicationYear": year.and_then(|year| year.parse::<u32>().ok()).or(record.year().parse().ok()),
        "types": {"resourceTypeGeneral": general.unwrap_or(general_type(&view.kind)), "resourceType": own_type},
        "subjects": subjects(record),
        "contributors": contributors(record),
        "dates": dates(record),
        "language": record.language().map(|language| language.tag),
        "alternateIdentifiers": Value::from_iter(others.map(|id| json!({"alternateIdentifier": id, "alternateIdentifierType": related::scheme(id).0}))),
        "relatedIdentifiers": related::all(record),
        "sizes": distinct(files.iter().filter_map(|file| Some(format!("{} bytes", file.bytes?))).chain(record.words(record.facts, iri!(dct:extent)))),
        "formats": distinct(record.facts.texts(iri!(fw:format))),
        "version": record.version(),
        "rightsList": Value::from_iter(licenses.chain(access)),
        "descriptions": descriptions(record),
        "geoLocations": Value::from_iter(places.chain(boxes)),
        "fundingReferences": funding(record),
        "contentUrl": Value::from_iter(files.iter().map(|file| file.url.as_str())),
        "schemaVersion": NAMESPACE,
    }))
}

fn general_type(kind: &str) -> &'static str {
    match kind {
        "dataset" => "Dataset",
        "service" | "operation" => "Service",
        "software" | "method" => "Software",
        "workflow" => "Workflow",
        "vre" => "InteractiveResource",
        "publication" => "Text",
        "equipment" => "Instrument",
        "project" => "Project",
        "catalogue" | "concept-scheme" => "Collection",
        _ => "Other",
    }
}

fn titles(record: &Exported<'_>) -> Vec<Value> {
    let title = |(at, (title, lang)): (usize, (&str, Option<&str>))| json!({"title": title, "lang": lang, "titleType": (at > 0 && lang.is_some()).then_some("TranslatedTitle")});
    let mut titles: Vec<_> = record.titles().into_iter().enumerate().map(title).collect();
    titles.extend(titles.is_empty().then(|| json!({"title": UNAVAILABLE})));
    for (property, kind) in [
        (iri!(schema:alternativeHeadline), "Subtitle"),
        (iri!(dct:alternative), "AlternativeTitle"),
    ] {
        let others = literals(record.facts, property);
        titles.extend(others.map(
            |title| json!({"title": title.lexical(), "lang": title.language(), "titleType": kind}),
        ));
    }
    titles
}

fn literals<'a>(node: Facts<'a>, property: &'a str) -> impl Iterator<Item = Facts<'a>> {
    node.values(property)
        .into_iter()
        .filter(|value| value.is_literal() && !value.lexical().trim().is_empty())
}

/// The main abstract comes first.
fn descriptions(record: &Exported<'_>) -> Vec<Value> {
    let kinds = [
        (iri!(schema:measurementTechnique), "Methods"),
        (iri!(fw:seriesInformation), "SeriesInformation"),
        (iri!(dct:tableOfContents), "TableOfContents"),
        (iri!(fw:technicalInformation), "TechnicalInfo"),
        (iri!(rdfs:comment), "Other"),
    ];
    let others = kinds.into_iter().flat_map(|(property, kind)| {
        literals(record.facts, property).map(move |text| (text, kind))
    });
    let others: Vec<_> = others.collect();
    // A record without an abstract is described by one of the others.
    let mut abstracts: Vec<_> = literals(record.facts, iri!(dct:description)).collect();
    abstracts.retain(|text| others.iter().all(|(other, _)| other.node != text.node));
    let main = record.view.description.as_deref().unwrap_or_default();
    abstracts.sort_by_key(|text| !main.contains(text.lexical().trim()));
    let all = abstracts.into_iter().map(|text| (text, "Abstract")).chain(others);
    all.map(|(text, kind)| json!({"description": text.lexical().trim(), "descriptionType": kind, "lang": text.language()})).collect()
}

fn dates(record: &Exported<'_>) -> Vec<Value> {
    let mut dates = Vec::new();
    for (property, when, event) in record.dates() {
        let of_event = |property| event.and_then(|event| event.text(&[property]));
        let kind = match crate::value::text::local_name(property) {
            "modified" => "Updated",
            name => listed(DATE_TYPES, name.trim_start_matches("date")).unwrap_or("Other"),
        };
        let kind = of_event(iri!(dct:type)).and_then(|own| listed(DATE_TYPES, own)).unwrap_or(kind);
        if event.is_some() || date::parse(when, false).is_ok() {
            dates.push(json!({"date": when, "dateType": kind, "dateInformation": of_event(iri!(dct:description))}));
        }
    }
    if dates.iter().all(|date| date["dateType"] != "Issued") {
        dates.extend(record.published().map(|when| json!({"date": when, "dateType": "Issued"})));
    }
    for node in record.facts.values(iri!(dct:temporal)) {
        let kind = node
            .text(&[iri!(dct:type)])
            .and_then(|own| listed(DATE_TYPES, own))
            .unwrap_or("Coverage");
        let period = Period::of(node).map(|period| period.to_string().replace("..", ""));
        dates.extend(period.map(|period| json!({"date": period, "dateType": kind})));
    }
    dates.extend(dates.is_empty().then(|| json!({"date": record.created.get(..10), "dateType": "Other", "dateInformation": "Entered into the catalogue"})));
    distinct(dates)
}

fn subjects(record: &Exported<'_>) -> Vec<Value> {
    let concepts = record.facts.values(iri!(dct:subject)).into_iter();
    let labelled = concepts.flat_map(|concept| {
        concept.values(iri!(skos:prefLabel)).into_iter().map(move |label| (label.node, concept))
    });
    let concepts: foldhash::HashMap<_, _> = labelled.collect();
    let subject = |keyword: Facts<'_>| {
        let concept = concepts.get(&keyword.node);
        let scheme =
            concept.and_then(|concept| concept.values(iri!(skos:inScheme)).first().copied());
        json!({
            "subject": keyword.lexical().trim(),
            "lang": keyword.language(),
            "subjectScheme": scheme.and_then(Facts::name),
            "schemeUri": scheme.and_then(|scheme| scheme.texts(iri!(foaf:page)).find(|page| is_uri(page))),
            "valueUri": concept.and_then(|concept| concept.texts(iri!(skos:exactMatch)).find(|iri| is_uri(iri))),
            "classificationCode": concept.and_then(|concept| concept.text(&[iri!(skos:notation)])).filter(|code| !code.contains(' ')),
        })
    };
    literals(record.facts, iri!(dcat:keyword)).map(subject).collect()
}

/// A party that is a contributor in the role of a contact is not listed as both.
fn contributors(record: &Exported<'_>) -> Vec<Value> {
    let types = record.rules.ontology.code_list(iri!(fw:contributorTypes));
    let role_of = |agent: &Agent<'_>| {
        let role = record.word(agent.node, iri!(dcat:hadRole))?;
        Some(types?.find(&role)?.notation.as_str())
    };
    let contributors = record.agents(iri!(dct:contributor)).into_iter();
    let mut all: Vec<_> =
        contributors.map(|agent| (role_of(&agent).unwrap_or("Other"), agent)).collect();
    // Since kernel 4 a funder is a funding reference.
    all.retain(|(role, _)| *role != "Funder");
    for (property, role) in
        [(iri!(dcat:contactPoint), "ContactPerson"), (iri!(dct:rightsHolder), "RightsHolder")]
    {
        all.extend(record.agents(property).into_iter().map(|agent| (role, agent)));
    }
    all.retain(|(_, agent)| agent.party.name.is_some());
    distinct(all.iter().map(|(role, agent)| party(agent, Some(role))))
}

fn party(agent: &Agent<'_>, role: Option<&str>) -> Value {
    let identifiers = agent.party.registered().map(|(registry, id)| {
        json!({"nameIdentifier": id, "nameIdentifierScheme": registry.name(), "schemeUri": registry.address()})
    });
    let affiliation = |body: &Party| {
        let (registry, id) = body.registered().next().unzip();
        json!({"name": body.name, "affiliationIdentifier": id, "affiliationIdentifierScheme": registry.map(Registry::name), "schemeUri": registry.map(Registry::address)})
    };
    let affiliations = agent.party.affiliations.iter().filter(|body| body.name != agent.party.name);
    json!({
        "name": agent.sorted_name(),
        "nameType": agent.is_person.map(|is_person| if is_person { "Personal" } else { "Organizational" }),
        "givenName": agent.party.given,
        "familyName": agent.party.family,
        "nameIdentifiers": Value::from_iter(identifiers),
        "affiliation": distinct(affiliations.map(affiliation)),
        "contributorType": role,
    })
}

fn funding(record: &Exported<'_>) -> Vec<Value> {
    let reference = |grant: Grant<'_>| {
        let funder = grant.funder?.party;
        let kind = funder.identifier.as_deref().map(|id| match Registry::of(id) {
            Some(registry @ (Registry::Ror | Registry::Isni)) => registry.name(),
            _ if id.contains("10.13039/") => "Crossref Funder ID",
            _ => "Other",
        });
        Some(json!({
            "funderName": funder.name?, "funderIdentifier": funder.identifier, "funderIdentifierType": kind,
            "awardNumber": grant.number, "awardUri": grant.address, "awardTitle": grant.title,
        }))
    };
    record.grants().into_iter().filter_map(reference).collect()
}
