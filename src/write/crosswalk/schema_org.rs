//! schema.org as JSON-LD, for search engines and FAIR assessors. Each class gets only its own properties.

use std::ops::RangeInclusive;

use serde_json::{Value, json};

use super::exported::is_web;
use super::{Agent, Exported, Grant, pruned, shortened};
use crate::rdf::vocab::{iri, namespace};
use crate::record::{Access, Facts, File, Party, distinct};

/// The schema.org class of a kind of record.
pub(crate) fn class(kind: &str) -> &'static str {
    match kind {
        "dataset" => "Dataset",
        "service" | "operation" => "WebAPI",
        "software" | "method" | "workflow" => "SoftwareApplication",
        "vre" => "WebApplication",
        "publication" => "ScholarlyArticle",
        "site" | "facility" => "Place",
        "equipment" => "Product",
        "person" => "Person",
        "organisation" => "Organization",
        "project" => "ResearchProject",
        "catalogue" => "DataCatalog",
        "concept" => "DefinedTerm",
        "concept-scheme" => "DefinedTermSet",
        _ => "CreativeWork",
    }
}

/// Google's Dataset Search takes a description of so many characters.
const DESCRIPTION: RangeInclusive<usize> = 50..=5000;

pub(crate) fn describe(record: &Exported<'_>) -> Value {
    let (view, facts, class) = (&record.view, record.facts, class(&record.view.kind));
    let mut identifiers: Vec<_> = view.identifiers.iter().chain([&view.uri]).collect();
    identifiers
        .sort_by_key(|id| (!id.starts_with("https://doi.org/"), Some(id.as_str()) != record.ark));
    let other_names =
        [iri!(schema:alternateName), iri!(dct:alternative)].map(|property| facts.texts(property));
    let translations = record.titles().into_iter().skip(1).map(|(title, _)| title);
    let pages = [iri!(dcat:landingPage), iri!(schema:url), iri!(schema:sameAs)]
        .map(|property| facts.texts(property));
    let same = linked(record, &["isIdenticalTo"])
        .into_iter()
        .chain(pages.into_iter().flatten().filter(|page| is_web(page)));
    let mut thing = json!({
        // Assessors that work offline lose the whole block if the context has to be fetched.
        "@context": {"@vocab": "https://schema.org/", "prov": namespace!(prov), "dct": namespace!(dct)},
        "@type": class,
        "@id": view.uri,
        "url": view.uri,
        "identifier": distinct(identifiers),
        "name": view.title,
        "alternateName": distinct(translations.chain(other_names.into_iter().flatten())),
        "description": description(record),
        "sameAs": distinct(same),
        "subjectOf": {"@id": format!("{}/records/{}", record.base, view.id), "@type": "prov:Entity", "prov:generatedAtTime": record.modified},
        "dct:requires": Value::from_iter(linked(record, &["requires", "usesService"]).into_iter().map(|target| json!({"@id": target}))),
    });
    let own = match class {
        "Dataset" => vec![work(record), dataset(record)],
        "WebAPI" => vec![service(record), borrowed(record)],
        "Place" => vec![place(record), borrowed(record)],
        "Product" => {
            vec![json!({"keywords": view.keywords, "funding": funding(record)}), borrowed(record)]
        }
        "Organization" | "ResearchProject" => {
            vec![
                json!({"keywords": view.keywords, "funder": funders(record), "funding": funding(record)}),
            ]
        }
        "Person" => vec![
            json!({"givenName": facts.name_part(iri!(foaf:givenName)), "familyName": facts.name_part(iri!(foaf:familyName))}),
        ],
        "DefinedTerm" => vec![
            json!({"termCode": facts.text(&[iri!(skos:notation)]), "inDefinedTermSet": facts.texts(iri!(skos:inScheme)).find(|iri| is_web(iri))}),
        ],
        _ => {
            let download =
                facts.text(&[iri!(schema:downloadUrl)]).filter(|_| class.ends_with("Application"));
            let code = facts.text(&[iri!(schema:codeRepository)]);
            let code =
                code.map(|url| json!({"@type": "SoftwareSourceCode", "codeRepository": url}));
            vec![
                work(record),
                json!({"associatedMedia": files(record), "exampleOfWork": code, "downloadUrl": download}),
            ]
        }
    };
    for (name, value) in own.iter().filter_map(Value::as_object).flatten() {
        thing[name] = value.clone();
    }
    pruned(thing)
}

