//! The attributes of DataCite's REST API as its XML.

use serde_json::Value;

use super::{NAMESPACE, SCHEMA};
use crate::write::xml::{Element, element, leaf, within};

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

pub(crate) fn to_xml(record: &Value) -> Element {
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
                .with(items(&item["affiliation"]).map(|body| {
                    from_members(
                        "affiliation",
                        &body,
                        "name",
                        &["affiliationIdentifier", "affiliationIdentifierScheme", "schemeURI"],
                    )
                }))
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
    let funding = |grant: Value| {
        let member = |name, attributes| {
            grant[name].is_string().then(|| from_members(name, &grant, name, attributes))
        };
        element("fundingReference")
            .with(text(&grant, "funderName"))
            .with(member("funderIdentifier", &["funderIdentifierType"]))
            .with(member("awardNumber", &["awardURI"]))
            .with(text(&grant, "awardTitle"))
    };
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
        .with(list(
            "subjects",
            "subject",
            &["subjectScheme", "schemeURI", "valueURI", "classificationCode", "xml:lang"],
        ))
        .with(parties("contributor"))
        .with(list("dates", "date", &["dateType", "dateInformation"]))
        .with(text(record, "language"))
        .with(list("alternateIdentifiers", "alternateIdentifier", &["alternateIdentifierType"]))
        .with(list(
            "relatedIdentifiers",
            "relatedIdentifier",
            &[
                "relatedIdentifierType",
                "relationType",
                "relationTypeInformation",
                "resourceTypeGeneral",
            ],
        ))
        .with(plain("sizes", "size"))
        .with(plain("formats", "format"))
        .with(text(record, "version"))
        .with(list(
            "rightsList",
            "rights",
            &["rightsURI", "rightsIdentifier", "rightsIdentifierScheme"],
        ))
        .with(list("descriptions", "description", &["descriptionType", "xml:lang"]))
        .with(within("geoLocations", places))
        .with(within("fundingReferences", items(&record["fundingReferences"]).map(funding)))
}
