//! One tree for XML, JSON and YAML, so that one engine can map them all.
//!
//! JSON and YAML take the form that the same data would have in XML. A member is an element named
//! by its key, a list repeats that element, and a scalar is its element's text. The items of a list
//! inside a list are named `item`. Top-level values have the empty name, and there may be several:
//! the items of a top-level list, the lines of JSON Lines, the documents of a YAML stream.

use std::borrow::Cow;
use std::fmt;

use foldhash::HashMap;
use serde_json::Value;

pub(crate) const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
/// Prefixes only make a copy of a document look like the original, so further ones are forgotten.
const MAX_PREFIXES: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TreeSyntax {
    Xml,
    Json,
    Yaml,
}

/// A node's number in its tree. Numbers follow document order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(u32);

/// A local name's or a namespace's number in one tree, which is quicker to compare than its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NameId(u32);

impl NameId {
    pub(super) const EMPTY: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeKind {
    /// The parent of the top-level elements.
    Document,
    Element,
    Attribute,
    Text,
    /// White space that only lays elements out, and that no iterator yields.
    Layout,
}

/// What a JSON or YAML element was written as. Every XML element is an `Object`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ValueType {
    Object,
    /// An empty list, or a list inside a list.
    List,
    String,
    Number,
    Boolean,
    Null,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    kind: NodeKind,
    value_type: ValueType,
    in_list: bool,
    name: NameId,
    namespace: NameId,
    parent: u32,
    /// The number after this node's last descendant.
    end: u32,
    line: u32,
    /// Where the node's own text ends in `Tree::text`. It starts where that of the node before ends.
    text_end: usize,
}

/// Nodes in document order: an element, its attributes, then its content.
#[derive(Clone, Debug)]
pub(crate) struct Tree {
    syntax: TreeSyntax,
    entries: Vec<Entry>,
    text: String,
    names: Vec<Box<str>>,
    name_ids: HashMap<Box<str>, NameId>,
    /// The first namespace that each prefix was bound to.
    prefixes: Vec<(Box<str>, NameId)>,
}

impl Tree {
    pub fn syntax(&self) -> TreeSyntax {
        self.syntax
    }

    pub fn node(&self, id: NodeId) -> Node<'_> {
        Node { tree: self, id: id.0 }
    }

    /// The parent of the top-level elements.
    pub fn document(&self) -> Node<'_> {
        self.node(NodeId(0))
    }

    /// The top-level elements: one in XML, one or more in JSON and YAML.
    pub fn roots(&self) -> impl Iterator<Item = Node<'_>> {
        self.document().children()
    }

    /// Each prefix with its namespace. That of a default namespace is empty.
    pub fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        let named = self.prefixes.iter();
        named.map(|(prefix, namespace)| (&**prefix, &*self.names[namespace.0 as usize]))
    }

    /// Gives each node its number in place of its line, so that a statement tells which node it was lifted from.
    pub fn numbered(mut self) -> Self {
        self.entries.iter_mut().zip(0..).for_each(|(entry, number)| entry.line = number);
        self
    }

    /// The number of a local name or a namespace, if the tree uses it.
    pub fn find_name(&self, name: &str) -> Option<NameId> {
        self.name_ids.get(name).copied()
    }
}

/// A cheap handle on a node.
#[derive(Clone, Copy)]
pub(crate) struct Node<'t> {
    tree: &'t Tree,
    id: u32,
}

impl<'t> Node<'t> {
    pub fn id(self) -> NodeId {
        NodeId(self.id)
    }

