//! A SLICES digital object, as JSON or XML. An attribute without a value is written empty, as SLICES asks.

use serde_json::{Map, Value, json};

use super::{Agent, Exported, capitalised, pruned};
use crate::profile::Field;
use crate::rdf::vocab::iri;
use crate::record::Facts;
use crate::write::xml::{Element, element, leaf};

pub(super) fn describe(record: &Exported<'_>) -> anyhow::Result<Value> {
    let native = record.profile().filter(|profile| profile.native_format == "slices-json");
    let kind = match record.view.kind.as_str() {
        "dataset" => "data",
        "service" | "vre" | "operation" => "service",
        "software" | "method" | "workflow" => "software",
        "publication" => "publication",
        "organisation" => "provider",
        "facility" | "site" | "equipment" => "facility",
        _ => "core",
    };
    let profile =
        native.map_or_else(|| record.rules.profiles.get(&format!("slices-{kind}")), Ok)?;
    let mut object = Map::new();
    if profile.name == "slices-user" {
        object.extend([
            ("identifier".into(), record.main_identifier().into()),
            ("resourceType".into(), "User".into()),
        ]);
    }
    for field in profile.fields().into_iter().filter(|field| profile.is_top(field)) {
        let own = || {
            record.view.fields.get(&field.id).and_then(Value::as_array).cloned().unwrap_or_default()
        };
        let mut values = structured(record, field, native.is_some()).unwrap_or_else(|| {
            match (native, field.key()) {
                (Some(_), _) => own(),
                (None, "resource-type") => {
                    (kind != "core").then(|| profile.claim().into()).into_iter().collect()
                }
                (None, _) => borrowed(record, field).into_iter().map(Value::from).collect(),
            }
        });
        if matches!(field.value_type.as_str(), "integer" | "decimal") {
            let as_number = |value: &Value| {
                value
                    .as_str()?
                    .parse::<serde_json::Number>()
                    .ok()
                    .filter(|number| value == &number.to_string())
            };
            values.iter_mut().for_each(|value| {
                as_number(value).into_iter().for_each(|number| *value = number.into())
            });
        }
        let is_single = field.max == Some(1) && (values.len() <= 1 || native.is_none());
        object.insert(
            field.json_key(),
            if is_single { values.into_iter().next().unwrap_or_default() } else { values.into() },
        );
    }
    Ok(object.into())
}

/// The values of a field that SLICES writes as objects.
fn structured(record: &Exported<'_>, field: &Field, is_native: bool) -> Option<Vec<Value>> {
    let facts = record.facts;
    let tuple = |node: Facts<'_>| {
        let [id, relation, kind] =
            [iri!(fw:targetIdentifier), iri!(fw:relationshipType), iri!(fw:targetType)]
                .map(|property| node.text(&[property]));
        json!({"identifier": id.map(|id| record.base.publish(id)), "relationshipType": relation, "resourceType": kind})
    };
    let linked = |is_required: bool| {
        let links = record.view.links.iter().filter(move |link| {
            link.role != "possiblySameAs" && (link.role == "requires") == is_required
        });
        links.map(|link| json!({"identifier": link.target, "relationshipType": capitalised(&link.role)})).collect()
    };
    let values = match (field.id.split_once('.')?.1, is_native) {
        ("creator", _) => record.agents(iri!(dct:creator)).iter().map(person).collect(),
        ("contributor", _) => record.agents(iri!(dct:contributor)).iter().map(person).collect(),
        ("related-objects", true) => {
            facts.values(iri!(fw:relatedObject)).into_iter().map(tuple).collect()
        }
        ("required-objects", true) => {
            let tuples: Vec<_> =
                facts.values(iri!(fw:requiredObject)).into_iter().map(tuple).collect();
            let whole = |id: String| {
                tuples
                    .iter()
                    .find(|tuple| tuple["identifier"] == id)
                    .cloned()
                    .unwrap_or(json!({"identifier": id}))
            };
            record.words(facts, iri!(dct:requires)).into_iter().map(whole).collect()
        }
        ("related-objects", false) => linked(false),
        ("required-objects", false) => linked(true),
        ("location", true) => facts.values(iri!(dct:spatial)).into_iter().map(location).collect(),
        ("location", false) => record
            .view
            .bbox
            .iter()
            .map(|&edges| crate::value::geometry::box_wkt(edges).into())
            .collect(),
        _ => return None,
    };
    pruned(Value::Array(values)).as_array().cloned()
}

