//! DataCite's XML as the attributes of its REST API.

use anyhow::{Context, Result};
use serde_json::{Map, Value, json};

use super::NAMESPACE;
use crate::read::{Node, read_tree};
use crate::write::crosswalk::{Exported, pruned};

/// The elements that hold a list of others.
const LISTS: [&str; 15] = [
    "creators",
    "titles",
    "subjects",
    "contributors",
    "dates",
    "alternateIdentifiers",
    "relatedIdentifiers",
    "sizes",
    "formats",
    "rightsList",
    "descriptions",
    "geoLocations",
    "fundingReferences",
    "relatedItems",
    "geoLocationPolygons",
];

/// `xml` is the record's own.
pub(crate) fn to_json(xml: &str, record: &Exported<'_>) -> Result<Value> {
    let tree = read_tree(xml.as_bytes()).context("the record is no XML")?;
    let root = tree.roots().next().context("the record is empty")?;
    let mut all = json!({"id": record.address(), "doi": record.doi(), "url": record.view.uri});
    for (name, value) in members(root) {
        match name.as_str() {
            "resourceType" | "resourceTypeGeneral" => all["types"][&name] = value,
            "publisher" | "publicationYear" | "language" | "version" => all[&name] = value,
            list if LISTS.contains(&list) => all[&name] = value,
            // A source may have any element, and one such as `event` would be a command to the API.
            _ => {}
        }
    }
    all["contentUrl"] = record.files().into_iter().map(|file| file.url).collect();
    all["schemaVersion"] = NAMESPACE.into();
    Ok(pruned(all))
}

fn text(node: Node<'_>) -> Value {
    let parts = node.content().map(|part| if part.is_element() { "\n" } else { part.value() });
    let text = parts.collect::<String>().trim().to_owned();
    let is_number = ["itude", "publicationYear"].iter().any(|end| node.name().ends_with(end));
    let number = text.parse::<i64>().map(Value::from).or(text.parse::<f64>().map(Value::from));
    match number {
        _ if text.is_empty() => Value::Null,
        Ok(number) if is_number => number,
        _ => text.into(),
    }
}

fn attributes(node: Node<'_>) -> Map<String, Value> {
    node.attributes().map(|own| (own.name().replace("URI", "Uri"), own.value().into())).collect()
}

/// An element's text as the member `key`, with its attributes.
fn described(node: Node<'_>, key: &str) -> Map<String, Value> {
    [(key.to_owned(), text(node))].into_iter().chain(attributes(node)).collect()
}

fn item(node: Node<'_>) -> Value {
    match node.name() {
        "size" | "format" => text(node),
        "geoLocationPolygon" => {
            node.children().map(|point| json!({point.name(): members(point)})).collect()
        }
        name if name == "description" || node.children().next().is_none() => {
            described(node, name).into()
        }
        _ => members(node).into(),
    }
}

fn members(node: Node<'_>) -> Map<String, Value> {
    let mut all = attributes(node);
    for child in node.children() {
        let mut add = |list: &str, item: Map<String, Value>| {
            if let Value::Array(items) = all.entry(list).or_insert(json!([])) {
                items.push(item.into());
            }
        };
        match child.name() {
            "nameIdentifier" => add("nameIdentifiers", described(child, "nameIdentifier")),
            "affiliation" => add("affiliation", described(child, "name")),
            "creatorName" | "contributorName" => all.extend(described(child, "name")),
            "publisher" if child.attributes().any(|own| own.name() != "lang") => {
                all.insert("publisher".into(), described(child, "name").into());
            }
            name @ ("publisher" | "awardTitle") => _ = all.insert(name.into(), text(child)),
            name @ "relatedItemIdentifier" => {
                _ = all.insert(name.into(), described(child, name).into())
            }
            name @ "geoLocations" => {
                _ = all.insert(name.into(), child.children().flat_map(places).collect())
            }
            name if LISTS.contains(&name) => {
                _ = all.insert(name.into(), child.children().map(item).collect())
            }
            name if child.children().next().is_some() => _ = all.insert(name.into(), item(child)),
            name => all.extend(described(child, name)),
        }
    }
    all
}

/// A location has one member of each name in JSON, so one that repeats a name becomes several.
fn places(location: Node<'_>) -> Vec<Value> {
    let mut all = vec![Map::new()];
    for part in location.children() {
        let value = if part.children().next().is_some() { item(part) } else { text(part) };
        match all.last_mut().filter(|last| !last.contains_key(part.name())) {
            Some(last) => _ = last.insert(part.name().into(), value),
            None => all.push(Map::from_iter([(part.name().into(), value)])),
        }
    }
    all.into_iter().map(Value::from).collect()
}