    pub fn tree(self) -> &'t Tree {
        self.tree
    }

    pub fn kind(self) -> NodeKind {
        self.entry().kind
    }

    pub fn is_element(self) -> bool {
        self.kind() == NodeKind::Element
    }

    pub fn value_type(self) -> ValueType {
        self.entry().value_type
    }

    /// Whether a JSON or YAML value is an item of a list.
    pub fn is_in_list(self) -> bool {
        self.entry().in_list
    }

    /// The local name of an element or an attribute, or a member's key; else empty.
    pub fn name(self) -> &'t str {
        &self.tree.names[self.entry().name.0 as usize]
    }

    /// Empty when there is none.
    pub fn namespace(self) -> &'t str {
        &self.tree.names[self.entry().namespace.0 as usize]
    }

    /// Where the node starts, counting from one.
    pub fn line(self) -> u32 {
        self.entry().line
    }

    pub fn parent(self) -> Option<Self> {
        (self.id != 0).then(|| self.at(self.entry().parent))
    }

    /// From the parent up to the document.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), |node| node.parent())
    }

    /// Without namespace declarations.
    pub fn attributes(self) -> impl Iterator<Item = Self> {
        self.descendants().take_while(|node| node.kind() == NodeKind::Attribute)
    }

    /// The first attribute with this local name, in any namespace.
    pub fn attribute(self, name: &str) -> Option<Self> {
        self.attributes().find(|attribute| attribute.name() == name)
    }

    /// Child elements and texts, in order.
    ///
    /// Neighbouring text, CDATA and references are one text. White space before the first child
    /// element, after the last or between two is dropped if it holds a line break, unless the parent
    /// also has real text; then, and when it holds none, it may part two words and is kept.
    pub fn content(self) -> impl Iterator<Item = Self> {
        let end = self.entry().end;
        let within = move |id: u32| (id < end).then(|| self.at(id));
        std::iter::successors(within(self.id + 1), move |node| within(node.entry().end))
            .filter(|node| matches!(node.kind(), NodeKind::Element | NodeKind::Text))
    }

    /// Child elements.
    pub fn children(self) -> impl Iterator<Item = Self> {
        self.content().filter(|node| node.is_element())
    }

    /// The first child element with this local name.
    pub fn child(self, name: &str) -> Option<Self> {
        self.children().find(|child| child.name() == name)
    }

    /// Every node below this one, attributes and texts too, in document order.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        let nodes = (self.id + 1..self.entry().end).map(move |id| self.at(id));
        nodes.filter(|node| node.kind() != NodeKind::Layout)
    }

    /// The indexes of this node and of all below it.
    pub fn span(self) -> std::ops::Range<usize> {
        self.id as usize..self.entry().end as usize
    }

    /// The value of an attribute or a text, untrimmed; empty for an element.
    pub fn value(self) -> &'t str {
        let start = self.id.checked_sub(1).map_or(0, |before| self.at(before).entry().text_end);
        &self.tree.text[start..self.entry().text_end]
    }

    /// The value of an attribute or a text, or an element's own texts joined; untrimmed.
    pub fn text(self) -> Cow<'t, str> {
        let mut text = Cow::Borrowed(self.value());
        for part in self.content().filter(|node| node.kind() == NodeKind::Text) {
            text += part.value();
        }
        text
    }

    /// An element of a JSON or YAML tree as a JSON value again, as for embedded GeoJSON.
    pub fn to_json(self) -> Value {
        let text = self.text();
        match self.value_type() {
            ValueType::Null => Value::Null,
            ValueType::Boolean => text.eq_ignore_ascii_case("true").into(),
            ValueType::Number => text.parse().map_or_else(|_| text.into(), Value::Number),
            ValueType::String => text.into(),
            ValueType::List => self.children().map(Self::to_json).collect(),
            ValueType::Object => {
                let mut members = serde_json::Map::new();
                for child in self.children() {
                    let value = child.to_json();
                    match (members.get_mut(child.name()), child.entry().in_list) {
                        (Some(Value::Array(items)), true) => items.push(value),
                        (_, true) => drop(members.insert(child.name().into(), vec![value].into())),
                        (_, false) => drop(members.insert(child.name().into(), value)),
                    }
                }
                members.into()
            }
        }
    }

    fn at(self, id: u32) -> Self {
        Self { tree: self.tree, id }
    }

    fn entry(self) -> &'t Entry {
        &self.tree.entries[self.id as usize]
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && std::ptr::eq(self.tree, other.tree)
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {:?} on line {}", self.kind(), self.name(), self.line())
    }
}

