//! From bytes to a tree or to RDF statements: decode, detect, parse. Nothing here does I/O.

mod data;
mod decode;
mod detect;
mod error;
mod json;
mod limits;
mod lines;
mod pasted;
mod rdf;
pub(crate) mod table;
mod tree;
mod xml;
mod yaml;

use std::io::BufRead;

pub(crate) use data::data;
pub(crate) use decode::decode_lossy;
use detect::Syntax;
pub(crate) use error::ReadError;
use limits::too_deep;
pub(crate) use limits::{Limits, too_large};
pub(crate) use rdf::{Genre, Quad, RdfDocument};
pub(crate) use tree::{NameId, Node, NodeId, NodeKind, Tree, TreeSyntax, ValueType, XML_NAMESPACE};

use crate::value::finding::{Finding, Severity};

#[derive(Debug)]
pub(crate) struct Read<T> {
    pub document: T,
    /// What was mended on the way.
    pub findings: Vec<Finding>,
}

#[derive(Debug)]
pub(crate) enum Document {
    Tree(Tree),
    Rdf(RdfDocument),
}

/// Reads a file of any syntax. Relative IRIs resolve against `base_iri`.
pub(crate) fn read(bytes: &[u8], base_iri: &str) -> Result<Read<Document>, ReadError> {
    read_or(bytes, base_iri, None)
}

/// Reads XML, JSON or YAML. `None` for anything else.
pub(crate) fn read_tree(bytes: &[u8]) -> Option<Tree> {
    match read(bytes, "urn:fairweave:document").ok()?.document {
        Document::Tree(tree) => Some(tree),
        Document::Rdf(_) => None,
    }
}

/// Reads a file that has to be RDF, and may be an empty graph.
pub(crate) fn read_rdf(bytes: &[u8], base_iri: &str) -> Result<Read<RdfDocument>, ReadError> {
    let Read { document, findings } = read_or(bytes, base_iri, Some(Syntax::Turtle))?;
    match document {
        Document::Rdf(document) => Ok(Read { document, findings }),
        Document::Tree(_) => Err(ReadError::new("this is not RDF")
            .hint("give Turtle, N-Triples, N-Quads, TriG, RDF/XML or JSON-LD")),
    }
}

/// Reads a file of `size` bytes without holding its text, if it is Turtle with nothing to mend.
pub(crate) fn read_clean_turtle(
    source: impl BufRead,
    size: u64,
    base_iri: &str,
) -> Option<Read<RdfDocument>> {
    let document = (size <= Limits::get().file_bytes)
        .then(|| rdf::clean_turtle(source, size as usize, base_iri))??;
    Some(Read { document, findings: Vec::new() })
}

/// The text of a file in whatever encoding it has.
pub(crate) fn text(bytes: &[u8]) -> Result<String, ReadError> {
    Ok(pasted::tidy(decode::decode(bytes, &mut Vec::new())?).into_owned())
}

/// The tree of `text`, if that is strict JSON.
pub(crate) fn json_tree(text: &str) -> Option<Tree> {
    json::parse(text, &mut Vec::new()).ok().filter(|(_, strict)| *strict).map(|(tree, _)| tree)
}

/// The media type of a file's syntax.
pub(crate) fn media_type(bytes: &[u8]) -> &'static str {
    match decode::decode(bytes, &mut Vec::new()).ok().and_then(|text| detect::syntax(&text)) {
        Some(Syntax::Turtle) => "text/turtle",
        Some(Syntax::Xml) => "application/xml",
        Some(Syntax::Json) => "application/json",
        Some(Syntax::Yaml) => "application/yaml",
        None => "application/octet-stream",
    }
}

/// Whether `bytes` may be RDF, judged without parsing them.
pub(crate) fn may_be_rdf(bytes: &[u8]) -> bool {
    let Ok(text) = decode::decode(bytes, &mut Vec::new()) else { return false };
    match detect::syntax(&text) {
        Some(Syntax::Turtle) => true,
        Some(Syntax::Xml) => text.contains("22-rdf-syntax-ns#"),
        Some(Syntax::Json) => text.contains("\"@"),
        Some(Syntax::Yaml) | None => false,
    }
}

fn read_or(
    bytes: &[u8],
    base_iri: &str,
    fallback: Option<Syntax>,
) -> Result<Read<Document>, ReadError> {
    let mut findings = Vec::new();
    let text = pasted::tidy(decode::decode(bytes, &mut findings)?);
    let text = pasted::unfenced(text, &mut findings);
    let has_mark = bytes.starts_with("\u{feff}".as_bytes());
    parse(&text, has_mark, base_iri, fallback, findings)
        .map_err(|error| pasted::explain(error, &text))
}

fn parse(
    text: &str,
    has_mark: bool,
    base_iri: &str,
    fallback: Option<Syntax>,
    mut findings: Vec<Finding>,
) -> Result<Read<Document>, ReadError> {
    let (syntax, limits) = (detect::syntax(text).or(fallback), Limits::get());
    if matches!(syntax, Some(Syntax::Xml | Syntax::Json | Syntax::Yaml))
        && text.len() as u64 > limits.record_bytes
    {
        return Err(too_large(limits.record_bytes, "record-size"));
    }
    let document = match syntax {
        Some(Syntax::Turtle) => {
            if let Some(offset) = limits::turtle_too_deep(text.as_bytes(), limits.depth) {
                return Err(too_deep(text, offset));
            }
            if has_mark {
                let message = "the file starts with a byte order mark, which strict RDF tools refuse; it was skipped";
                findings.push(warning(message, 1));
            }
            Document::Rdf(rdf::turtle(text, base_iri, &mut findings)?)
        }
        Some(Syntax::Xml) => {
            let text = xml::without_controls(text, &mut findings);
            let tree = xml::parse(&text, &mut findings)?;
            if detect::is_rdf_xml(&tree) {
                drop(tree);
                Document::Rdf(rdf::rdf_xml(&text, base_iri, &mut findings)?)
            } else {
                Document::Tree(tree)
            }
        }
        Some(Syntax::Json) => {
            let (tree, strict) = json::parse(text, &mut findings)?;
            if detect::is_json_ld(&tree) {
                let text = strict.then_some(text);
                Document::Rdf(rdf::json_ld(text, &tree, base_iri, &mut findings)?)
            } else {
                Document::Tree(tree)
            }
        }
        Some(Syntax::Yaml) => Document::Tree(yaml::parse(text)?),
        None if text.trim().is_empty() => return Err(ReadError::other("the file is empty")),
        None => {
            return Err(ReadError::other("this is not XML, JSON, YAML or RDF")
                .hint("docs/formats.md lists the formats that can be read"));
        }
    };
    Ok(Read { document, findings })
}

fn warning(message: impl Into<String>, line: u32) -> Finding {
    Finding::new(Severity::Warning, message, line)
}
