//! The syntaxes in which a query can be answered.

use oxrdfio::{JsonLdProfileSet, RdfFormat};
use serde::{Deserialize, Serialize};
use sparesults::QueryResultsFormat;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Format {
    Json,
    Xml,
    Csv,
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
pub(super) enum Syntax {
    Rows(QueryResultsFormat),
    Graph(RdfFormat),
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
            Self::Csv => "text/csv; charset=utf-8",
            Self::Tsv => "text/tab-separated-values; charset=utf-8",
            Self::Turtle => "text/turtle; charset=utf-8",
            Self::NTriples => "application/n-triples",
            Self::RdfXml => "application/rdf+xml",
            Self::JsonLd => "application/ld+json",
            Self::NQuads => "application/n-quads",
            Self::TriG => "application/trig",
        }
    }

    /// The W3C's IRI for the format.
    pub fn iri(self) -> &'static str {
        match self.syntax() {
            Syntax::Rows(format) => format.iri(),
            Syntax::Graph(format) => format.iri(),
        }
    }

    pub(super) fn syntax(self) -> Syntax {
        match self {
            Self::Json => Syntax::Rows(QueryResultsFormat::Json),
            Self::Xml => Syntax::Rows(QueryResultsFormat::Xml),
            Self::Csv => Syntax::Rows(QueryResultsFormat::Csv),
            Self::Tsv => Syntax::Rows(QueryResultsFormat::Tsv),
            Self::Turtle => Syntax::Graph(RdfFormat::Turtle),
            Self::NTriples => Syntax::Graph(RdfFormat::NTriples),
            Self::RdfXml => Syntax::Graph(RdfFormat::RdfXml),
            Self::JsonLd => Syntax::Graph(RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() }),
            Self::NQuads => Syntax::Graph(RdfFormat::NQuads),
            Self::TriG => Syntax::Graph(RdfFormat::TriG),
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
