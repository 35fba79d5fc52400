//! Turtle, N-Triples, TriG and N-Quads. Sophia reads them, being the quickest; oxttl explains a fault.

use std::io::BufRead;
use std::rc::Rc;

use oxttl::{NQuadsParser, TriGParser, TurtleSyntaxError};
use sophia_api::parser::{QuadParser, TripleParser};
use sophia_api::source::{QuadSource, TripleSource};
use sophia_api::term::{Term, TermKind};
use sophia_iri::resolve::BaseIriRef;
use sophia_turtle::parser::{nq, trig, turtle};

use super::line_by_line::{LineByLine, Progress};
use super::{Quad, RdfDocument, bad_base, mend};
use crate::rdf::vocab::PREFIXES;
use crate::rdf::{TermId, Terms};
use crate::read::ReadError;
use crate::value::finding::Finding;

pub(in crate::read) fn turtle(
    text: &str,
    base_iri: &str,
    findings: &mut Vec<Finding>,
) -> Result<RdfDocument, ReadError> {
    let base = BaseIriRef::new(Box::from(base_iri)).map_err(bad_base)?;
    parse(text, &base).or_else(|fault| match mend::turtle(text) {
        Some((mended, warnings)) => {
            findings.extend(warnings);
            parse(&mended, &base).map_err(|fault| explain(&mended, base_iri, fault))
        }
        None => Err(explain(text, base_iri, fault)),
    })
}

/// Reads clean Turtle of about `size` bytes without holding all its text. `None` for anything else.
pub(in crate::read) fn clean_turtle(
    source: impl BufRead,
    size: usize,
    base_iri: &str,
) -> Option<RdfDocument> {
    let base = BaseIriRef::new(Box::from(base_iri)).ok()?;
    as_turtle(LineByLine::new(source).unchecked(), size, base).ok()
}

fn as_turtle(
    input: LineByLine<impl BufRead>,
    size: usize,
    base: BaseIriRef<Box<str>>,
) -> Result<RdfDocument, ReadError> {
    attempt(input, size, |input, sink| {
        let mut source = turtle::TurtleParser::new().with_base(Some(base)).parse(input);
        source.try_for_each_triple(|triple| sink.add(triple, None)).map_err(|e| e.to_string())
    })
}

/// Tries each syntax. The fault is that of the one that got furthest.
fn parse(text: &str, base: &BaseIriRef<Box<str>>) -> Result<RdfDocument, ReadError> {
    let input = || LineByLine::new(text.as_bytes());
    let as_turtle = as_turtle(input(), text.len(), base.clone());
    let Err(first) = as_turtle else { return as_turtle };
    let as_trig = attempt(input(), text.len(), |input, sink| {
        let mut source = trig::TriGParser::new().with_base(Some(base.clone())).parse(input);
        source
            .try_for_each_quad(|(triple, graph)| sink.add(triple, graph))
            .map_err(|e| e.to_string())
    });
    let Err(second) = as_trig else { return as_trig };
    attempt(input(), text.len(), |input, sink| {
        let mut source = nq::NQuadsParser::new().parse(input);
        source
            .try_for_each_quad(|(triple, graph)| sink.add(triple, graph))
            .map_err(|e| e.to_string())
    })
    .map_err(|third| {
        [third, second].into_iter().fold(first, |a, b| if b.line > a.line { b } else { a })
    })
}

fn attempt<R: BufRead>(
    input: LineByLine<R>,
    size: usize,
    run: impl FnOnce(LineByLine<R>, &mut Sink) -> Result<(), String>,
) -> Result<RdfDocument, ReadError> {
    // Room that is never written to takes no memory, whereas growing would hold two copies.
    let size = size.min(256 << 20);
    let (terms, quads) = (Terms::with_room_for(size), Vec::with_capacity(size / 32));
    let document = RdfDocument { terms, quads, ..RdfDocument::default() };
    let mut sink = Sink { progress: input.progress(), document, last_line: 0, recent: [None; 2] };
    run(input, &mut sink)
        .map_err(|cause| ReadError::on_line(sink.progress.place.get().line, 0, cause))?;
    let mut document = RdfDocument { prefixes: sink.progress.prefixes(), ..sink.document };
    date_back_to_opening(&mut document);
    Ok(document)
}

struct Sink {
    progress: Rc<Progress>,
    document: RdfDocument,
    last_line: u32,
    /// The last subject and predicate, which the next triple often repeats.
    recent: [Option<TermId>; 2],
}

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Unsupported(String);

impl Sink {
    fn add<T: Term>(&mut self, triple: [T; 3], graph: Option<T>) -> Result<(), Unsupported> {
        let terms = &mut self.document.terms;
        let [subject, predicate, object] = &triple;
        let subject = intern(terms, subject, self.recent[0])?;
        let predicate = intern(terms, predicate, self.recent[1])?;
        let object = intern(terms, object, None)?;
        let graph = graph.map(|graph| intern(terms, &graph, None)).transpose()?;
        self.recent = [Some(subject), Some(predicate)];
        let line = self.line_of(object);
        self.document.quads.push(Quad { triple: [subject, predicate, object], graph, line });
        Ok(())
    }

    /// A triple comes when the token after it is seen, which may be on a later line than its value.
    fn line_of(&mut self, object: TermId) -> u32 {
        let (place, terms) = (self.progress.place.get(), &self.document.terms);
        if std::mem::replace(&mut self.last_line, place.line) == place.line {
            place.line
        } else if place.opens_with_punctuation {
            place.previous.max(1)
        } else if place.has_long_quotes && terms.is_literal(object) {
            place.line.saturating_sub(terms.lexical(object).matches('\n').count() as u32).max(1)
        } else {
            place.line
        }
    }
}

