//! The upper levels of an XML answer, from which each record is cut as its server wrote it.

use std::ops::Range;

use anyhow::{Context, Result, anyhow, ensure};
use quick_xml::events::{BytesStart, Event};

/// Deep enough for a record's identifier.
const DEPTH: usize = 8;

#[derive(Debug, Default)]
pub(super) struct Element {
    /// Without its prefix.
    pub name: String,
    /// Escaped, as they were written.
    attributes: Vec<(String, String)>,
    text: String,
    pub children: Vec<Self>,
    span: Range<usize>,
    /// Where its name ends.
    name_end: usize,
}

pub(super) struct Outline {
    text: String,
    pub root: Element,
}

impl Element {
    fn start(tag: &BytesStart<'_>, start: usize) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let attributes =
            tag.attributes().flatten().map(|found| (text(found.key.as_ref()), text(&found.value)));
        Self {
            name: text(tag.local_name().as_ref()),
            attributes: attributes.collect(),
            span: start..start,
            name_end: start + 1 + tag.name().as_ref().len(),
            ..Self::default()
        }
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(known, _)| known == name).map(|(_, value)| value.trim())
    }

    pub fn all(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// The first element at a path such as `a/b`.
    pub fn at(&self, path: &str) -> Option<&Self> {
        path.split('/').try_fold(self, |element, name| {
            element.children.iter().find(|child| child.name == name)
        })
    }

    /// The identifier of a record in ISO or Dublin Core.
    pub fn identifier(&self) -> Option<&str> {
        ["fileIdentifier", "metadataIdentifier/MD_Identifier/code", "identifier"]
            .into_iter()
            .find_map(|path| self.at(path)?.text())
    }

    /// Its own text, or else the first below it.
    pub fn text(&self) -> Option<&str> {
        Some(self.text.trim())
            .filter(|text| !text.is_empty())
            .or_else(|| self.children.iter().find_map(Self::text))
    }
}

impl Outline {
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let text = crate::read::text(bytes)?.trim_start_matches('\u{feff}').to_owned();
        let (mut reader, mut open, mut deeper) =
            (quick_xml::Reader::from_str(&text), vec![Element::default()], 0_usize);
        loop {
            let start = reader.buffer_position() as usize;
            let line =
                || text.as_bytes()[..start].iter().filter(|&&byte| byte == b'\n').count() + 1;
            let event = reader
                .read_event()
                .map_err(|error| anyhow!("the answer is not XML: line {}: {error}", line()))?;
            let ends = matches!(event, Event::End(_) | Event::Empty(_));
            match (&event, open.last_mut()) {
                (Event::Eof, _) => break,
                (Event::Start(_) | Event::Empty(_), _) if deeper > 0 => deeper += 1,
                (Event::Start(tag) | Event::Empty(tag), _) => match open.len() > DEPTH {
                    true => deeper = 1,
                    false => open.push(Element::start(tag, start)),
                },
                (Event::Text(words), Some(last)) if deeper == 0 => {
                    // Some servers forget to escape the `&` in a resumption token.
                    last.text +=
                        &words.unescape().unwrap_or_else(|_| String::from_utf8_lossy(words))
                }
                (Event::CData(words), Some(last)) if deeper == 0 => {
                    last.text += &String::from_utf8_lossy(words)
                }
                _ => {}
            }
            if ends && deeper > 0 {
                deeper -= 1;
            } else if let Some(mut closed) = open.pop_if(|_| ends) {
                closed.span.end = reader.buffer_position() as usize;
                open.last_mut().context("the answer is not XML")?.children.push(closed);
            }
        }
        ensure!(open.len() == 1, "the answer ends in the middle of its XML");
        let root =
            open.pop().and_then(|mut top| top.children.pop()).context("the answer is not XML")?;
        Ok(Self { text, root })
    }

    /// An element as a document of its own, with the namespaces that it inherits.
    pub fn cut(&self, element: &Element) -> Vec<u8> {
        let holds = |outer: &&Element| {
            outer.span.start <= element.span.start && element.span.end <= outer.span.end
        };
        let way: Vec<_> =
            std::iter::successors(Some(&self.root), |outer| outer.children.iter().find(holds))
                .collect();
        let mut declared: Vec<_> = element.attributes.iter().map(|(name, _)| name).collect();
        let mut cut = self.text[element.span.start..element.name_end].to_owned();
        for (name, value) in way.iter().rev().flat_map(|outer| &outer.attributes) {
            if (name == "xmlns" || name.starts_with("xmlns:")) && !declared.contains(&name) {
                declared.push(name);
                cut += &format!(" {name}=\"{}\"", value.replace('"', "&quot;"));
            }
        }
        (cut + &self.text[element.name_end..element.span.end]).into_bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_is_cut_with_its_namespaces() {
        let outline = Outline::read(b"<?xml version='1.0'?>\n<a xmlns:p='urn:p' xmlns:q='urn:old'> <p:b xmlns:q='urn:q'>x &amp; <c/></p:b></a>").unwrap();
        let cut = outline.cut(outline.root.at("b").unwrap());
        assert_eq!(
            String::from_utf8_lossy(&cut),
            "<p:b xmlns:p=\"urn:p\" xmlns:q='urn:q'>x &amp; <c/></p:b>"
        );
        assert!(Outline::read(b"<a><b>").is_err() && Outline::read(b"{}").is_err());
    }
}
