//! The syntaxes in which a query can be answered.

use serde::{Deserialize, Serialize};
use sparesults::QueryResultsFormat;

use crate::write;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Format {
    Json,
    Xml,
    Csv,
    /// CSV in which no cell is a formula.
    Spreadsheet,
    Tsv,
    Turtle,
    NTriples,
    RdfXml,
    JsonLd,
    NQuads,
    TriG,
}

/// The serialiser behind a [`Format`].
#[derive(Clone, Copy)]
pub(crate) enum Syntax {
    Rows(QueryResultsFormat),
    Graph(write::Syntax),
}

impl Format {
    /// The formats of `SELECT` and `ASK`, the default first.
    pub const ROWS: [Self; 4] = [Self::Json, Self::Xml, Self::Csv, Self::Tsv];
    /// The formats of `CONSTRUCT` and `DESCRIBE`, the default first.
    pub const GRAPHS: [Self; 6] =
        [Self::Turtle, Self::NTriples, Self::RdfXml, Self::JsonLd, Self::NQuads, Self::TriG];

    /// The value of a `Content-Type` header.
    pub fn content_type(self) -> &'static str {
        match self {
            Self::Json => "application/sparql-results+json",
            Self::Xml => "application/sparql-results+xml",
            Self::Csv | Self::Spreadsheet => "text/csv; charset=utf-8",
            Self::Tsv => "text/tab-separated-values; charset=utf-8",
            Self::Turtle => "text/turtle; charset=utf-8",
            Self::NTriples => "application/n-triples",
            Self::RdfXml => "application/rdf+xml",
            Self::JsonLd => "application/ld+json",
            Self::NQuads => "application/n-quads",
            Self::TriG => "application/trig",
        }
    }

    /// Its own media type, and others by which clients ask for it.
    pub fn media_types(self) -> impl Iterator<Item = &'static str> {
        let others: &[&str] = match self {
            Self::Json | Self::JsonLd => &["application/json"],
            Self::Xml | Self::RdfXml => &["application/xml", "text/xml"],
            Self::Turtle => {
                &["application/x-turtle", "application/turtle", "text/n3", "text/rdf+n3"]
            }
            Self::NTriples => &["text/plain"],
            _ => &[],
        };
        self.content_type().split(';').take(1).chain(others.iter().copied())
    }

    /// Whether `name`, such as `csv` or `json-ld`, or a media type, asks for this format.
    pub fn answers_to(self, name: &str) -> bool {
        let names: &[&str] = match self {
            Self::Json => &["json"],
            Self::Xml => &["xml"],
            Self::Csv | Self::Spreadsheet => &["csv"],
            Self::Tsv => &["tsv"],
            Self::Turtle => &["turtle", "ttl", "n3"],
            Self::NTriples => &["ntriples", "nt"],
            Self::RdfXml => &["rdfxml", "rdf", "xml"],
            Self::JsonLd => &["jsonld", "json-ld", "json"],
            Self::NQuads => &["nquads", "nq"],
            Self::TriG => &["trig"],
        };
        names
            .iter()
            .copied()
            .chain(self.media_types())
            .any(|known| known.eq_ignore_ascii_case(name))
    }

    /// The W3C's IRI for the format.
    pub fn iri(self) -> &'static str {
        match self.syntax() {
            Syntax::Rows(format) => format.iri(),
            Syntax::Graph(syntax) => syntax.format().iri(),
        }
    }

    pub(crate) fn syntax(self) -> Syntax {
        match self {
            Self::Json => Syntax::Rows(QueryResultsFormat::Json),
            Self::Xml => Syntax::Rows(QueryResultsFormat::Xml),
            Self::Csv | Self::Spreadsheet => Syntax::Rows(QueryResultsFormat::Csv),
            Self::Tsv => Syntax::Rows(QueryResultsFormat::Tsv),
            Self::Turtle => Syntax::Graph(write::Syntax::Turtle),
            Self::NTriples => Syntax::Graph(write::Syntax::NTriples),
            Self::RdfXml => Syntax::Graph(write::Syntax::RdfXml),
            Self::JsonLd => Syntax::Graph(write::Syntax::JsonLd),
            Self::NQuads => Syntax::Graph(write::Syntax::NQuads),
            Self::TriG => Syntax::Graph(write::Syntax::TriG),
        }
    }
}

/// The format wanted for each kind of answer, as only the store's owner parses the query.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Formats {
    /// For `SELECT` and `ASK`.
    pub rows: Option<Format>,
    /// For `CONSTRUCT` and `DESCRIBE`. A format of rows gives a row for each triple.
    pub graph: Option<Format>,
}
