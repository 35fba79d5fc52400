//! XML into a tree. Entities that the file defines are expanded; none is ever fetched.

use std::borrow::Cow;
use std::sync::LazyLock;

use foldhash::HashMap;
use quick_xml::errors::IllFormedError;
use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::{PrefixDeclaration, QName};
use quick_xml::{Error, Reader};
use regex::Regex;

use super::lines::Lines;
use super::tree::{TreeBuilder, XML_NAMESPACE};
use super::{Limits, NameId, ReadError, Tree, TreeSyntax, too_deep, warning};
use crate::value::finding::Finding;

/// Of one element's attributes, and of the namespaces in force. Each is compared with all the others.
const MAX_ATTRIBUTES: usize = 1000;

fn is_control(c: char) -> bool {
    c < ' ' && !matches!(c, '\t' | '\n' | '\r') || matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// Normalises line ends as XML asks, and drops the characters that it forbids.
pub(super) fn without_controls<'a>(text: &'a str, findings: &mut Vec<Finding>) -> Cow<'a, str> {
    let mut text = Cow::Borrowed(text);
    if memchr::memchr(b'\r', text.as_bytes()).is_some() {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into();
    }
    // A search that cannot stop early is done in vectors.
    let is_forbidden = |byte: u8| (byte < b' ') & (byte != b'\t') & (byte != b'\n');
    if text.bytes().fold(false, |any, byte| any | is_forbidden(byte))
        && let Some(offset) = text.bytes().position(is_forbidden)
    {
        let message = format!(
            "the control character U+{:04X} is not allowed in XML; it and any others were left out",
            text.as_bytes()[offset]
        );
        findings.push(warning(message, Lines::new(&text).at(offset)));
        text = text.replace(['\u{b}', '\u{c}'], " ").replace(is_control, "").into();
    }
    text
}

pub(super) fn parse(text: &str, findings: &mut Vec<Finding>) -> Result<Tree, ReadError> {
    let mut parser = Parser {
        text,
        reader: Reader::from_str(text),
        bindings: Vec::new(),
        tree: TreeBuilder::new(TreeSyntax::Xml, text.len()),
        lines: Lines::new(text),
        entities: HashMap::default(),
        expanded: 0,
        open: Vec::new(),
        pending: String::new(),
        pending_line: 0,
        has_root: false,
        findings,
    };
    parser.reader.config_mut().expand_empty_elements = true;
    parser.run()?;
    Ok(parser.tree.finish())
}

/// A namespace declaration in force.
struct Binding {
    prefix: Box<[u8]>,
    namespace: NameId,
    /// How many elements were open around the one that made it.
    depth: usize,
}

struct Parser<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    bindings: Vec<Binding>,
    tree: TreeBuilder,
    lines: Lines<'a>,
    /// An external entity has no value.
    entities: HashMap<String, Option<String>>,
    expanded: usize,
    /// Where each open element starts.
    open: Vec<usize>,
    /// Text, CDATA and references that have not reached the tree yet.
    pending: String,
    pending_line: u32,
    has_root: bool,
    findings: &'a mut Vec<Finding>,
}