/// A description that is too short is followed by whatever else the record says in prose.
fn description(record: &Exported<'_>) -> Option<String> {
    let more = [iri!(fw:purpose), iri!(geodcatap:purpose), iri!(rdfs:comment)];
    let more =
        more.into_iter().flat_map(|property| record.facts.texts(property)).chain(record.lineage());
    let mut text = record.view.description.clone().unwrap_or_default();
    for further in more.filter(|_| record.view.kind == "dataset") {
        if text.chars().count() < *DESCRIPTION.start() && !text.contains(further) {
            text = format!("{text}\n\n{further}").trim().into();
        }
    }
    (!text.is_empty()).then(|| shortened(&text, *DESCRIPTION.end()))
}

fn linked<'r>(record: &'r Exported<'_>, roles: &[&str]) -> Vec<&'r str> {
    let links = record.links().filter(|link| roles.contains(&link.role.as_str()));
    distinct(links.map(|link| link.target.as_str()))
}

fn parties(record: &Exported<'_>, property: &'static str) -> Vec<Value> {
    record.agents(property).iter().map(party).collect()
}

/// What any `CreativeWork` may have.
fn work(record: &Exported<'_>) -> Value {
    let (view, facts) = (&record.view, record.facts);
    let catalogue = json!({"@type": "Organization", "name": record.catalogue});
    let publisher = parties(record, iri!(dct:publisher)).into_iter().next();
    let publisher = publisher.or(record.issued_doi.map(|_| catalogue.clone()));
    // The catalogue provides what nobody else is known to, by name or by a DOI.
    let provider = (publisher.is_none() && record.doi().is_none()).then_some(catalogue);
    let is_long =
        view.description.as_ref().is_some_and(|text| text.chars().count() > *DESCRIPTION.end());
    let abstracts = record.descriptions().into_iter().skip(usize::from(!is_long));
    let cited = linked(record, &["references", "isDocumentedBy", "isSupplementTo"]);
    let stated_access = facts.text(&[iri!(dct:accessRights), iri!(schema:conditionsOfAccess)]);
    let places = record.named_boxes().into_iter().map(
        |(name, bbox)| json!({"@type": "Place", "name": name, "geo": bbox.as_ref().map(shape)}),
    );
    let terms = record.keywords().into_iter().filter(|keyword| keyword.iri.is_some() || keyword.scheme.is_some()).map(|keyword| {
        let set = keyword.scheme.map(|name| json!({"@type": "DefinedTermSet", "name": name, "url": keyword.scheme_iri}));
        json!({"@type": "DefinedTerm", "name": keyword.text, "url": keyword.iri, "termCode": keyword.code, "inDefinedTermSet": set})
    });
    json!({
        "alternativeHeadline": facts.text(&[iri!(schema:alternativeHeadline)]),
        "abstract": Value::from_iter(abstracts.map(|(text, language)| json!({"@value": text, "@language": language}))),
        "keywords": view.keywords,
        "about": Value::from_iter(terms),
        "creator": parties(record, iri!(dct:creator)),
        "contributor": parties(record, iri!(dct:contributor)),
        "maintainer": parties(record, iri!(dcat:contactPoint)),
        "copyrightHolder": parties(record, iri!(dct:rightsHolder)),
        "funder": funders(record),
        "funding": funding(record),
        "provider": provider,
        "publisher": publisher,
        "datePublished": record.published(),
        "dateCreated": record.date(&[iri!(dct:created)]),
        "dateModified": record.date(&[iri!(dct:modified)]),
        "version": record.version(),
        "inLanguage": record.language().map(|language| language.tag),
        "license": licences(record),
        "conditionsOfAccess": record.access().map(Access::coar).or(stated_access.map(str::to_owned)),
        "isAccessibleForFree": record.access().filter(|access| *access == Access::Open).map(|_| true),
        "spatialCoverage": Value::from_iter(places),
        "temporalCoverage": Value::from_iter(view.temporal.iter().map(ToString::to_string)),
        "isPartOf": linked(record, &["isPartOf", "isPublishedIn"]),
        "hasPart": linked(record, &["hasPart"]),
        "isBasedOn": linked(record, &["wasDerivedFrom", "previousVersion", "isVersionOf"]),
        "citation": Value::from_iter(cited.into_iter().map(str::to_owned).chain(record.cited())),
    })
}

