//! schema.org as JSON-LD, for search engines and FAIR assessors.

use serde_json::{Value, json};

use super::{Agent, Exported, pruned};
use crate::rdf::vocab::{iri, namespace};
use crate::record::distinct;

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

pub(crate) fn describe(record: &Exported<'_>) -> Value {
    let (view, facts) = (&record.view, record.facts);
    let parties = |property| Value::from_iter(record.agents(property).iter().map(party));
    let linked = |roles: &[&str]| {
        distinct(
            record
                .links()
                .filter(|link| roles.contains(&link.role.as_str()))
                .map(|link| &link.target),
        )
    };
    let catalogue = json!({"@type": "DataCatalog", "name": record.catalogue, "url": format!("{}/", record.base)});
    let publisher = record.agents(iri!(dct:publisher)).first().map(party);
    let files = record.files().into_iter().map(|file| {
        json!({
            "@type": "DataDownload", "contentUrl": file.url, "name": file.name, "description": file.description,
            "encodingFormat": file.media_type.or(file.format), "contentSize": file.bytes.map(|bytes| bytes.to_string()), "sha256": file.sha256,
        })
    });
    let boxes = view.bbox.iter().map(|[w, s, e, n]| json!({"@type": "Place", "geo": {"@type": "GeoShape", "box": format!("{s} {w} {n} {e}")}}));
    let places = record.places().into_iter().map(|name| json!({"@type": "Place", "name": name}));
    let below = |holder, property| {
        facts.values(holder).into_iter().flat_map(move |node| node.values(property))
    };
    let columns = below(iri!(fw:dataTable), iri!(fw:attribute))
        .chain(below(iri!(dcat:distribution), iri!(fw:column)));
    let stated_access =
        facts.text(&[iri!(dct:accessRights), iri!(schema:conditionsOfAccess)]).map(str::to_owned);
    let grants = record.grants();
    let awards = grants.iter().filter(|grant| grant.title.is_some() || grant.number.is_some()).map(|grant| {
        json!({"@type": "Grant", "name": grant.title, "identifier": grant.number, "url": grant.address, "funder": grant.funder.as_ref().map(party)})
    });
    let mut identifiers: Vec<_> = view.identifiers.iter().chain([&view.uri]).collect();
    identifiers.sort_by_key(|id| !id.starts_with("https://doi.org/"));
    pruned(json!({
        // Assessors that work offline lose the whole block if the context has to be fetched.
        "@context": {"@vocab": "https://schema.org/", "prov": namespace!(prov), "dct": namespace!(dct)},
        "@type": class(&view.kind),
        "@id": view.uri,
        "url": view.uri,
        "identifier": distinct(identifiers),
        "name": view.title,
        "alternateName": distinct(record.titles().into_iter().skip(1).map(|(title, _)| title).chain(facts.texts(iri!(schema:alternateName)))),
        "description": view.description,
        "keywords": view.keywords,
        "creator": parties(iri!(dct:creator)),
        "contributor": parties(iri!(dct:contributor)),
        "maintainer": parties(iri!(dcat:contactPoint)),
        "funder": distinct(grants.iter().filter_map(|grant| grant.funder.as_ref()).map(party)),
        "funding": Value::from_iter(awards),
        "provider": publisher.is_none().then(|| json!({"@type": "Organization", "name": record.catalogue})),
        "publisher": publisher,
        "datePublished": record.published(),
        "dateCreated": record.date(&[iri!(dct:created)]),
        "dateModified": record.date(&[iri!(dct:modified)]),
        "version": record.version(),
        "inLanguage": record.language().map(|language| language.tag),
        "license": if view.licenses.len() > 1 { json!(view.licenses) } else { json!(view.license) },
        "conditionsOfAccess": record.access().map(|access| access.coar()).or(stated_access),
        "isAccessibleForFree": record.access().filter(|access| *access == crate::record::Access::Open).map(|_| true),
        "distribution": Value::from_iter(files),
        "spatialCoverage": Value::from_iter(places.chain(boxes)),
        "temporalCoverage": Value::from_iter(view.temporal.iter().map(ToString::to_string)),
        "variableMeasured": distinct(columns.filter_map(|column| column.name())),
        "codeRepository": facts.text(&[iri!(schema:codeRepository)]),
        "sameAs": distinct(linked(&["isIdenticalTo"]).into_iter().map(String::as_str).chain(facts.texts(iri!(dcat:landingPage)))),
        "isPartOf": linked(&["isPartOf", "isPublishedIn"]),
        "hasPart": linked(&["hasPart"]),
        "isBasedOn": linked(&["wasDerivedFrom", "previousVersion", "isVersionOf"]),
        "citation": linked(&["references", "isDocumentedBy", "isSupplementTo"]),
        "dct:requires": Value::from_iter(linked(&["requires", "usesService"]).into_iter().map(|target| json!({"@id": target}))),
        "includedInDataCatalog": catalogue,
        "subjectOf": {"@id": format!("{}/records/{}", record.base, view.id), "@type": "prov:Entity", "prov:generatedAtTime": record.modified},
    }))
}

fn party(agent: &Agent<'_>) -> Value {
    let is_person = agent.is_person == Some(true);
    json!({
        "@type": if is_person { "Person" } else { "Organization" },
        "name": agent.name(),
        "givenName": agent.party.given,
        "familyName": agent.party.family,
        "sameAs": agent.registered(),
        "affiliation": agent.affiliation().map(|name| json!({"@type": "Organization", "name": name})),
    })
}
