//! How a description's statements are stored: a table of terms, then numbers, all compressed with LZ4.
//!
//! Numbers are LEB128. The layout is: the count of terms; each term (a tag byte, its text, and a literal's
//! datatype or language); the root; then each statement (flags, subject, predicate, object, line, graph if any).

use oxrdf::TermRef;

use crate::rdf::{Layer, Statement, Statements, TermId};

const IRI: u8 = 0;
const BLANK: u8 = 1;
const TEXT: u8 = 2;
const TYPED: u8 = 3;
const TAGGED: u8 = 4;

const ASSERTED: u8 = 1;
const NORMALISED: u8 = 2;
const PRIVATE: u8 = 4;
const IN_GRAPH: u8 = 8;

pub(super) fn encode(statements: &Statements, root: TermId) -> Vec<u8> {
    let terms = &statements.terms;
    let mut out = Vec::with_capacity(64 * statements.len());
    put_number(&mut out, terms.len());
    for id in (0..terms.len()).map(TermId::from_index) {
        let (tag, detail) = match (terms.get(id), terms.language(id), terms.datatype(id)) {
            (TermRef::NamedNode(_), ..) => (IRI, None),
            (TermRef::BlankNode(_), ..) => (BLANK, None),
            (_, Some(language), _) => (TAGGED, Some(language)),
            (_, _, Some(datatype)) => (TYPED, Some(datatype)),
            _ => (TEXT, None),
        };
        out.push(tag);
        for text in std::iter::once(terms.lexical(id)).chain(detail) {
            put_number(&mut out, text.len());
            out.extend_from_slice(text.as_bytes());
        }
    }
    put_number(&mut out, root.index());
    for s in statements.all() {
        let flags = [
            (s.is_asserted(), ASSERTED),
            (s.is_normalised(), NORMALISED),
            (s.private, PRIVATE),
            (s.graph.is_some(), IN_GRAPH),
        ];
        out.push(flags.iter().filter(|(set, _)| *set).map(|(_, flag)| flag).sum());
        let numbers = [s.subject.index(), s.predicate.index(), s.object.index(), s.line as usize];
        numbers
            .into_iter()
            .chain(s.graph.map(TermId::index))
            .for_each(|number| put_number(&mut out, number));
    }
    compress(&out)
}

/// The statements and their root, or `None` if the bytes are damaged.
pub(super) fn decode(bytes: &[u8]) -> Option<(Statements, TermId)> {
    let bytes = decompress(bytes)?;
    let mut input = Input(&bytes);
    let mut statements = Statements::default();
    let mut ids = Vec::new();
    for _ in 0..input.number()? {
        let (tag, text, terms) = (input.byte()?, input.text()?, &mut statements.terms);
        ids.push(match tag {
            IRI => terms.iri(text),
            BLANK => terms.blank(text),
            TEXT => terms.text(text),
            TYPED => terms.typed(text, input.text()?),
            TAGGED => terms.tagged(text, input.text()?),
            _ => return None,
        });
    }
    let term = |input: &mut Input<'_>| ids.get(input.number()?).copied();
    let root = term(&mut input)?;
    while let Some(flags) = input.byte() {
        statements.insert(Statement {
            subject: term(&mut input)?,
            predicate: term(&mut input)?,
            object: term(&mut input)?,
            line: input.number()?.try_into().ok()?,
            graph: if flags & IN_GRAPH == 0 { None } else { Some(term(&mut input)?) },
            layer: match flags & (ASSERTED | NORMALISED) {
                ASSERTED => Layer::Asserted,
                NORMALISED => Layer::Normalised,
                _ => Layer::Both,
            },
            private: flags & PRIVATE != 0,
        });
    }
    Some((statements, root))
}

pub(super) fn compress(bytes: &[u8]) -> Vec<u8> {
    lz4_flex::compress_prepend_size(bytes)
}

pub(super) fn decompress(bytes: &[u8]) -> Option<Vec<u8>> {
    lz4_flex::decompress_size_prepended(bytes).ok()
}

fn put_number(out: &mut Vec<u8>, mut number: usize) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    fn number(&mut self) -> Option<usize> {
        let mut number = 0;
        for shift in (0..usize::BITS).step_by(7) {
            let byte = self.byte()?;
            number |= usize::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    fn text(&mut self) -> Option<&'a str> {
        let length = self.number()?;
        std::str::from_utf8(self.0.split_off(..length)?).ok()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn statements_come_back_as_they_were(rows in prop::collection::vec((".*", 0..5u8, any::<u32>(), any::<bool>()), 0..40)) {
            let mut statements = Statements::default();
            let root = statements.terms.iri("http://example.org/root");
            for (text, kind, line, private) in rows {
                let terms = &mut statements.terms;
                let (object, layer, graph) = match kind {
                    0 => (terms.iri(&text), Layer::Both, None),
                    1 => (terms.blank(&text), Layer::Asserted, None),
                    2 => (terms.text(&text), Layer::Normalised, None),
                    3 => (terms.tagged(&text, "nb"), Layer::Both, Some(root)),
                    _ => (terms.typed(&text, "http://example.org/type"), Layer::Both, None),
                };
                statements.insert(Statement { layer, graph, private, ..Statement::new(root, root, object, line) });
            }
            let (back, back_root) = decode(&encode(&statements, root)).unwrap();
            prop_assert_eq!(back_root, root);
            prop_assert_eq!(back.all(), statements.all());
            for statement in back.all() {
                prop_assert_eq!(back.terms.get(statement.object), statements.terms.get(statement.object));
            }
        }

        #[test]
        fn damaged_bytes_do_not_panic(bytes in prop::collection::vec(0..8u8, 0..60)) {
            if let Some((statements, root)) = decode(&compress(&bytes)) {
                prop_assert!(root.index() < statements.terms.len());
            }
        }
    }
}
