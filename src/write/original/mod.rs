//! A record in the format that it came in: a copy of its source, with the catalogue's changes made to it.
//!
//! A change takes three steps. [`Original::retract`] rewrites or removes what the record no longer says,
//! [`Original::graft`] adds what a crosswalk writes beyond what is left, and [`Original::fill_gaps`] keeps it valid.

mod compare;
mod graft;
mod pairing;
mod retract;
mod schema;
mod text;
mod versions;

use schema::{Need, Slot};

use super::Format;
use super::crosswalk::UNAVAILABLE;
use crate::read::{Node, NodeKind, ValueType};

const GCO: &str = "http://www.isotc211.org/2005/gco";

/// A part's place in its [`Original`].
type At = usize;

const ROOT: At = 0;

/// An element, an attribute or a text. In JSON, a value.
#[derive(Clone)]
struct Part {
    kind: NodeKind,
    namespace: String,
    name: String,
    /// An element holds its text itself, unless it also has elements.
    text: String,
    value_type: ValueType,
    is_in_list: bool,
    line: u32,
    parent: At,
    /// Attributes, elements and texts, with those that have been removed.
    content: Vec<At>,
    is_removed: bool,
}

#[derive(Clone)]
pub(crate) struct Original {
    format: Format,
    parts: Vec<Part>,
    /// Each prefix with its namespace.
    prefixes: Vec<(String, String)>,
}

impl Original {
    /// The format in which a source comes back, by the name that its mapping has.
    pub fn format_of(mapping: &str) -> Option<Format> {
        let kept = [Format::Iso19139, Format::Eml, Format::DataCite, Format::Dc, Format::Ckan];
        Format::named(mapping).filter(|format| kept.contains(format))
    }

    /// A copy of a document in `format`.
    pub fn new(root: Node<'_>, format: Format) -> Self {
        let prefixes = root.tree().prefixes().map(|(prefix, name)| (prefix.into(), name.into()));
        let mut copy = Self { format, parts: Vec::new(), prefixes: prefixes.collect() };
        copy.read(root, ROOT);
        copy
    }

    fn read(&mut self, node: Node<'_>, parent: At) -> At {
        let (at, is_leaf) = (self.parts.len(), node.children().next().is_none());
        self.parts.push(Part {
            kind: node.kind(),
            namespace: node.namespace().into(),
            name: node.name().into(),
            text: if is_leaf { node.text().into() } else { String::new() },
            value_type: node.value_type(),
            is_in_list: node.is_in_list(),
            line: node.line(),
            parent,
            content: Vec::new(),
            is_removed: false,
        });
        let content = node.attributes().chain(node.content().filter(|_| !is_leaf));
        self.parts[at].content = content.map(|inner| self.read(inner, at)).collect();
        at
    }

    fn content(&self, at: At) -> impl Iterator<Item = At> {
        self.parts[at].content.iter().copied().filter(|&inner| !self.parts[inner].is_removed)
    }

    fn of_kind(&self, at: At, kind: NodeKind) -> impl Iterator<Item = At> {
        self.content(at).filter(move |&inner| self.parts[inner].kind == kind)
    }

    fn children(&self, at: At) -> impl Iterator<Item = At> {
        self.of_kind(at, NodeKind::Element)
    }

    fn child(&self, at: At, name: &str) -> Option<At> {
        self.children(at).find(|&child| self.parts[child].name == name)
    }

    fn attribute(&self, at: At, name: &str) -> Option<At> {
        self.of_kind(at, NodeKind::Attribute).find(|&found| self.parts[found].name == name)
    }

    fn attribute_text(&self, at: At, name: &str) -> Option<&str> {
        Some(self.parts[self.attribute(at, name)?].text.trim())
    }

    /// A part and all that is left below it, in document order.
    fn span(&self, at: At) -> Vec<At> {
        let (mut all, mut pending) = (Vec::new(), vec![at]);
        while let Some(next) = pending.pop() {
            all.push(next);
            let first = pending.len();
            pending.extend(self.content(next));
            pending[first..].reverse();
        }
        all
    }

    /// The elements of this name, at any depth.
    fn all_named(&self, name: &str) -> Vec<At> {
        let is_named = |part: &Part| part.kind == NodeKind::Element && part.name == name;
        self.span(ROOT).into_iter().filter(|&at| is_named(&self.parts[at])).collect()
    }

