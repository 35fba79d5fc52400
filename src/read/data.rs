//! Plain data in JSON, XML or YAML, as the write API takes it.

use serde_json::Value;

use super::{Document, Node, ReadError, TreeSyntax, read};

/// Only RDF has relative IRIs, and that is not used here.
const ANY_BASE: &str = "https://example.invalid/";

/// `None` if the bytes are RDF.
pub(crate) fn data(bytes: &[u8]) -> Result<Option<Value>, ReadError> {
    if let Ok(value @ Value::Object(_)) = serde_json::from_slice(bytes) {
        return Ok(Some(value));
    }
    let Document::Tree(tree) = read(bytes, ANY_BASE)?.document else {
        return Ok(None);
    };
    Ok(Some(match tree.syntax() {
        TreeSyntax::Xml => tree.roots().next().map(element).unwrap_or_default(),
        _ => serde_saphyr::from_str(&super::text(bytes)?)
            .map_err(|error| ReadError::new(error.to_string()))?,
    }))
}

/// The opposite of how `write::data` lays values out.
fn element(node: Node<'_>) -> Value {
    let key =
        |child: Node<'_>| child.attribute("key").map_or(child.name(), |key| key.value()).to_owned();
    match node.children().next() {
        None if node.text().is_empty() => Value::Null,
        None => node.text().into_owned().into(),
        Some(first) if first.name() == "item" => node.children().map(element).collect(),
        Some(_) => {
            Value::Object(node.children().map(|child| (key(child), element(child))).collect())
        }
    }
}
