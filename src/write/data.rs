//! Plain data as JSON, XML or YAML.

use std::fmt::Write;

use serde_json::Value;

use super::Format;
use super::xml::escape;

/// `value` in one of [`Format::data`]. `name` is that of XML's root element.
pub(crate) fn data(name: &str, value: &Value, format: Format) -> anyhow::Result<String> {
    Ok(match format {
        Format::Xml => {
            format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}", data_element(name, value, 0))
        }
        Format::Yaml => serde_saphyr::to_string(value)?,
        _ => format!("{value}\n"),
    })
}

/// A member is an element of its name, or an `entry` with a `key` if XML forbids that name. A list holds `item`s.
pub(crate) fn data_element(name: &str, value: &Value, depth: usize) -> String {
    let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
    let (tag, key) = if is_name {
        (name, String::new())
    } else {
        ("entry", format!(" key=\"{}\"", escape(name)))
    };
    let indent = "  ".repeat(depth);
    let children: Vec<_> = match value {
        Value::Object(members) => {
            members.iter().map(|(name, value)| (name.as_str(), value)).collect()
        }
        Value::Array(items) => items.iter().map(|item| ("item", item)).collect(),
        _ => Vec::new(),
    };
    let mut content = match value {
        Value::String(text) => escape(text).replace('\r', "&#13;"),
        Value::Bool(_) | Value::Number(_) => value.to_string(),
        _ if children.is_empty() => return format!("{indent}<{tag}{key}/>\n"),
        _ => "\n".to_owned(),
    };
    if !children.is_empty() {
        content
            .extend(children.into_iter().map(|(name, value)| data_element(name, value, depth + 1)));
        write!(content, "{indent}").ok();
    }
    format!("{indent}<{tag}{key}>{content}</{tag}>\n")
}
