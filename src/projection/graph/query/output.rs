//! Writing the rows or the triples of an answer.

use std::io::{self, Write};

use oxrdf::{GraphName, Literal, Term, Triple, Variable};
use sparesults::QueryResultsSerializer;

use super::format::{Format, Syntax};
use super::request::Error;
use crate::value::text::inert;
use crate::write::{RdfWriter, xml_safe_term};
use oxrdf::vocab::xsd;

pub(crate) struct RowWriter<W: Write> {
    serializer: sparesults::WriterSolutionsSerializer<W>,
    variables: Vec<Variable>,
    /// Gives another term for one that the format must not hold as it is.
    make_safe: fn(&Term) -> Option<Term>,
}

impl<W: Write> RowWriter<W> {
    pub fn new(format: Format, variables: Vec<Variable>, mut out: W) -> io::Result<Self> {
        let Syntax::Rows(syntax) = format.syntax() else {
            return Err(io::Error::other(Error::NoFormatForRows));
        };
        let make_safe = match format {
            Format::Xml => xml_safe_term,
            Format::Spreadsheet => inert_term,
            _ => |_: &Term| None,
        };
        if format == Format::Spreadsheet {
            // Without the byte order mark, Excel reads UTF-8 as the local code page.
            out.write_all("\u{feff}".as_bytes())?;
        }
        let serializer = QueryResultsSerializer::from_format(syntax)
            .serialize_solutions_to_writer(out, variables.clone())?;
        Ok(Self { serializer, variables, make_safe })
    }

    pub fn add(&mut self, row: &[Option<Term>]) -> io::Result<()> {
        let safe: Vec<_> = row.iter().map(|term| term.as_ref().and_then(self.make_safe)).collect();
        let terms = row.iter().zip(&safe).map(|(term, safe)| safe.as_ref().or(term.as_ref()));
        self.serializer.serialize(
            self.variables.iter().zip(terms).filter_map(|(variable, term)| Some((variable, term?))),
        )
    }

    pub fn finish(self) -> io::Result<()> {
        self.serializer.finish().map(drop)
    }
}

/// A graph in an RDF syntax, or as a row for each triple.
pub(crate) enum GraphWriter<W: Write> {
    Rdf(Box<RdfWriter<W>>),
    Rows(RowWriter<W>),
}

impl<W: Write> GraphWriter<W> {
    pub fn new(format: Format, out: W) -> io::Result<Self> {
        let variables = ["subject", "predicate", "object"].map(Variable::new_unchecked);
        Ok(match format.syntax() {
            Syntax::Graph(syntax) => Self::Rdf(Box::new(RdfWriter::new(syntax, out)?)),
            Syntax::Rows(_) => Self::Rows(RowWriter::new(format, variables.into(), out)?),
        })
    }

    pub fn add(&mut self, triple: Triple) -> io::Result<()> {
        match self {
            Self::Rdf(writer) => writer.quad(triple.in_graph(GraphName::DefaultGraph)),
            Self::Rows(writer) => writer
                .add(&[triple.subject.into(), triple.predicate.into(), triple.object].map(Some)),
        }
    }

    pub fn finish(self) -> io::Result<()> {
        match self {
            Self::Rdf(writer) => writer.finish().map(drop),
            Self::Rows(writer) => writer.finish(),
        }
    }
}

/// A number stays one, also if it is negative. Where a spreadsheet parts cells at semicolons or tabs, each begins another.
fn inert_term(term: &Term) -> Option<Term> {
    let text = match term {
        Term::Literal(value)
            if value.datatype() != xsd::STRING && value.value().parse::<f64>().is_ok() =>
        {
            return None;
        }
        Term::Literal(value) => value.value(),
        Term::NamedNode(node) => node.as_str(),
        Term::BlankNode(_) => return None,
    };
    let safe: String = text.split_inclusive([';', '\t']).map(inert).collect();
    (safe != text).then(|| Literal::from(safe).into())
}
