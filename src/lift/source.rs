//! One entry as the rules see it: a flat copy of its tree, with the format's settings applied.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;

use super::rules::{Reading, Sieve, Spellings, Symbol, Symbols, Treatment};
use crate::read::{self, Node, NodeId, NodeKind, TreeSyntax, ValueType};

const XML: &str = "http://www.w3.org/XML/1998/namespace";
const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// A node's position in its [`Source`]. Positions follow document order, and the root's is zero.
pub(super) type At = usize;

#[derive(Debug)]
pub(super) struct SourceNode {
    /// Only mixed content has text nodes. Any other element holds its text itself.
    pub kind: NodeKind,
    pub spellings: Spellings,
    /// The names of its attributes and children, which spare most rules a look at those.
    pub holds: Sieve,
    is_reference: bool,
    pub line: u32,
    /// Whether the node's own text is a source value.
    pub is_value: bool,
    /// Whether there is a value at or below the node, or where it refers to.
    pub present: bool,
    pub inline: bool,
    pub preformatted: bool,
    /// The node in the document, unless it was unpacked from a string.
    pub origin: Option<NodeId>,
    name: u32,
    parent: u32,
    end: u32,
    /// The `xml:lang` attribute in force, or zero.
    language: u32,
    text: Range<usize>,
}

/// Where an element gets content from.
#[derive(Clone, Copy, Debug)]
pub(super) enum Reference {
    ChildrenOf(At),
    Child(At),
}

#[derive(Debug)]
pub(super) struct Source {
    pub syntax: TreeSyntax,
    pub nodes: Vec<SourceNode>,
    /// The references whose id no element has.
    pub dangling: Vec<At>,
    names: Vec<Arc<str>>,
    text: String,
    ids: HashMap<String, At>,
    references: HashMap<At, Reference>,
}

impl Source {
    /// Copies `root` and at most `depth` levels of elements below it.
    pub fn new(root: Node<'_>, symbols: &Symbols, reading: &Reading, depth: usize) -> Self {
        let size = if depth == usize::MAX { root.span().len() } else { 0 };
        let source = Self {
            syntax: root.tree().syntax(),
            nodes: Vec::with_capacity(size),
            dangling: Vec::new(),
            names: Vec::new(),
            text: String::with_capacity(size * 16),
            ids: HashMap::default(),
            references: HashMap::default(),
        };
        let mut copier = Copier {
            source,
            symbols,
            reading,
            known: HashMap::with_capacity_and_hasher(size.min(128), Default::default()),
            references: Vec::new(),
            unpacking: false,
        };
        let name = copier.name(root.name());
        copier.element(root, name, 0, depth);
        copier.finish()
    }

    pub fn name(&self, at: At) -> &Arc<str> {
        &self.names[self.nodes[at].name as usize]
    }

    /// The same for nodes of the same name.
    pub fn name_number(&self, at: At) -> usize {
        self.nodes[at].name as usize
    }

    /// As written. Empty for an element with mixed content.
    pub fn text(&self, at: At) -> &str {
        &self.text[self.nodes[at].text.clone()]
    }

    pub fn parent(&self, at: At) -> Option<At> {
        (at != 0).then(|| self.nodes[at].parent as usize)
    }

    /// The node and all below it.
    pub fn span(&self, at: At) -> Range<At> {
        at..self.nodes[at].end as usize
    }

    /// Attributes, then child elements and texts.
    pub fn content(&self, at: At) -> impl Iterator<Item = At> {
        let end = self.span(at).end;
        let within = move |at: At| (at < end).then_some(at);
        std::iter::successors(within(at + 1), move |&at| within(self.span(at).end))
    }

    pub fn has_content(&self, at: At) -> bool {
        self.span(at).len() > 1
    }

    /// The value of the `xml:lang` in force.
    pub fn language(&self, at: At) -> Option<&str> {
        let attribute = self.nodes[at].language as usize;
        (attribute != 0).then(|| self.text(attribute))
    }

    pub fn with_id(&self, id: &str) -> Option<At> {
        self.ids.get(id).copied()
    }

    pub fn reference(&self, at: At) -> Option<Reference> {
        self.nodes[at].is_reference.then(|| self.references[&at])
    }