fn dataset(record: &Exported<'_>) -> Value {
    let below = |holder, property| {
        record.facts.values(holder).into_iter().flat_map(move |node| node.values(property))
    };
    let columns = below(iri!(fw:dataTable), iri!(fw:attribute))
        .chain(below(iri!(dcat:distribution), iri!(fw:column)))
        .chain(record.facts.values(iri!(schema:variableMeasured)));
    let name = |column: Facts<'_>| {
        column.name().or_else(|| column.is_literal().then(|| column.lexical().into()))
    };
    json!({
        "distribution": files(record),
        "variableMeasured": distinct(columns.filter_map(name)),
        "measurementTechnique": Value::from_iter(record.facts.texts(iri!(schema:measurementTechnique))),
        "includedInDataCatalog": {"@type": "DataCatalog", "name": record.catalogue, "url": format!("{}/", record.base)},
    })
}

fn service(record: &Exported<'_>) -> Value {
    let providers =
        [iri!(schema:provider), iri!(dct:publisher)].map(|property| parties(record, property));
    let channels = record.facts.texts(iri!(dcat:endpointURL)).filter(|url| is_web(url));
    json!({
        "category": record.view.keywords,
        "provider": distinct(providers.concat()),
        "serviceType": record.words(record.facts, iri!(schema:serviceType)),
        "termsOfService": record.view.license,
        "documentation": linked(record, &["isDocumentedBy"]),
        "areaServed": shapes(record),
        "availableChannel": Value::from_iter(channels.map(|url| json!({"@type": "ServiceChannel", "serviceUrl": url}))),
    })
}

fn place(record: &Exported<'_>) -> Value {
    json!({"keywords": record.view.keywords, "geo": shapes(record)})
}

/// schema.org has these for works alone, so any other class takes them from Dublin Core.
fn borrowed(record: &Exported<'_>) -> Value {
    let licences = record.view.licenses.iter().filter(|licence| is_web(licence));
    json!({
        "dct:creator": parties(record, iri!(dct:creator)),
        "dct:license": Value::from_iter(licences.map(|licence| json!({"@id": licence}))),
        "dct:issued": record.published(),
    })
}

fn shape([w, s, e, n]: &[f64; 4]) -> Value {
    json!({"@type": "GeoShape", "box": format!("{s} {w} {n} {e}")})
}

fn shapes(record: &Exported<'_>) -> Vec<Value> {
    record.view.bbox.iter().map(shape).collect()
}

fn files(record: &Exported<'_>) -> Vec<Value> {
    let file = |file: File| {
        json!({
            "@type": "DataDownload", "contentUrl": file.url, "name": file.name, "description": file.description,
            "encodingFormat": file.media_type.or(file.format), "contentSize": file.bytes.map(|bytes| bytes.to_string()), "sha256": file.sha256,
        })
    };
    record.files().into_iter().map(file).collect()
}

/// Each is an address, or else a work of its own.
fn licences(record: &Exported<'_>) -> Value {
    let one = |text: &String| match is_web(text) {
        true => json!(text),
        false => json!({"@type": "CreativeWork", "name": text}),
    };
    match &record.view.licenses[..] {
        [] | [_] => record.view.license.as_ref().map(one).into(),
        several => several.iter().map(one).collect(),
    }
}

fn funders(record: &Exported<'_>) -> Vec<Value> {
    distinct(record.grants().iter().filter_map(|grant| grant.funder.as_ref()).map(party))
}

fn funding(record: &Exported<'_>) -> Vec<Value> {
    let mut grants = record.grants();
    grants
        .retain(|grant| grant.title.is_some() || grant.number.is_some() || grant.address.is_some());
    let award = |grant: Grant<'_>| json!({"@type": "Grant", "name": grant.title, "identifier": grant.number, "url": grant.address, "funder": grant.funder.as_ref().map(party)});
    grants.into_iter().map(award).collect()
}

fn party(agent: &Agent<'_>) -> Value {
    let party = &agent.party;
    let registered =
        |party: &Party| match &party.registered().map(|(_, id)| id).collect::<Vec<_>>()[..] {
            [only] => json!(only),
            all => json!(all),
        };
    let is_person = agent.is_person == Some(true);
    let mut made = json!({
        "@type": if is_person { "Person" } else { "Organization" },
        "name": agent.name(),
        "sameAs": registered(party),
        "identifier": party.identifier.as_ref().filter(|id| agent.registered().is_none() && is_web(id)),
    });
    let bodies = party.affiliations.iter().filter(|body| body.name != party.name);
    let bodies = bodies.map(
        |body| json!({"@type": "Organization", "name": body.name, "sameAs": registered(body)}),
    );
    let bodies = match &distinct(bodies)[..] {
        [only] => only.clone(),
        all => json!(all),
    };
    if is_person {
        (made["givenName"], made["familyName"]) = (json!(party.given), json!(party.family));
    }
    made[if is_person { "affiliation" } else { "memberOf" }] = bodies;
    made
}
