//! DataCite 4.7.

mod json;
mod lists;
mod parties;
mod related;

pub(crate) use json::to_json;
use lists::{DATE_TYPES, GENERAL_TYPES, listed};

use super::exported::{is_web, literals, year_of};
use super::{Exported, Keyword, UNAVAILABLE};
use crate::rdf::vocab::iri;
use crate::record::{Access, Facts, Period, distinct};
use crate::value::{date, licence};
use crate::write::xml::{Element, element, leaf, leaves, nested, within};

pub(crate) const NAMESPACE: &str = "http://datacite.org/schema/kernel-4";
pub(crate) const SCHEMA: &str = "https://schema.datacite.org/meta/kernel-4.7/metadata.xsd";

pub(crate) fn root() -> Element {
    element("resource").set("xmlns", NAMESPACE).in_schema(NAMESPACE, SCHEMA)
}

pub(super) fn describe(record: &Exported<'_>) -> Element {
    let (view, facts) = (&record.view, record.facts);
    let general = facts.text(&[iri!(fw:generalType)]).and_then(|word| listed(GENERAL_TYPES, word));
    let own_type = general.map_or(Some(view.kind.clone()), |_| record.word(facts, iri!(dct:type)));
    let (scheme, main) = related::scheme(&record.address());
    let others = record.other_identifiers(&record.address()).into_iter().map(|id| {
        leaf("alternateIdentifier", id).set("alternateIdentifierType", related::scheme(id).0)
    });
    let bytes =
        record.files().into_iter().filter_map(|file| Some(format!("{} bytes", file.bytes?)));
    let sizes = distinct(bytes.chain(record.words(facts, iri!(dct:extent))));
    // The schema has no word for an unknown year, and DataCite then asks for that of the registration.
    let year = record.year().or_else(|| year_of(record.created));
    root()
        .with(leaf("identifier", main).set("identifierType", scheme))
        .with(nested("creators", parties::creators(record)))
        .with(nested("titles", titles(record)))
        .with(parties::publisher(record))
        .with(leaves("publicationYear", year))
        .with(
            leaf("resourceType", own_type.unwrap_or_default())
                .set("resourceTypeGeneral", general.unwrap_or(general_type(&view.kind))),
        )
        .with(within("subjects", record.keywords().into_iter().map(subject)))
        .with(within("contributors", parties::contributors(record)))
        .with(within("dates", dates(record)))
        .with(leaves("language", record.language().map(|language| language.tag)))
        .with(within("alternateIdentifiers", others))
        .with(within("relatedIdentifiers", related::all(record)))
        .with(within("sizes", leaves("size", sizes)))
        .with(within("formats", leaves("format", distinct(facts.texts(iri!(fw:format))))))
        .with(leaves("version", record.version()))
        .with(within("rightsList", rights(record)))
        .with(within("descriptions", descriptions(record)))
        .with(within("geoLocations", places(record)))
        .with(within("fundingReferences", parties::funding(record)))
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

fn in_language(name: &str, text: Facts<'_>) -> Element {
    leaf(name, text.lexical().trim()).set_if("xml:lang", text.language())
}

fn titles(record: &Exported<'_>) -> Vec<Element> {
    let title = |(place, name): (usize, Facts<'_>)| {
        let kind = if name.language().is_some() { "TranslatedTitle" } else { "AlternativeTitle" };
        in_language("title", name).set_if("titleType", (place > 0).then_some(kind))
    };
    let mut titles: Vec<_> = record.facts.names().into_iter().enumerate().map(title).collect();
    titles.extend(titles.is_empty().then(|| leaf("title", UNAVAILABLE)));
    for (property, kind) in [
        (iri!(schema:alternativeHeadline), "Subtitle"),
        (iri!(dct:alternative), "AlternativeTitle"),
        (iri!(schema:alternateName), "AlternativeTitle"),
    ] {
        let others = literals(record.facts, property).into_iter();
        titles.extend(others.map(|title| in_language("title", title).set("titleType", kind)));
    }
    distinct(titles)
}

/// The main abstract comes first.
fn descriptions(record: &Exported<'_>) -> Vec<Element> {
    let kinds = [
        (iri!(schema:measurementTechnique), "Methods"),
        (iri!(fw:seriesInformation), "SeriesInformation"),
        (iri!(dct:tableOfContents), "TableOfContents"),
        (iri!(fw:technicalInformation), "TechnicalInfo"),
        (iri!(rdfs:comment), "Other"),
        (iri!(fw:purpose), "Other"),
        (iri!(geodcatap:purpose), "Other"),
    ];
    let others = kinds.into_iter().flat_map(|(property, kind)| {
        literals(record.facts, property).into_iter().map(move |text| (text, kind))
    });
    let others: Vec<_> = others.collect();
    // A record without an abstract is described by one of the others.
    let mut abstracts = literals(record.facts, iri!(dct:description));
    abstracts.retain(|text| others.iter().all(|(other, _)| other.node != text.node));
    let main = record.view.description.as_deref().unwrap_or_default();
    abstracts.sort_by_key(|text| !main.contains(text.lexical().trim()));
    let mut lineage = record.lineage();
    lineage.retain(|text| others.iter().all(|(other, _)| other.lexical().trim() != *text));
    let all = abstracts.into_iter().map(|text| (text, "Abstract")).chain(others);
    let all = all.map(|(text, kind)| in_language("description", text).set("descriptionType", kind));
    distinct(all.chain(
        lineage.iter().map(|text| leaf("description", text).set("descriptionType", "Methods")),
    ))
}

pub(crate) fn dates(record: &Exported<'_>) -> Vec<Element> {
    let mut dates = Vec::new();
    for (property, when, event) in record.dates() {
        let of_event = |property| event.and_then(|event| event.text(&[property]));
        let kind = match crate::value::text::local_name(property) {
            "modified" => "Updated",
            name => listed(DATE_TYPES, name.trim_start_matches("date")).unwrap_or("Other"),
        };
        let kind = of_event(iri!(dct:type)).and_then(|own| listed(DATE_TYPES, own)).unwrap_or(kind);
        if event.is_some() || date::parse(when, false).is_ok() {
            dates.push((when.to_owned(), kind, of_event(iri!(dct:description))));
        }
    }
    if dates.iter().all(|(_, kind, _)| *kind != "Issued") {
        dates.extend(record.published().map(|when| (when, "Issued", None)));
    }
    for node in record.facts.values(iri!(dct:temporal)) {
        let kind = node.text(&[iri!(dct:type)]).and_then(|own| listed(DATE_TYPES, own));
        let period = Period::of(node).map(|period| period.to_string().replace("..", ""));
        dates.extend(period.map(|period| (period, kind.unwrap_or("Coverage"), None)));
    }
    // This says what the publication year of such a record stands for.
    if record.year().is_none() {
        let entered = record.created.chars().take(10).collect();
        dates.push((entered, "Other", Some("Entered into the catalogue")));
    }
    let dated = |(when, kind, about)| {
        leaf("date", when).set("dateType", kind).set_if("dateInformation", about)
    };
    distinct(dates).into_iter().map(dated).collect()
}

fn subject(keyword: Keyword<'_>) -> Element {
    leaf("subject", keyword.text)
        .set_if("subjectScheme", keyword.scheme)
        .set_if("schemeURI", keyword.scheme_iri)
        .set_if("valueURI", keyword.iri)
        .set_if("classificationCode", keyword.code.filter(|code| !code.contains(' ')))
        .set_if("xml:lang", keyword.language)
}

/// `term` is the IRI that some vocabulary has for `access`.
pub(crate) fn access_rights(access: Access, term: &str) -> Element {
    leaf("rights", format!("{} access", access.label())).set("rightsURI", term)
}

fn rights(record: &Exported<'_>) -> Vec<Element> {
    let view = &record.view;
    let terms = if view.licenses.is_empty() { view.license.as_slice() } else { &view.licenses };
    let licences = terms.iter().map(|text| {
        let spdx = licence::recognise(text).map(|known| known.id);
        leaf("rights", spdx.unwrap_or(text))
            .set_if("rightsURI", Some(text).filter(|text| is_web(text)))
            .set_if("rightsIdentifier", spdx)
            .set_if("rightsIdentifierScheme", spdx.map(|_| "SPDX"))
    });
    licences
        .chain(record.access().map(|access| access_rights(access, &access.openaire())))
        .collect()
}

fn places(record: &Exported<'_>) -> Vec<Element> {
    let degrees = |(name, degrees): (&str, f64)| leaf(name, degrees.to_string());
    let shape = |[w, s, e, n]: [f64; 4]| match w == e && s == n {
        true => {
            nested("geoLocationPoint", [("pointLongitude", w), ("pointLatitude", s)].map(degrees))
        }
        false => {
            let sides = [
                ("westBoundLongitude", w),
                ("eastBoundLongitude", e),
                ("southBoundLatitude", s),
                ("northBoundLatitude", n),
            ];
            nested("geoLocationBox", sides.map(degrees))
        }
    };
    let places = record.named_boxes().into_iter().map(|(name, bbox)| {
        element("geoLocation").with(leaves("geoLocationPlace", name)).with(bbox.map(shape))
    });
    places.collect()
}