impl Parser<'_> {
    fn run(&mut self) -> Result<(), ReadError> {
        loop {
            let offset = self.reader.buffer_position() as usize;
            match self.reader.read_event().map_err(|error| self.explain(&error))? {
                Event::Start(tag) => self.start(&tag, offset)?,
                Event::End(_) => {
                    self.flush();
                    self.tree.close_element();
                    self.open.pop();
                    let outer = |binding: &Binding| binding.depth < self.open.len();
                    self.bindings.truncate(self.bindings.partition_point(outer));
                }
                Event::Text(raw) => self.add_text(&part_of(self.text, &raw), offset, true)?,
                Event::CData(raw) => self.add_text(&part_of(self.text, &raw), offset, false)?,
                Event::DocType(raw) => self.declare(&part_of(self.text, &raw)),
                Event::Eof => return self.end(),
                Event::Empty(_) | Event::Comment(_) | Event::Decl(_) | Event::PI(_) => {}
            }
        }
    }

    fn end(&mut self) -> Result<(), ReadError> {
        let end = self.text.trim_end().len();
        match self.open.last().copied() {
            Some(start) => {
                let (name, line) = (self.name_at(start).to_owned(), self.lines.at(start));
                let cause = format!("the file ends inside <{name}>, which starts on line {line}");
                Err(self.fault(end, cause).hint("it may be cut short; else add the end tags"))
            }
            None if self.has_root => Ok(()),
            None => Err(self.fault(end, "there is no element").hint("the file may be cut short")),
        }
    }

    fn start(&mut self, tag: &BytesStart<'_>, offset: usize) -> Result<(), ReadError> {
        if self.open.is_empty() && std::mem::replace(&mut self.has_root, true) {
            return Err(self
                .fault(offset, "a second root element starts here")
                .hint("put each record in a file of its own"));
        }
        if self.open.len() >= Limits::get().depth {
            return Err(too_deep(self.text, offset));
        }
        let name = self.text.get(offset + 1..).unwrap_or_default();
        if !name.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(self.fault(offset, "this < starts no tag").hint("in text, write &lt;"));
        }
        self.flush();
        let line = self.lines.at(offset);
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            if attributes.len().max(self.bindings.len()) == MAX_ATTRIBUTES {
                let cause = format!(
                    "<{}> has more than {MAX_ATTRIBUTES} attributes or namespaces",
                    self.name_at(offset)
                );
                return Err(self
                    .fault(offset, cause)
                    .hint("no record needs that many; check how the file was made"));
            }
            let Attribute { key, value } = attribute.map_err(|error| {
                let cause = error.to_string();
                let cause = cause.split_once(": ").map_or(cause.as_str(), |(_, cause)| cause);
                self.fault(offset, format!("in <{}>: {cause}", self.name_at(offset))).hint(
                    "write each attribute once, as name=\"value\" with straight quotation marks; \
                     in text, write < as &lt;",
                )
            })?;
            match key.as_namespace_binding() {
                Some(PrefixDeclaration::Default) => self.bind(b"", &value, offset)?,
                Some(PrefixDeclaration::Named(prefix)) => self.bind(prefix, &value, offset)?,
                None => attributes.push((key, value)),
            }
        }
        let (namespace, name) = self.resolve(tag.name(), false, line);
        self.tree.open_element(namespace, name, line);
        self.open.push(offset);
        let mut value = String::new();
        for (key, raw) in attributes {
            value.clear();
            self.expand(&part_of(self.text, &raw), offset, 0, &mut value)?;
            let (namespace, name) = self.resolve(key, true, line);
            self.tree.attribute(namespace, name, &value, line);
        }
        Ok(())
    }

    fn bind(&mut self, prefix: &[u8], raw: &[u8], offset: usize) -> Result<(), ReadError> {
        let mut namespace = String::new();
        self.expand(&part_of(self.text, raw), offset, 0, &mut namespace)?;
        let namespace = self.tree.name(namespace.trim());
        self.tree.declare(&part_of(self.text, prefix), namespace);
        self.bindings.push(Binding { prefix: prefix.into(), namespace, depth: self.open.len() });
        Ok(())
    }

    fn resolve(&mut self, name: QName<'_>, is_attribute: bool, line: u32) -> (NameId, NameId) {
        let (local, prefix) = name.decompose();
        let local = self.tree.name(&part_of(self.text, local.as_ref()));
        let prefix = prefix.map_or(&b""[..], |prefix| prefix.into_inner());
        if prefix.is_empty() && is_attribute {
            return (NameId::EMPTY, local);
        }
        let namespace = match self.bindings.iter().rfind(|binding| *binding.prefix == *prefix) {
            _ if prefix == b"xml" => self.tree.name(XML_NAMESPACE),
            Some(binding) => binding.namespace,
            None if prefix.is_empty() => NameId::EMPTY,
            None => {
                let prefix = part_of(self.text, prefix);
                let message =
                    format!("the prefix {prefix}: is not declared; add xmlns:{prefix} to the root");
                self.warn_once(message, line);
                NameId::EMPTY
            }
        };
        (namespace, local)
    }

    fn add_text(&mut self, raw: &str, offset: usize, escaped: bool) -> Result<(), ReadError> {
        let words = raw.trim_ascii_start().trim_start();
        let content = offset + raw.len() - words.len();
        if self.open.is_empty() {
            return match raw.trim() {
                "" => Ok(()),
                _ => Err(self
                    .fault(content, "there is text outside the root element")
                    .hint("remove it, or make it a comment")),
            };
        }
        let mut pending = std::mem::take(&mut self.pending);
        if pending.is_empty() {
            self.pending_line = self.lines.at(content);
        }
        if escaped && !words.is_empty() {
            self.expand(raw, offset, 0, &mut pending)?;
        } else {
            pending.push_str(raw);
        }
        self.pending = pending;
        Ok(())
    }

    fn flush(&mut self) {
        self.tree.text(&self.pending, self.pending_line);
        self.pending.clear();
    }

    fn declare(&mut self, doctype: &str) {
        static ENTITY: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r#"<!ENTITY\s+([^\s%]+)\s+(?:"([^"]*)"|'([^']*)'|SYSTEM|PUBLIC)"#)
                .expect("a valid pattern")
        });
        for found in ENTITY.captures_iter(doctype) {
            let value = found.get(2).or(found.get(3)).map(|value| value.as_str().to_owned());
            self.entities.entry(found[1].to_owned()).or_insert(value);
        }
    }

    /// Appends `raw`, which stands at `offset` or comes from an entity used there, without its references.
    fn expand(
        &mut self,
        raw: &str,
        offset: usize,
        depth: usize,
        into: &mut String,
    ) -> Result<(), ReadError> {
        let mut rest = raw;
        while let Some(sign) = memchr::memchr(b'&', rest.as_bytes()) {
            into.push_str(&rest[..sign]);
            let after = &rest[sign + 1..];
            let here = offset + if depth == 0 { raw.len() - after.len() - 1 } else { 0 };
            let is_name_part = |c: char| c.is_alphanumeric() || "#_-.:".contains(c);
            let (name, tail) =
                after.split_at(after.find(|c| !is_name_part(c)).unwrap_or(after.len()));
            rest = tail.strip_prefix(';').filter(|_| !name.is_empty()).ok_or_else(|| {
                self.fault(here, "this & starts no entity").hint("in text and URLs, write &amp;")
            })?;
            self.expand_reference(name, here, depth, into)?;
        }
        into.push_str(rest);
        Ok(())
    }

    fn expand_reference(
        &mut self,
        name: &str,
        offset: usize,
        depth: usize,
        into: &mut String,
    ) -> Result<(), ReadError> {
        let refuse = |parser: &Self, why: &str| {
            let cause = format!("the entity &{name}; {why}");
            Err(parser.fault(offset, cause).hint("write the text itself in its place"))
        };
        if let Some(number) = name.strip_prefix('#') {
            let code = match number.strip_prefix(['x', 'X']) {
                Some(hexadecimal) => u32::from_str_radix(hexadecimal, 16),
                None => number.parse(),
            };
            match code.ok().and_then(char::from_u32) {
                None => return refuse(self, "is no character"),
                Some(c) if is_control(c) => {
                    let line = self.lines.at(offset);
                    self.warn_once(
                        format!("&{name}; is not allowed in XML, and was left out"),
                        line,
                    );
                }
                Some(c) => into.push(c),
            }
        } else if let Some(text) = quick_xml::escape::resolve_xml_entity(name) {
            into.push_str(text);
        } else if let Some(definition) = self.entities.get(name).cloned() {
            let Some(value) = definition else {
                return refuse(self, "is in another file, and no other file is ever opened");
            };
            self.expanded += value.len() + 1;
            if depth >= 16 || self.expanded > Limits::get().expansion.max(self.text.len() * 4) {
                return refuse(
                    self,
                    "refers to itself or expands to too much text (the setting expansion)",
                );
            }
            if value.contains('<') {
                return refuse(self, "holds markup");
            }
            self.expand(&value, offset, depth + 1, into)?;
        } else if let Some(text) = htmlize::ENTITIES.get(format!("&{name};").as_bytes()) {
            into.push_str(&String::from_utf8_lossy(text));
            let line = self.lines.at(offset);
            self.warn_once(
                format!("&{name}; is not defined in XML, and was read as in HTML"),
                line,
            );
        } else {
            return refuse(self, "is not defined");
        }
        Ok(())
    }

    fn warn_once(&mut self, message: String, line: u32) {
        if self.findings.len() < 100 && self.findings.iter().all(|known| known.message != message) {
            self.findings.push(warning(message, line));
        }
    }

    /// The name of the tag that starts at `offset`.
    fn name_at(&self, offset: usize) -> &str {
        let tag = self.text.get(offset + 1..).unwrap_or_default();
        tag.split([' ', '\t', '\n', '/', '>']).next().unwrap_or_default()
    }

    fn fault(&self, offset: usize, cause: impl Into<String>) -> ReadError {
        ReadError::at(self.text, offset, cause)
    }

    fn explain(&mut self, error: &Error) -> ReadError {
        let offset = self.reader.error_position() as usize;
        match error {
            Error::IllFormed(IllFormedError::MismatchedEndTag { expected, found }) => {
                let line = self.lines.at(self.open.last().copied().unwrap_or(0));
                let cause = format!("</{found}> does not match <{expected}> of line {line}");
                self.fault(offset, cause).hint(format!("close that element with </{expected}>"))
            }
            Error::IllFormed(error) => self.fault(offset, error.to_string()),
            Error::Syntax(error) => self
                .fault(offset, error.to_string())
                .hint("close what starts here; the file may be cut short"),
            error => self.fault(offset, error.to_string()),
        }
    }
}

/// The parser gives parts of `text` as bytes. Finding them there spares checking each again.
fn part_of<'a>(text: &'a str, bytes: &[u8]) -> Cow<'a, str> {
    let start = bytes.as_ptr().addr().checked_sub(text.as_ptr().addr());
    let part = start.and_then(|start| text.get(start..start + bytes.len()));
    part.map_or_else(|| String::from_utf8_lossy(bytes).into_owned().into(), Cow::Borrowed)
}
