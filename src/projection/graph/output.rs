//! Writing the rows or the triples of an answer.

use std::io::{self, Write};

use oxrdf::{GraphName, Term, Triple, Variable};
use sparesults::{QueryResultsFormat, QueryResultsSerializer};

use super::format::Syntax;
use crate::write::{RdfWriter, xml_safe_term};

pub(super) struct RowWriter<W: Write> {
    serializer: sparesults::WriterSolutionsSerializer<W>,
    variables: Vec<Variable>,
    is_xml: bool,
}

impl<W: Write> RowWriter<W> {
    pub fn new(format: QueryResultsFormat, variables: Vec<Variable>, out: W) -> io::Result<Self> {
        let serializer = QueryResultsSerializer::from_format(format)
            .serialize_solutions_to_writer(out, variables.clone())?;
        Ok(Self { serializer, variables, is_xml: format == QueryResultsFormat::Xml })
    }

    pub fn add(&mut self, row: &[Option<Term>]) -> io::Result<()> {
        let safe: Vec<_> = row
            .iter()
            .map(|term| term.as_ref().filter(|_| self.is_xml).and_then(xml_safe_term))
            .collect();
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
pub(super) enum GraphWriter<W: Write> {
    Rdf(Box<RdfWriter<W>>),
    Rows(RowWriter<W>),
}

impl<W: Write> GraphWriter<W> {
    pub fn new(syntax: Syntax, out: W) -> io::Result<Self> {
        let variables = ["subject", "predicate", "object"].map(Variable::new_unchecked);
        Ok(match syntax {
            Syntax::Graph(syntax) => Self::Rdf(Box::new(RdfWriter::new(syntax, out)?)),
            Syntax::Rows(format) => Self::Rows(RowWriter::new(format, variables.into(), out)?),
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
