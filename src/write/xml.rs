//! What every XML output needs.

use std::borrow::Cow;

use oxrdf::{Literal, Term};

/// `text` with a replacement character for each one that XML 1.0 forbids, since one spoils a whole document.
pub(super) fn xml_safe(text: &str) -> Cow<'_, str> {
    let is_illegal = |c: char| {
        c < ' ' && !matches!(c, '\t' | '\n' | '\r') || matches!(c, '\u{fffe}' | '\u{ffff}')
    };
    if text.contains(is_illegal) {
        text.replace(is_illegal, "\u{fffd}").into()
    } else {
        text.into()
    }
}

/// Another term, if XML cannot hold this one.
pub(crate) fn xml_safe_term(term: &Term) -> Option<Term> {
    let Term::Literal(literal) = term else { return None };
    let Cow::Owned(text) = xml_safe(literal.value()) else { return None };
    Some(Term::from(match literal.language() {
        Some(tag) => Literal::new_language_tagged_literal_unchecked(text, tag),
        None => Literal::new_typed_literal(text, literal.datatype()),
    }))
}

/// `text` as the content of an element or the value of an attribute.
pub(super) fn escape(text: &str) -> String {
    quick_xml::escape::escape(xml_safe(text)).replace('\r', "&#13;")
}

pub(crate) const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
pub(crate) const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// An element that is being built. As an iterator it gives itself, so it can stand wherever children do.
#[derive(Clone, Debug, Default)]
pub(crate) struct Element {
    name: String,
    attributes: Vec<(&'static str, String)>,
    /// Escaped already.
    text: String,
    children: Vec<Element>,
}

pub(crate) fn element(name: &str) -> Element {
    Element { name: name.into(), ..Element::default() }
}

/// An element that holds text.
pub(crate) fn leaf(name: &str, text: impl AsRef<str>) -> Element {
    Element { text: escape(text.as_ref()), ..element(name) }
}

/// One such element for each text.
pub(crate) fn leaves<T: AsRef<str>>(
    name: &str,
    texts: impl IntoIterator<Item = T>,
) -> Vec<Element> {
    texts.into_iter().map(|text| leaf(name, text)).collect()
}

/// `children` inside the elements of a path such as `a/b`, unless there is none.
pub(crate) fn within(path: &str, children: impl IntoIterator<Item = Element>) -> Option<Element> {
    let children: Vec<_> = children.into_iter().collect();
    (!children.is_empty()).then(|| nested(path, children))
}

/// Like [`within`], with or without children.
pub(crate) fn nested(path: &str, children: impl IntoIterator<Item = Element>) -> Element {
    match path.split_once('/') {
        Some((outer, rest)) => element(outer).with(nested(rest, children)),
        None => element(path).with(children),
    }
}

impl Element {
    pub fn set(mut self, name: &'static str, value: impl AsRef<str>) -> Self {
        self.attributes.push((name, value.as_ref().into()));
        self
    }

    pub fn set_if(self, name: &'static str, value: Option<impl AsRef<str>>) -> Self {
        value.into_iter().fold(self, |element, value| element.set(name, value))
    }

    pub fn with(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    /// Takes XML that is well-formed already as its content.
    pub fn holding(self, xml: &str) -> Self {
        Self {
            text: format!("\n{}\n", xml.strip_prefix(DECLARATION.trim_end()).unwrap_or(xml).trim()),
            ..self
        }
    }

    /// Says where the schema of a namespace is.
    pub fn in_schema(self, namespace: &str, schema: &str) -> Self {
        self.set("xmlns:xsi", XSI).set("xsi:schemaLocation", format!("{namespace} {schema}"))
    }

    pub fn into_document(self) -> String {
        let mut out = DECLARATION.to_owned();
        self.write(0, &mut out);
        out
    }

    fn write(&self, depth: usize, out: &mut String) {
        let indent = "  ".repeat(depth);
        out.extend([&indent, "<", &self.name]);
        for (name, value) in &self.attributes {
            out.extend([" ", name, "=\"", &escape(value), "\""]);
        }
        if self.text.is_empty() && self.children.is_empty() {
            return out.push_str("/>\n");
        }
        out.extend([">", &self.text]);
        if !self.children.is_empty() {
            out.push('\n');
            self.children.iter().for_each(|child| child.write(depth + 1, out));
            out.push_str(&indent);
        }
        out.extend(["</", &self.name, ">\n"]);
    }
}

impl IntoIterator for Element {
    type Item = Self;
    type IntoIter = std::iter::Once<Self>;

    fn into_iter(self) -> Self::IntoIter {
        std::iter::once(self)
    }
}
