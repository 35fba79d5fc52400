//! Elements as the XML outputs build them. quick-xml writes them out.

use std::borrow::Cow;
use std::io;

use oxrdf::{Literal, Term};
use quick_xml::Writer;
use quick_xml::events::{BytesText, Event};

/// `text` with a replacement character for each one that XML 1.0 forbids, since one spoils a whole document.
fn xml_safe(text: &str) -> Cow<'_, str> {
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

/// quick-xml leaves white space as it is, but a reader would turn a carriage return into a line feed.
fn escape(text: &str) -> String {
    let text = quick_xml::escape::escape(xml_safe(text));
    if text.contains('\r') { text.replace('\r', "&#13;") } else { text.into() }
}

pub(crate) const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
pub(crate) const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// An element that is being built. As an iterator it gives itself, so it can stand wherever children do.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Element {
    name: String,
    /// Their values are escaped already, as is the text.
    attributes: Vec<(String, String)>,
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
    pub fn set(mut self, name: &str, value: impl AsRef<str>) -> Self {
        // In an attribute, a reader would turn these into spaces.
        let value = escape(value.as_ref()).replace('\n', "&#10;").replace('\t', "&#9;");
        self.attributes.push((name.into(), value));
        self
    }

    pub fn set_if(self, name: &str, value: Option<impl AsRef<str>>) -> Self {
        value.into_iter().fold(self, |element, value| element.set(name, value))
    }

    pub fn with(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    /// Adds text to mixed content.
    pub fn then_text(mut self, text: &str) -> Self {
        self.text += &escape(text);
        self
    }

    /// Adds an element to mixed content, with no white space around it.
    pub fn then_element(mut self, child: &Self) -> Self {
        self.text += &child.to_text();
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
        format!("{DECLARATION}{}\n", self.to_text())
    }

    pub fn to_text(&self) -> String {
        let mut writer = Writer::new_with_indent(Vec::new(), b' ', 2);
        self.write(&mut writer).expect("writing to memory does not fail");
        String::from_utf8(writer.into_inner()).expect("only text is written")
    }

    fn write(&self, writer: &mut Writer<Vec<u8>>) -> io::Result<()> {
        let attributes =
            self.attributes.iter().map(|(name, value)| (name.as_bytes(), value.as_bytes()));
        let tag = writer.create_element(&self.name).with_attributes(attributes);
        if self.text.is_empty() && self.children.is_empty() {
            return tag.write_empty().map(drop);
        }
        tag.write_inner_content(|writer| {
            if !self.text.is_empty() {
                writer.write_event(Event::Text(BytesText::from_escaped(&self.text)))?;
            }
            self.children.iter().try_for_each(|child| child.write(writer))
        })?;
        Ok(())
    }
}

impl IntoIterator for Element {
    type Item = Self;
    type IntoIter = std::iter::Once<Self>;

    fn into_iter(self) -> Self::IntoIter {
        std::iter::once(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_is_written_so_that_it_is_read_back() {
        let text = "<a> & \"b\"\r\n\t\u{1}";
        let document = nested("a/b", leaf("c", text).set("d", text)).with(element("e"));
        let expected = "<a>
  <b>
    <c d=\"&lt;a&gt; &amp; &quot;b&quot;&#13;&#10;&#9;\u{fffd}\">&lt;a&gt; &amp; &quot;b&quot;&#13;\n\t\u{fffd}</c>
  </b>
  <e/>
</a>
";
        assert_eq!(document.into_document(), format!("{DECLARATION}{expected}"));
    }
}
