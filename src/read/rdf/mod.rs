//! The RDF syntaxes into interned quads with their lines.

mod context;
mod json_ld;
mod line_by_line;
mod mend;
mod turtle;

pub(crate) use context::Genre;
use foldhash::HashMap;
pub(super) use json_ld::json_ld;
use oxrdf::{GraphNameRef, QuadRef, TermRef};
use oxrdfxml::RdfXmlParser;
pub(super) use turtle::{clean_turtle, turtle};

use super::lines::Lines;
use super::{ReadError, warning};
use crate::rdf::{Statement, Statements, TermId, Terms};
use crate::value::finding::Finding;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Quad {
    /// Subject, predicate and object.
    pub triple: [TermId; 3],
    pub graph: Option<TermId>,
    pub line: u32,
}

#[derive(Debug, Default)]
pub(crate) struct RdfDocument {
    /// The labels of blank nodes may differ from one reading to the next.
    pub terms: Terms,
    /// In source order, with any repeats.
    pub quads: Vec<Quad>,
    /// Each prefix, without its colon, and its namespace.
    pub prefixes: Vec<(String, String)>,
    pub genre: Option<Genre>,
}

impl RdfDocument {
    pub fn into_statements(self) -> Statements {
        let mut statements = Statements::over(self.terms);
        for Quad { triple: [subject, predicate, object], graph, line } in self.quads {
            statements
                .insert(Statement { graph, ..Statement::new(subject, predicate, object, line) });
        }
        statements
    }
}

/// Takes quads from a parser that checks neither IRIs nor language tags, and mends those.
struct Collector<'a> {
    document: RdfDocument,
    base_iri: &'a str,
    blanks: HashMap<String, TermId>,
    findings: &'a mut Vec<Finding>,
}

impl<'a> Collector<'a> {
    fn new(base_iri: &'a str, findings: &'a mut Vec<Finding>) -> Self {
        Self { document: RdfDocument::default(), base_iri, blanks: HashMap::default(), findings }
    }

    fn add(&mut self, quad: QuadRef<'_>, line: u32) {
        let triple = [quad.subject.into(), quad.predicate.into(), quad.object];
        let triple = triple.map(|term| self.term(term, line));
        let graph = match quad.graph_name {
            GraphNameRef::NamedNode(node) => Some(self.term(node.into(), line)),
            GraphNameRef::BlankNode(node) => Some(self.term(node.into(), line)),
            GraphNameRef::DefaultGraph => None,
        };
        self.document.quads.push(Quad { triple, graph, line });
    }

    fn term(&mut self, term: TermRef<'_>, line: u32) -> TermId {
        match term {
            TermRef::NamedNode(node) => self.iri(node.as_str(), line),
            TermRef::BlankNode(node) => {
                let (terms, number) = (&mut self.document.terms, self.blanks.len());
                let entry = self.blanks.entry(node.as_str().to_owned());
                *entry.or_insert_with(|| terms.blank(&format!("b{number}")))
            }
            TermRef::Literal(literal) => match literal.language() {
                Some(written) => {
                    let (tag, complaint) = mend::language_tag(written);
                    self.warn(complaint, line);
                    match tag {
                        Some(tag) => self.document.terms.tagged(literal.value(), &tag),
                        None => self.document.terms.text(literal.value()),
                    }
                }
                None => {
                    let datatype = self.iri(literal.datatype().as_str(), line);
                    let datatype = self.document.terms.lexical(datatype).to_owned();
                    self.document.terms.typed(literal.value(), &datatype)
                }
            },
        }
    }

    fn iri(&mut self, written: &str, line: u32) -> TermId {
        self.document.terms.find_iri(written).unwrap_or_else(|| {
            let (iri, complaint) = mend::absolute_iri(written, self.base_iri);
            self.warn(complaint, line);
            self.document.terms.iri(&iri)
        })
    }

    fn warn(&mut self, complaint: Option<String>, line: u32) {
        let recent = || self.findings.iter().rev().take(20);
        let finding = complaint.map(|message| warning(message, line));
        let finding = finding.filter(|new| recent().all(|old| old != new));
        self.findings.extend(finding);
    }

    fn finish<'p>(self, prefixes: impl Iterator<Item = (&'p str, &'p str)>) -> RdfDocument {
        let mut prefixes: Vec<_> = prefixes.map(|(name, iri)| (name.into(), iri.into())).collect();
        prefixes.sort();
        RdfDocument { prefixes, ..self.document }
    }
}

fn bad_base(error: impl std::fmt::Display) -> ReadError {
    ReadError::new(format!("the base IRI is not valid: {error}"))
}