    /// The names from below `top` down to `at`, such as `online/url/@function`.
    pub fn path(&self, top: At, at: At) -> String {
        let line = std::iter::successors(Some(at), |&at| self.parent(at));
        let steps: Vec<At> = line.take_while(|&step| step == at || step > top).collect();
        let mut path = String::new();
        for &step in steps.iter().rev() {
            path += if path.is_empty() { "" } else { "/" };
            path += if self.nodes[step].kind == NodeKind::Attribute { "@" } else { "" };
            // A key may be as long as the file, and is repeated for each value below it.
            let name = self.name(step);
            path += &name[..name.floor_char_boundary(200)];
        }
        path
    }
}

#[derive(Clone, Copy)]
struct Name<'a> {
    index: u32,
    spellings: Spellings,
    treatment: &'a Treatment,
}

struct Copier<'a> {
    source: Source,
    symbols: &'a Symbols,
    reading: &'a Reading,
    known: HashMap<Arc<str>, Name<'a>>,
    references: Vec<At>,
    unpacking: bool,
}

impl<'a> Copier<'a> {
    fn name(&mut self, text: &str) -> Name<'a> {
        if let Some(&name) = self.known.get(text) {
            return name;
        }
        let treatment = |symbol| self.reading.treatments.get(&symbol).unwrap_or(Treatment::none());
        let mut spellings = self.symbols.spellings(text);
        let symbol = &mut spellings[self.reading.spelling as usize];
        *symbol = treatment(*symbol).alias_of.unwrap_or(*symbol);
        let treatment = treatment(*symbol);
        let name = Name { index: self.source.names.len() as u32, spellings, treatment };
        let text: Arc<str> = text.into();
        self.source.names.push(text.clone());
        self.known.insert(text, name);
        name
    }

    fn symbol(&mut self, node: Node<'_>) -> Symbol {
        self.name(node.name()).spellings[self.reading.spelling as usize]
    }

    /// Copies an element under `name`, in the form that the settings for that name give it.
    fn child(&mut self, node: Node<'_>, name: Name<'a>, parent: At, depth: usize) {
        let Treatment { list_of, unpack, .. } = name.treatment;
        let mut is_item =
            |part: Node<'_>| part.is_element() && list_of.contains(&self.symbol(part));
        if !list_of.is_empty()
            && node.span().len() > 1
            && node.attributes().next().is_none()
            && node
                .content()
                .all(|part| is_item(part) || part.value().trim().is_empty() && !part.is_element())
        {
            return node.children().for_each(|item| self.element(item, name, parent, depth));
        }
        if *unpack
            && !self.unpacking
            && node.text().trim_start().starts_with(['{', '['])
            && let Some(tree) = read::json_tree(&node.text())
        {
            let first = self.source.nodes.len();
            self.unpacking = true;
            tree.roots().for_each(|root| self.element(root, name, parent, depth));
            self.unpacking = false;
            self.source.nodes[first..].iter_mut().for_each(|copy| copy.line = node.line());
            return;
        }
        self.element(node, name, parent, depth);
    }

    fn element(&mut self, node: Node<'_>, name: Name<'a>, parent: At, depth: usize) {
        let at = self.push(node, name, parent, "");
        node.attributes().for_each(|attribute| self.attribute(attribute, at));
        let (mut present, mut is_value) = (false, false);
        if node.children().next().is_none() {
            if node.value_type() != ValueType::Null {
                let text =
                    Some(node.text()).filter(|text| !stands_for_no_value(text)).unwrap_or_default();
                is_value = !text.trim().is_empty();
                self.source.nodes[at].text = self.store(&text);
            }
        } else if depth == 0 {
            present = true;
        } else {
            let pair = name.treatment.pair.and_then(|pair| self.key(node, pair));
            for part in node.content() {
                if part.is_element() {
                    let mut name = self.name(part.name());
                    match (pair, name.spellings[self.reading.spelling as usize]) {
                        (Some((key, ..)), _) if part.id() == key => continue,
                        (Some((_, value, key)), symbol) if symbol == value => name = key,
                        _ => {}
                    }
                    self.child(part, name, at, depth - 1);
                } else {
                    is_value |= !part.value().trim().is_empty();
                    self.push(part, name, at, part.value());
                }
            }
        }
        self.source.nodes[at].end = self.source.nodes.len() as u32;
        present |= is_value || self.source.nodes[at].present;
        if name.treatment.markup_element {
            self.source.nodes[at..].iter_mut().for_each(|node| node.is_value = false);
        } else {
            self.source.nodes[at].is_value = is_value;
            self.source.nodes[parent].present |= present;
        }
        self.source.nodes[at].present = present;
        if name.treatment.reference_element && is_value && at != 0 {
            self.references.push(at);
        }
    }

    /// Of a pair: the key's node, the name of the value, and the name that the key gives that.
    fn key(
        &mut self,
        pair: Node<'_>,
        names: (Symbol, Symbol),
    ) -> Option<(NodeId, Symbol, Name<'a>)> {
        let key = pair.children().find(|&child| self.symbol(child) == names.0)?;
        pair.children().find(|&child| self.symbol(child) == names.1)?;
        let text = key.text();
        (!text.trim().is_empty()).then(|| (key.id(), names.1, self.name(text.trim())))
    }

    fn attribute(&mut self, node: Node<'_>, element: At) {
        let (name, value) = (self.name(node.name()), node.value().trim());
        let at = self.push(node, name, element, value);
        if value.is_empty() {
            return;
        }
        let (treatment, namespace) = (name.treatment, node.namespace());
        let is_value = !(treatment.markup_attribute
            || treatment.names_its_element
            || matches!(namespace, XML | XSI));
        self.source.nodes[at].present = true;
        self.source.nodes[at].is_value = is_value;
        self.source.nodes[element].present |= is_value;
        match node.name() {
            "id" => drop(self.source.ids.entry(value.into()).or_insert(element)),
            "lang" if namespace == XML => self.source.nodes[element].language = at as u32,
            _ => {}
        }
        if treatment.names_its_element {
            let local = value.rsplit(':').next().unwrap_or(value);
            self.source.nodes[element].spellings = self.name(local).spellings;
        }
        if treatment.reference_attribute && value.starts_with('#') {
            self.references.push(at);
        }
    }

    fn push(&mut self, node: Node<'_>, name: Name<'a>, parent: At, text: &str) -> At {
        let (at, text) = (self.source.nodes.len(), self.store(text));
        let above = self.source.nodes.get(parent);
        let copy = SourceNode {
            kind: node.kind(),
            spellings: name.spellings,
            holds: Sieve::default(),
            is_reference: false,
            line: node.line(),
            is_value: false,
            present: false,
            inline: name.treatment.inline,
            preformatted: name.treatment.preformatted
                || above.is_some_and(|node| node.preformatted),
            origin: (!self.unpacking).then(|| node.id()),
            name: name.index,
            parent: parent as u32,
            end: at as u32 + 1,
            language: above.map_or(0, |node| node.language),
            text,
        };
        self.source.nodes.push(copy);
        at
    }

    fn store(&mut self, text: &str) -> Range<usize> {
        let start = self.source.text.len();
        self.source.text += text;
        start..self.source.text.len()
    }

    /// Resolves the references, now that every id is known.
    fn finish(self) -> Source {
        let Self { mut source, references, .. } = self;
        for at in 1..source.nodes.len() {
            let SourceNode { parent, spellings, .. } = source.nodes[at];
            source.nodes[parent as usize].holds.add(Sieve::of(&spellings));
        }
        for at in references {
            let holder = source.nodes[at].parent as usize;
            let text = source.text(at).trim();
            let reference = if source.nodes[at].kind == NodeKind::Element {
                let target = source.with_id(text);
                source.dangling.extend(target.is_none().then_some(at));
                target.map(Reference::ChildrenOf)
            } else {
                let is_empty =
                    source.content(holder).all(|at| source.nodes[at].kind != NodeKind::Element);
                source.with_id(&text[1..]).filter(|_| is_empty).map(Reference::Child)
            };
            if let Some(reference) = reference {
                source.references.insert(holder, reference);
                source.nodes[holder].is_reference = true;
                source.nodes[holder].holds = Sieve::ALL;
                source.nodes[at].is_value = false;
            }
        }
        source
    }
}

/// DataCite's ways to say that a mandatory value is unknown, which we also write where a standard has none.
fn stands_for_no_value(text: &str) -> bool {
    const CODES: [&str; 9] =
        [":unav", ":unkn", ":unas", ":unac", ":unal", ":unap", ":none", ":null", ":tba"];
    text.len() < 16 && CODES.contains(&text.trim().trim_start_matches('(').trim_end_matches(')'))
}