fn person(agent: &Agent<'_>) -> Value {
    let (party, own) = (&agent.party, |property| agent.node.text(&[property]));
    let joined =
        [&party.given, &party.family].into_iter().flatten().cloned().collect::<Vec<_>>().join(" ");
    json!({
        "name": party.name.as_ref().filter(|name| **name != joined),
        "firstName": party.given,
        "lastName": party.family,
        "identifier": own(iri!(dct:identifier)).or(agent.registered()),
        "email": party.email,
        "phone": own(iri!(schema:telephone)),
        "position": own(iri!(schema:jobTitle)),
        "organisation": agent.affiliation(),
    })
}

fn location(place: Facts<'_>) -> Value {
    let own = |property| place.text(&[property]);
    if !place.is_blank() {
        return place.lexical().into();
    }
    match own(iri!(locn:geometry)).filter(|_| own(iri!(schema:latitude)).is_none()) {
        Some(geometry) => geometry.into(),
        None => json!({
            "locationName": own(iri!(skos:prefLabel)), "locationAddress": own(iri!(schema:address)),
            "postalCode": own(iri!(schema:postalCode)), "country": own(iri!(schema:addressCountry)),
            "latitude": own(iri!(schema:latitude)), "longitude": own(iri!(schema:longitude)), "altitude": own(iri!(schema:elevation)),
        }),
    }
}

/// What a record of another profile says that belongs in a field.
fn borrowed(record: &Exported<'_>, field: &Field) -> Vec<String> {
    let view = &record.view;
    let one = |text: Option<&str>| text.map(str::to_owned).into_iter().collect();
    match field.key() {
        "identifier" => vec![record.main_identifier()],
        "internal-identifier" => vec![view.id.to_string()],
        "alternate-identifier" => {
            one(record.other_identifiers(&record.main_identifier()).first().copied())
        }
        "name" => one(view.title.as_deref()),
        "description" => one(view.description.as_deref()),
        "keywords" => view.keywords.clone(),
        "date-time-created" => vec![
            record
                .date(&[iri!(dct:created), iri!(dct:issued)])
                .unwrap_or_else(|| record.created.into()),
        ],
        "version" => one(record.version()),
        "license" => one(record.spdx_id().or(view.license.as_deref())),
        "license-uri" => one(record.license_url()),
        "publication-year" => one(record.published().as_deref().and_then(|date| date.get(..4))),
        _ if field.is_language => field
            .steps()
            .iter()
            .flat_map(|property| record.languages(property))
            .map(|language| language.code.into())
            .collect(),
        _ => {
            let steps = field.steps();
            let Some((last, way)) = steps.split_last() else { return Vec::new() };
            let holders = way.iter().fold(vec![record.facts], |nodes, step| {
                nodes.into_iter().flat_map(|node| node.values(step)).collect()
            });
            let mut words: Vec<_> =
                holders.into_iter().flat_map(|node| record.words(node, last)).collect();
            words.retain(|word| {
                field.is_open_list
                    || field.code_list.as_ref().is_none_or(|list| list.find(word).is_some())
            });
            words
        }
    }
}

pub(super) fn to_xml(record: &Value) -> Element {
    fn elements(name: &str, value: &Value) -> Vec<Element> {
        let name: String = capitalised(name).chars().filter(|c| c.is_alphanumeric()).collect();
        let name = if name.starts_with(char::is_alphabetic) { name } else { format!("_{name}") };
        match value {
            Value::Array(items) if !items.is_empty() => {
                items.iter().flat_map(|item| elements(&name, item)).collect()
            }
            Value::Object(members) => vec![
                element(&name).with(members.iter().flat_map(|(name, value)| elements(name, value))),
            ],
            Value::String(text) => vec![leaf(&name, text)],
            Value::Null | Value::Array(_) => vec![element(&name)],
            other => vec![leaf(&name, other.to_string())],
        }
    }
    elements("DigitalObject", record).pop().unwrap_or_default()
}