/// `text` has been read as XML already, so it is well formed and its entities are harmless.
pub(super) fn rdf_xml(
    text: &str,
    base_iri: &str,
    findings: &mut Vec<Finding>,
) -> Result<RdfDocument, ReadError> {
    let text = &mend::as_plain_utf8_xml(text);
    let parser = RdfXmlParser::new().lenient().with_base_iri(base_iri).map_err(bad_base)?;
    let mut parser = parser.for_slice(text.as_bytes());
    let mut collector = Collector::new(base_iri, findings);
    let mut lines = Lines::new(text);
    let mut prefixes = Vec::new();
    while let Some(triple) = parser.next() {
        let offset = (parser.buffer_position() as usize).saturating_sub(1);
        let triple = triple.map_err(|error| {
            ReadError::at(text, offset, error.to_string())
                .hint("the file is XML, but breaks the rules of RDF/XML here")
        })?;
        if prefixes.is_empty() {
            prefixes.extend(parser.prefixes().map(|(name, iri)| (name.to_owned(), iri.to_owned())));
        }
        let breaks = match &triple.object {
            oxrdf::Term::Literal(literal) => literal.value().matches('\n').count() as u32,
            _ => 0,
        };
        let line = lines.at(offset).saturating_sub(breaks).max(1);
        collector.add(triple.as_ref().in_graph(GraphNameRef::DefaultGraph), line);
    }
    Ok(collector.finish(prefixes.iter().map(|(name, iri)| (name.as_str(), iri.as_str()))))
}

#[cfg(test)]
mod tests {
    use crate::read::{read_clean_turtle, read_rdf};

    const BASE: &str = "https://example.org/";

    fn refusal(text: &str) -> String {
        read_rdf(text.as_bytes(), BASE).unwrap_err().cause
    }

    #[test]
    fn triple_terms_count_as_nesting() {
        let (open, close) =
            ("<<( <https://example.org/a> <a:b> ".repeat(100_000), " )>>".repeat(100_000));
        let text = format!("<https://example.org/a> <a:b> {open}<a:c>{close} .");
        assert!(refusal(&text).contains("levels deep"));
        assert!(read_clean_turtle(text.as_bytes(), text.len() as u64, BASE).is_none());
    }

    #[test]
    fn a_file_cut_anywhere_is_refused() {
        for whole in [
            r#"<https://example.org/a> <a:b\u00e9> 'c\n', """d\t"""^^<a:e>, "f"@en, [ <a:g> ( 1.5e3 _:h ) ] ."#,
            r#"<https://example.org/a> <a:b\u00e9> "c\n"^^<a:d> _:g ."#,
        ] {
            assert!(read_rdf(whole.as_bytes(), BASE).is_ok());
            for end in 1..whole.len() {
                let cut = &whole.as_bytes()[..end];
                assert!(read_rdf(cut, BASE).is_err(), "{}", &whole[..end]);
                assert!(read_clean_turtle(cut, end as u64, BASE).is_none());
            }
        }
    }

    #[test]
    fn an_escape_that_ends_within_a_letter_is_a_fault_only_in_a_term() {
        for escape in [r"\uabcé", r"\Users/Zoë"] {
            assert!(
                read_rdf(format!("<https://example.org/a> <a:b> '{escape}' .").as_bytes(), BASE)
                    .is_err()
            );
            assert!(
                read_rdf(format!("<https://example.org/a> <a:b> <a:{escape}> .").as_bytes(), BASE)
                    .is_err()
            );
            let valid = format!(r"<https://example.org/a> <a:b> '\{escape}' . # {escape}");
            let document = read_rdf(valid.as_bytes(), BASE).unwrap().document;
            assert_eq!(document.terms.lexical(document.quads[0].triple[2]), escape);
        }
    }

    #[test]
    fn anything_may_follow_a_quotation_mark_in_a_long_string() {
        let text = r#"<https://example.org/it's> <a:b> "'''", """a "École" "\t""é
            "\"ü""" , '''l'été'\n"é"''' . # """
            <https://example.org/a> <a:b> "é" ."#;
        let streamed = read_clean_turtle(text.as_bytes(), text.len() as u64, BASE);
        for read in [read_rdf(text.as_bytes(), BASE).unwrap(), streamed.unwrap()] {
            let super::RdfDocument { terms, quads, .. } = read.document;
            let texts: Vec<_> = quads.iter().map(|quad| terms.lexical(quad.triple[2])).collect();
            let second = "a \"École\" \"\t\"\"é\n            \"\"ü";
            assert_eq!(texts, ["'''", second, "l'été'\n\"é\"", "é"]);
        }
    }

    #[test]
    fn terms_are_defined_through_few_others() {
        for link in [r#""NEXT:x""#, r#""NEXT""#, r#"{"@id": "a:b", "@type": "NEXT:x"}"#] {
            let document = |length: usize| {
                let link = |n: usize| {
                    format!(r#""t{n}": {}"#, link.replace("NEXT", &format!("t{}", n + 1)))
                };
                let chain = (0..length).map(link).collect::<Vec<_>>().join(",");
                format!(r#"{{"@context": {{{chain}, "t{length}": "urn:x:"}}, "t0": "x"}}"#)
            };
            assert_eq!(read_rdf(document(10).as_bytes(), BASE).unwrap().document.quads.len(), 1);
            assert!(refusal(&document(1000)).contains("more than 16 others"));
        }
    }
}