/// Grows a tree in document order.
pub(super) struct TreeBuilder {
    tree: Tree,
    /// The innermost element that is not closed yet.
    open: u32,
    depth: usize,
}

impl TreeBuilder {
    pub fn new(syntax: TreeSyntax, source_size: usize) -> Self {
        let tree = Tree {
            syntax,
            entries: Vec::with_capacity((source_size / 40).min(1 << 16)),
            text: String::with_capacity((source_size / 2).min(1 << 20)),
            names: Vec::new(),
            name_ids: HashMap::with_capacity_and_hasher(128, Default::default()),
            prefixes: Vec::new(),
        };
        let mut builder = Self { tree, open: 0, depth: 0 };
        builder.name("");
        builder.push(NodeKind::Document, NameId::EMPTY, NameId::EMPTY, "", 1);
        builder
    }

    pub fn name(&mut self, name: &str) -> NameId {
        self.tree.find_name(name).unwrap_or_else(|| {
            let id = NameId(self.tree.names.len() as u32);
            self.tree.names.push(name.into());
            self.tree.name_ids.insert(name.into(), id);
            id
        })
    }

    pub fn declare(&mut self, prefix: &str, namespace: NameId) {
        let known = &mut self.tree.prefixes;
        if known.len() < MAX_PREFIXES && known.iter().all(|(known, _)| **known != *prefix) {
            known.push((prefix.into(), namespace));
        }
    }

    pub fn depth(&self) -> usize {
        self.depth
    }

    pub fn open_element(&mut self, namespace: NameId, name: NameId, line: u32) {
        self.open = self.push(NodeKind::Element, namespace, name, "", line);
        self.depth += 1;
    }

    /// Opens the element for a JSON or YAML value.
    pub fn open_value(&mut self, name: NameId, value_type: ValueType, in_list: bool, line: u32) {
        self.open_element(NameId::EMPTY, name, line);
        let entry = &mut self.tree.entries[self.open as usize];
        (entry.value_type, entry.in_list) = (value_type, in_list);
    }

    pub fn attribute(&mut self, namespace: NameId, name: NameId, value: &str, line: u32) {
        self.push(NodeKind::Attribute, namespace, name, value, line);
    }

    pub fn text(&mut self, text: &str, line: u32) {
        if !text.is_empty() {
            self.push(NodeKind::Text, NameId::EMPTY, NameId::EMPTY, text, line);
        }
    }

    /// Closes an XML element, once it is known whether its white space is text or layout.
    pub fn close_element(&mut self) {
        let (open, end) = (self.open, self.tree.entries.len() as u32);
        self.close();
        let element = self.tree.node(NodeId(open));
        let texts = || element.content().filter(|node| node.kind() == NodeKind::Text);
        if texts().all(|text| text.value().trim_ascii().is_empty()) {
            let mut id = open + 1;
            while id < end {
                let node = self.tree.node(NodeId(id));
                let breaks =
                    node.kind() == NodeKind::Text && node.value().bytes().any(|byte| byte == b'\n');
                let entry = &mut self.tree.entries[id as usize];
                if breaks {
                    entry.kind = NodeKind::Layout;
                }
                id = entry.end;
            }
        }
    }

    pub fn close(&mut self) {
        let end = self.tree.entries.len() as u32;
        let entry = &mut self.tree.entries[self.open as usize];
        entry.end = end;
        self.open = entry.parent;
        self.depth = self.depth.saturating_sub(1);
    }

    pub fn finish(mut self) -> Tree {
        self.tree.entries[0].end = self.tree.entries.len() as u32;
        self.tree
    }

    fn push(
        &mut self,
        kind: NodeKind,
        namespace: NameId,
        name: NameId,
        text: &str,
        line: u32,
    ) -> u32 {
        let id = self.tree.entries.len() as u32;
        self.tree.text.push_str(text);
        self.tree.entries.push(Entry {
            kind,
            value_type: ValueType::Object,
            in_list: false,
            name,
            namespace,
            parent: self.open,
            end: id + 1,
            line,
            text_end: self.tree.text.len(),
        });
        id
    }
}