    /// Adds an element in its parent's namespace, after all others.
    fn add(&mut self, parent: At, name: &str, text: &str) -> At {
        let namespace = self.children(parent).next().unwrap_or(parent);
        let at = self.parts.len();
        self.parts.push(Part {
            kind: NodeKind::Element,
            namespace: self.parts[namespace].namespace.clone(),
            name: name.into(),
            text: text.into(),
            value_type: ValueType::Object,
            is_in_list: false,
            line: u32::MAX,
            parent,
            content: Vec::new(),
            is_removed: false,
        });
        self.parts[parent].content.push(at);
        at
    }

    fn set_attribute(&mut self, element: At, (namespace, name): (&str, &str), text: &str) {
        let at = self.attribute(element, name).unwrap_or_else(|| self.add(element, name, ""));
        let part = &mut self.parts[at];
        (part.kind, part.namespace, part.text) =
            (NodeKind::Attribute, namespace.into(), text.into());
    }

    /// Copies a part of `other` with all below it. The caller gives it its place among the content of `parent`.
    fn import(&mut self, other: &Self, from: At, parent: At) -> At {
        let at = self.parts.len();
        let namespace = self.adopt(other, &other.parts[from].namespace);
        self.parts.push(Part { namespace, parent, line: u32::MAX, ..other.parts[from].clone() });
        self.parts[at].content =
            other.content(from).map(|inner| self.import(other, inner, at)).collect();
        at
    }

    /// Our namespace for one of `other`'s. It is another where this document has an older GML.
    fn adopt(&mut self, other: &Self, namespace: &str) -> String {
        let has = |wanted: &str| self.prefixes.iter().any(|(_, known)| known == wanted);
        if !has(namespace) {
            if let Some(older) = namespace.strip_suffix("/3.2").filter(|older| has(older)) {
                return older.into();
            }
            self.prefixes
                .extend(other.prefixes.iter().find(|(_, known)| known == namespace).cloned());
        }
        namespace.into()
    }

    /// Removes a part, and each element above it that is empty or not valid without it.
    fn remove(&mut self, at: At) {
        if at == ROOT || std::mem::replace(&mut self.parts[at].is_removed, true) {
            return;
        }
        let parent = self.parts[at].parent;
        let is_needed = self.slot_of(at).need == Need::Essential && !self.has_peer(at);
        let is_empty = self.parts[at].kind != NodeKind::Attribute
            && self.content(parent).map(|inner| &self.parts[inner]).all(|part| match part.kind {
                NodeKind::Text => part.text.trim().is_empty(),
                kind => kind == NodeKind::Attribute,
            });
        if is_needed || is_empty {
            self.remove(parent);
        }
    }

    /// Whether anything is left in the slot of a part.
    fn has_peer(&self, at: At) -> bool {
        let slot = self.slot_of(at);
        self.content(self.parts[at].parent).any(|other| self.slot_of(other) == slot)
    }

    fn slot_of(&self, at: At) -> Slot<'_> {
        self.slot_in(self.parts[at].parent, &self.parts[at])
    }

    /// Where `part` would stand in the element `parent`.
    fn slot_in<'p>(&self, parent: At, part: &'p Part) -> Slot<'p> {
        // A national profile of ISO renames a class, and says which it stands for.
        let first = self.parts[parent].content.iter().map(|&at| &self.parts[at]);
        let mut attributes = first.take_while(|part| part.kind == NodeKind::Attribute);
        let class = attributes
            .find(|own| own.name == "isoType")
            .and_then(|own| own.text.rsplit(':').next());
        let parent = class.unwrap_or(&self.parts[parent].name);
        schema::slot(self.format, parent, part)
    }

    /// Whether any value has `text` in it.
    pub fn holds(&self, text: &str) -> bool {
        self.span(ROOT).into_iter().any(|at| self.parts[at].text.contains(text))
    }

    /// Puts a stand-in wherever something mandatory was removed and nothing has taken its place.
    pub fn fill_gaps(&mut self) {
        for parent in self.span(ROOT) {
            for at in self.parts[parent].content.clone() {
                let slot = self.slot_of(at);
                if self.parts[at].is_removed && slot.need == Need::Mandatory && !self.has_peer(at) {
                    let name = slot.first_name().to_owned();
                    let part = &mut self.parts[at];
                    (part.name, part.is_removed) = (name, false);
                    self.stand_in(at);
                }
            }
        }
    }

    fn stand_in(&mut self, at: At) {
        let part = &mut self.parts[at];
        part.content.clear();
        part.text.clear();
        if self.format == Format::Iso19139 {
            return self.set_attribute(at, (GCO, "nilReason"), "missing");
        }
        let inner = schema::mandatory_in(self.format, &part.name);
        if inner.is_empty() {
            part.text = UNAVAILABLE.into();
        }
        for name in inner {
            let child = self.add(at, name, "");
            self.stand_in(child);
        }
    }
}
