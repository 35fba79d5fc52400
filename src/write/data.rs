//! Plain data as JSON, XML or YAML.

use serde_json::Value;

use super::Format;
use super::xml::{Element, element, leaf};

/// `value` in one of [`Format::data`]. `name` is that of XML's root element.
pub(crate) fn data(name: &str, value: &Value, format: Format) -> anyhow::Result<String> {
    Ok(match format {
        Format::Xml => as_element(name, value).into_document(),
        Format::Yaml => serde_saphyr::to_string(value)?,
        _ => format!("{value}\n"),
    })
}

/// A member is an element of its name, or an `entry` with a `key` if XML forbids that name. A list holds `item`s.
fn as_element(name: &str, value: &Value) -> Element {
    let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
    let tag = if is_name { name } else { "entry" };
    let made = match value {
        Value::Object(members) => {
            element(tag).with(members.iter().map(|(name, value)| as_element(name, value)))
        }
        Value::Array(items) => element(tag).with(items.iter().map(|item| as_element("item", item))),
        Value::String(text) => leaf(tag, text),
        Value::Null => element(tag),
        other => leaf(tag, other.to_string()),
    };
    made.set_if("key", (!is_name).then_some(name))
}
