//! An [`Original`] as XML or JSON.

use serde_json::{Map, Value};

use super::{At, GCO, Original, ROOT};
use crate::read::{NodeKind, ValueType, XML_NAMESPACE};
use crate::write::Format;
use crate::write::xml::{Element, XSI, element};

/// Whether XML allows `name` as a local name or a prefix. Our reader is more lenient.
pub(super) fn is_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphabetic() || c.is_ascii_digit() || "._-".contains(c))
}

/// The namespaces of a document, which are all declared at its root.
struct Namespaces<'a> {
    default: &'a str,
    prefixes: Vec<(String, &'a str)>,
    /// The place of each namespace's first prefix.
    places: foldhash::HashMap<&'a str, usize>,
}

impl<'a> Namespaces<'a> {
    fn declare(&mut self, prefix: &str, namespace: &'a str) {
        let is_reserved = prefix.starts_with("xml") || prefix.starts_with("ns-");
        let is_free = !is_reserved && self.prefixes.iter().all(|(known, _)| known != prefix);
        if is_free && is_name(prefix) && !["", XML_NAMESPACE].contains(&namespace) {
            self.places.entry(namespace).or_insert(self.prefixes.len());
            self.prefixes.push((prefix.into(), namespace));
        }
    }

    fn prefixed(&mut self, namespace: &'a str, name: &str) -> String {
        match namespace {
            "" => return name.into(),
            XML_NAMESPACE => return format!("xml:{name}"),
            XSI => self.declare("xsi", XSI),
            GCO => self.declare("gco", GCO),
            _ => {}
        }
        let place = *self.places.entry(namespace).or_insert_with(|| {
            self.prefixes.push((format!("ns-{}", self.prefixes.len()), namespace));
            self.prefixes.len() - 1
        });
        format!("{}:{name}", self.prefixes[place].0)
    }
}

impl Original {
    pub fn to_text(&self) -> String {
        if self.format == Format::Ckan {
            return format!("{}\n", self.to_json(ROOT));
        }
        let own = self.parts[ROOT].namespace.as_str();
        let has_prefix =
            |(prefix, namespace): &(String, String)| namespace == own && !prefix.is_empty();
        let is_default = self.prefixes.contains(&(String::new(), own.into()))
            || !self.prefixes.iter().any(has_prefix);
        let default = if is_default { own } else { "" };
        let mut names = Namespaces { default, prefixes: Vec::new(), places: Default::default() };
        self.prefixes.iter().for_each(|(prefix, namespace)| names.declare(prefix, namespace));
        let mut root = self.to_element(ROOT, default, &mut names);
        // Elements in no namespace stay so inside a document that has a default one.
        let is_plain = |at: &At| {
            self.parts[*at].kind == NodeKind::Element && self.parts[*at].namespace.is_empty()
        };
        if is_default || self.span(ROOT).iter().any(is_plain) {
            root = root.set("xmlns", default);
        }
        let declare = |root: Element, (prefix, namespace): &(String, &str)| {
            root.set(&format!("xmlns:{prefix}"), namespace)
        };
        names.prefixes.iter().fold(root, declare).into_document()
    }

    /// `around` is the default namespace of the parent.
    fn to_element<'a>(&'a self, at: At, around: &'a str, names: &mut Namespaces<'a>) -> Element {
        let (part, namespace) = (&self.parts[at], self.parts[at].namespace.as_str());
        let (mut made, inside) = match ["", names.default].contains(&namespace) {
            true => (element(&part.name), namespace),
            false => (element(&names.prefixed(namespace, &part.name)), around),
        };
        made = made.set_if("xmlns", (inside != around).then_some(inside)).then_text(&part.text);
        let is_mixed = !part.text.is_empty() || self.of_kind(at, NodeKind::Text).next().is_some();
        let mut attributes = Vec::new();
        for (inner, part) in self.content(at).map(|inner| (inner, &self.parts[inner])) {
            made = match part.kind {
                NodeKind::Attribute => {
                    let name = names.prefixed(&part.namespace, &part.name);
                    let is_new = !attributes.contains(&name);
                    let made = made.set_if(&name, is_new.then_some(&part.text));
                    attributes.push(name);
                    made
                }
                NodeKind::Text => made.then_text(&part.text),
                _ if is_mixed => made.then_element(&self.to_element(inner, inside, names)),
                _ => made.with(self.to_element(inner, inside, names)),
            };
        }
        made
    }

    fn to_json(&self, at: At) -> Value {
        let part = &self.parts[at];
        let text = part.text.as_str();
        match part.value_type {
            ValueType::Null => Value::Null,
            ValueType::Boolean => text.eq_ignore_ascii_case("true").into(),
            ValueType::Number => text.parse().map_or_else(|_| text.into(), Value::Number),
            ValueType::String => text.into(),
            ValueType::List => self.children(at).map(|item| self.to_json(item)).collect(),
            ValueType::Object => {
                let mut members = Map::new();
                for &inner in &part.content {
                    let child = &self.parts[inner];
                    // A member that has lost its value stays, as CKAN writes it.
                    let empty =
                        if child.is_in_list { Value::Array(Vec::new()) } else { Value::Null };
                    match members.entry(&child.name).or_insert(empty) {
                        _ if child.is_removed => {}
                        Value::Array(items) if child.is_in_list => items.push(self.to_json(inner)),
                        member if child.is_in_list => *member = vec![self.to_json(inner)].into(),
                        member => *member = self.to_json(inner),
                    }
                }
                members.into()
            }
        }
    }
}