fn intern(
    terms: &mut Terms,
    term: &impl Term,
    likely: Option<TermId>,
) -> Result<TermId, Unsupported> {
    let unsupported =
        |what: &str| Unsupported(format!("{what} are RDF 1.2, which is not supported"));
    match term.kind() {
        TermKind::Iri => {
            let iri = term.iri().ok_or_else(|| unsupported("such terms"))?;
            if let Some(id) =
                likely.filter(|&id| terms.lexical(id) == iri.as_str() && terms.is_iri(id))
            {
                return Ok(id);
            }
            let known = terms.len();
            let id = terms.iri(iri.as_str());
            if terms.len() > known {
                oxiri::Iri::parse(iri.as_str())
                    .map_err(|error| Unsupported(format!("<{}>: {error}", iri.as_str())))?;
            }
            Ok(id)
        }
        TermKind::BlankNode => {
            Ok(terms.blank(&term.bnode_id().ok_or_else(|| unsupported("such terms"))?))
        }
        TermKind::Literal if term.base_direction().is_some() => Err(unsupported("base directions")),
        TermKind::Literal => {
            let text = term.lexical_form().unwrap_or_else(|| "".into());
            Ok(match (term.language_tag(), term.datatype()) {
                (Some(tag), _) if tag.bytes().any(|byte| byte.is_ascii_uppercase()) => {
                    terms.tagged(&text, &tag.to_ascii_lowercase())
                }
                (Some(tag), _) => terms.tagged(&text, &tag),
                (None, Some(datatype)) => terms.typed(&text, &datatype),
                (None, None) => terms.text(&text),
            })
        }
        TermKind::Triple | TermKind::Variable => Err(unsupported("triple terms")),
    }
}

/// The triple that leads to `[ ... ]` comes at its end, but belongs where it starts.
fn date_back_to_opening(document: &mut RdfDocument) {
    let mut first_lines = vec![u32::MAX; document.terms.len()];
    for Quad { triple: [subject, _, object], line, .. } in &mut document.quads {
        if document.terms.is_blank(*object) {
            *line = first_lines[object.index()].min(*line);
        }
        first_lines[subject.index()] = first_lines[subject.index()].min(*line);
    }
}

fn explain(text: &str, base_iri: &str, fault: ReadError) -> ReadError {
    let place = |error: &TurtleSyntaxError| error.location().start.offset;
    let trig = TriGParser::new().with_base_iri(base_iri).unwrap_or_default();
    let as_trig = trig.for_slice(text).find_map(Result::err);
    let as_quads = NQuadsParser::new().for_slice(text).find_map(Result::err);
    let error = match as_trig.zip(as_quads) {
        Some((trig, quads)) if !fault.cause.contains("RDF 1.2") => {
            if quads.location().start.line > trig.location().start.line { quads } else { trig }
        }
        _ => return fault,
    };
    let offset = text.floor_char_boundary(place(&error) as usize);
    let cause = error.message().lines().next().unwrap_or_default();
    let mut cause: String = cause.chars().take(160).collect();
    if let Some(first) = cause.get_mut(..1).filter(|_| !error.message().starts_with("IRI")) {
        first.make_ascii_lowercase();
    }
    let hint = hint(text, offset, &cause);
    ReadError::at(text, offset, cause).hint(hint)
}

fn hint(text: &str, offset: usize, cause: &str) -> String {
    let (before, after) = text.split_at(offset);
    let start = before.rfind('\n').map_or(0, |at| at + 1);
    let line = text[start..].lines().next().unwrap_or_default();
    if cause.contains("prefix") && cause.contains("declared") {
        let prefix = after.split(':').next().unwrap_or_default();
        let declared = Progress::after(text).prefixes();
        let names = declared.iter().map(|(name, _)| (name, name));
        return match (
            PREFIXES.iter().find(|(name, _)| *name == prefix),
            crate::value::text::nearest(prefix, names),
        ) {
            (Some((_, namespace)), _) => format!("add `@prefix {prefix}: <{namespace}> .` above"),
            (None, Some((name, likeness))) if likeness > 0.7 => {
                format!("write {name}: if that was meant, or declare `@prefix {prefix}: <...> .`")
            }
            _ => format!("declare it above with `@prefix {prefix}: <...> .`"),
        };
    }
    let quotes = line.matches('"').count() - line.matches("\\\"").count();
    let hint = if line.contains(['“', '”', '‘', '’'])
        && (quotes < 2 || after.starts_with(['“', '”', '‘', '’']))
    {
        "replace the curly quotation marks with straight ones"
    } else if quotes % 2 == 1 && !line.contains("\"\"\"") {
        "close the string on this line, or put text of several lines between \"\"\" and \"\"\""
    } else if quotes > 2 && before.trim_end().ends_with('"') {
        "write a quotation mark inside a string as \\\""
    } else if cause.contains("escape") {
        "write a backslash inside a string as \\\\"
    } else if before.trim_end().rsplit('\n').take(2).any(|line| line.trim_start().starts_with("[]"))
    {
        "remove the stray [] before the subject"
    } else if after.trim().is_empty() {
        "the last statement is not finished; the file may be cut short"
    } else {
        "check that the statement before ends in a full stop, and each of its properties in a semicolon"
    };
    hint.to_owned()
}
