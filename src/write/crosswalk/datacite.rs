//! DataCite 4.7: the attributes of its REST API, and the same as XML.

use serde_json::{Value, json};

use super::sheet::is_web;
use super::{Agent, Sheet, UNAVAILABLE, capitalised, pruned};
use crate::rdf::vocab::iri;
use crate::record::{LinkView, distinct};
use crate::value::identifier;
use crate::write::xml::{Element, element, leaf, within};

pub(crate) const NAMESPACE: &str = "http://datacite.org/schema/kernel-4";
pub(crate) const SCHEMA: &str = "https://schema.datacite.org/meta/kernel-4.7/metadata.xsd";

pub(crate) fn describe(sheet: &Sheet<'_>) -> Value {
    let (view, files) = (&sheet.view, sheet.files());
    let mut creators: Vec<_> =
        sheet.agents(iri!(dct:creator)).iter().map(|agent| party(agent, None)).collect();
    creators.extend(creators.is_empty().then(|| json!({"name": UNAVAILABLE})));
    let roles = [
        (iri!(dcat:contactPoint), "ContactPerson"),
        (iri!(dct:contributor), "Other"),
        (iri!(dct:rightsHolder), "RightsHolder"),
    ];
    let contributors = roles.into_iter().flat_map(|(property, role)| {
        sheet.agents(property).into_iter().map(move |agent| party(&agent, Some(role)))
    });
    let mut titles: Vec<_> = (sheet.titles().into_iter().enumerate())
        .map(|(at, (title, lang))| json!({"title": title, "lang": lang, "titleType": (at > 0 && lang.is_some()).then_some("TranslatedTitle")}))
        .collect();
    titles.extend(titles.is_empty().then(|| json!({"title": UNAVAILABLE})));

    let dated = [
        ("Issued", sheet.published()),
        ("Created", sheet.date(&[iri!(dct:created)])),
        ("Updated", sheet.date(&[iri!(dct:modified)])),
    ];
    let periods =
        view.temporal.iter().map(|period| ("Coverage", Some(period.to_string().replace("..", ""))));
    let mut dates: Vec<_> = dated
        .into_iter()
        .chain(periods)
        .filter_map(|(kind, date)| Some(json!({"date": date?, "dateType": kind})))
        .collect();
    dates.extend(dates.is_empty().then(|| json!({"date": sheet.created.get(..10), "dateType": "Other", "dateInformation": "Entered into the catalogue"})));
    let license = view.license.as_ref().map(|text| {
        let spdx = sheet.spdx_id();
        json!({"rights": spdx.unwrap_or(text), "rightsUri": sheet.license_url(), "rightsIdentifier": spdx, "rightsIdentifierScheme": spdx.map(|_| "SPDX")})
    });
    let access = sheet.access().map(|access| json!({"rights": format!("{} access", access.label()), "rightsUri": access.openaire()}));
    let boxes = view.bbox.iter().map(|[w, s, e, n]| {
        json!({"geoLocationBox": {"westBoundLongitude": w, "eastBoundLongitude": e, "southBoundLatitude": s, "northBoundLatitude": n}})
    });
    let places = sheet.places().into_iter().map(|name| json!({"geoLocationPlace": name}));
    let grants = sheet.facts.values(iri!(schema:funding)).into_iter().filter_map(|grant| {
        let funder = grant.values(iri!(schema:funder)).into_iter().find_map(|funder| funder.name())?;
        Some(json!({"funderName": funder, "awardNumber": grant.text(&[iri!(fw:awardNumber), iri!(schema:identifier)]), "awardTitle": grant.name()}))
    });
    let main = sheet.doi().map_or_else(|| view.uri.clone(), |doi| format!("https://doi.org/{doi}"));
    let others = sheet.other_identifiers(&main).into_iter();
    pruned(json!({
        "id": sheet.address(),
        "doi": sheet.doi(),
        "url": view.uri,
        "creators": creators,
        "titles": titles,
        "publisher": sheet.publisher(),
        "publicationYear": sheet.year().parse::<u32>().ok(),
        "types": {"resourceTypeGeneral": general_type(&view.kind), "resourceType": view.kind},
        "subjects": Value::from_iter(view.keywords.iter().map(|keyword| json!({"subject": keyword}))),
        "contributors": Value::from_iter(contributors),
        "dates": dates,
        "language": sheet.language().map(|language| language.tag),
        "alternateIdentifiers": Value::from_iter(others.map(|id| json!({"alternateIdentifier": id, "alternateIdentifierType": scheme(id).0}))),
        "relatedIdentifiers": Value::from_iter(view.links.iter().filter_map(related)),
        "sizes": distinct(files.iter().filter_map(|file| Some(format!("{} bytes", file.bytes?)))),
        "formats": distinct(files.iter().filter_map(|file| file.media_type.as_ref().or(file.format.as_ref()))),
        "version": sheet.version(),
        "rightsList": [license, access],
        "descriptions": [view.description.as_ref().map(|text| json!({"description": text, "descriptionType": "Abstract"}))],
        "geoLocations": Value::from_iter(places.chain(boxes)),
        "fundingReferences": Value::from_iter(grants),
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

fn party(agent: &Agent<'_>, role: Option<&str>) -> Value {
    let registered = agent.registered().map(|id| {
        let (name, address) = if id.contains("orcid") {
            ("ORCID", "https://orcid.org")
        } else {
            ("ROR", "https://ror.org")
        };
        json!({"nameIdentifier": id, "nameIdentifierScheme": name, "schemeUri": address})
    });
    json!({
        "name": agent.sorted_name(),
        "nameType": agent.is_person.map(|is_person| if is_person { "Personal" } else { "Organizational" }),
        "givenName": agent.party.given,
        "familyName": agent.party.family,
        "nameIdentifiers": [registered],
        "affiliation": [{"name": agent.affiliation()}],
        "contributorType": role,
    })
}

/// DataCite's name for the kind of an identifier, and the identifier as it writes that kind.
fn scheme(id: &str) -> (&'static str, String) {
    match identifier::doi(id) {
        Some(doi) => ("DOI", doi),
        None if is_web(id) => ("URL", id.into()),
        None if id.starts_with("urn:") => ("URN", id.into()),
        None => ("Local", id.into()),
    }
}

fn related(link: &LinkView) -> Option<Value> {
    let (kind, id) = Some(scheme(&link.target)).filter(|(kind, _)| *kind != "Local")?;
    let relation = match link.role.as_str() {
        "possiblySameAs" => return None,
        "wasDerivedFrom" => "IsDerivedFrom".into(),
        "previousVersion" => "IsNewVersionOf".into(),
        "nextVersion" => "IsPreviousVersionOf".into(),
        "replaces" => "Obsoletes".into(),
        "isReplacedBy" => "IsObsoletedBy".into(),
        "usesService" => "Requires".into(),
        "isUsedBy" => "IsRequiredBy".into(),
        role @ ("hasPart" | "isPartOf" | "requires" | "isRequiredBy" | "references"
        | "isReferencedBy" | "isSourceOf" | "hasVersion" | "isVersionOf"
        | "isDocumentedBy" | "documents" | "isSupplementTo" | "isSupplementedBy"
        | "continues" | "isContinuedBy" | "isPublishedIn" | "isVariantFormOf"
        | "isOriginalFormOf" | "hasMetadata" | "isMetadataFor" | "reviews"
        | "isReviewedBy" | "hasTranslation" | "isTranslationOf" | "isIdenticalTo") => {
            capitalised(role)
        }
        _ => "Other".into(),
    };
    let information = (relation == "Other").then_some(&link.label);
    Some(
        json!({"relatedIdentifier": id, "relatedIdentifierType": kind, "relationType": relation, "relationTypeInformation": information}),
    )
}

/// The element `name` with the member `text` of `item` as its text, and other members as attributes.
fn from_members(name: &str, item: &Value, text: &str, attributes: &[&'static str]) -> Element {
    let member =
        |attribute: &str| item[attribute.trim_start_matches("xml:").replace("URI", "Uri")].as_str();
    attributes
        .iter()
        .fold(leaf(name, item[text].as_str().unwrap_or_default()), |made, attribute| {
            made.set_if(attribute, member(attribute))
        })
}

pub(super) fn to_xml(record: &Value) -> Element {
    let items = |value: &'_ Value| value.as_array().cloned().unwrap_or_default().into_iter();
    let text = |item: &Value, name: &str| match &item[name] {
        Value::Null => None,
        Value::String(text) => Some(leaf(name, text)),
        number => Some(leaf(name, number.to_string())),
    };
    let list = |plural: &str, name: &str, attributes| {
        within(
            plural,
            items(&record[plural]).map(|item| from_members(name, &item, name, attributes)),
        )
    };
    let plain = |plural: &str, name: &str| {
        within(
            plural,
            items(&record[plural]).map(|item| leaf(name, item.as_str().unwrap_or_default())),
        )
    };
    let parties = |role: &str| {
        let party = |item: Value| {
            let ids = items(&item["nameIdentifiers"]);
            element(role)
                .set_if("contributorType", item["contributorType"].as_str())
                .with(from_members(&format!("{role}Name"), &item, "name", &["nameType"]))
                .with(text(&item, "givenName"))
                .with(text(&item, "familyName"))
                .with(ids.map(|id| {
                    from_members(
                        "nameIdentifier",
                        &id,
                        "nameIdentifier",
                        &["nameIdentifierScheme", "schemeURI"],
                    )
                }))
                .with(
                    items(&item["affiliation"])
                        .map(|body| from_members("affiliation", &body, "name", &[])),
                )
        };
        within(&format!("{role}s"), items(&record[format!("{role}s")]).map(party))
    };
    let members = |item: &Value| {
        item.as_object()
            .into_iter()
            .flatten()
            .filter_map(|(name, _)| text(item, name))
            .collect::<Vec<_>>()
    };
    let places = items(&record["geoLocations"]).map(|place| {
        element("geoLocation")
            .with(text(&place, "geoLocationPlace"))
            .with(within("geoLocationBox", members(&place["geoLocationBox"])))
    });
    let (kind, id) = if record["doi"].is_string() { ("DOI", "doi") } else { ("URL", "url") };
    element("resource")
        .set("xmlns", NAMESPACE)
        .in_schema(NAMESPACE, SCHEMA)
        .with(from_members("identifier", record, id, &[]).set("identifierType", kind))
        .with(parties("creator"))
        .with(list("titles", "title", &["titleType", "xml:lang"]))
        .with(text(record, "publisher"))
        .with(leaf(
            "publicationYear",
            format!("{:04}", record["publicationYear"].as_u64().unwrap_or(0)),
        ))
        .with(from_members(
            "resourceType",
            &record["types"],
            "resourceType",
            &["resourceTypeGeneral"],
        ))
        .with(list("subjects", "subject", &[]))
        .with(parties("contributor"))
        .with(list("dates", "date", &["dateType", "dateInformation"]))
        .with(text(record, "language"))
        .with(list("alternateIdentifiers", "alternateIdentifier", &["alternateIdentifierType"]))
        .with(list(
            "relatedIdentifiers",
            "relatedIdentifier",
            &["relatedIdentifierType", "relationType", "relationTypeInformation"],
        ))
        .with(plain("sizes", "size"))
        .with(plain("formats", "format"))
        .with(text(record, "version"))
        .with(list(
            "rightsList",
            "rights",
            &["rightsURI", "rightsIdentifier", "rightsIdentifierScheme"],
        ))
        .with(list("descriptions", "description", &["descriptionType"]))
        .with(within("geoLocations", places))
        .with(within(
            "fundingReferences",
            items(&record["fundingReferences"])
                .map(|grant| element("fundingReference").with(members(&grant))),
        ))
}
