//! A query as its sender states it, its limits, and the ways in which it can fail.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::format::Formats;

pub(crate) const MEGABYTE: u64 = 1 << 20;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Query {
    pub text: String,
    /// The catalogue's base URL, without a final slash.
    pub base_url: String,
    /// With `named_graphs`, replaces the query's own `FROM` and `FROM NAMED` unless both are empty.
    pub default_graphs: Vec<String>,
    pub named_graphs: Vec<String>,
    /// Names of variables, each with the term (in N-Triples syntax) that takes its place.
    pub bindings: Vec<(String, String)>,
    pub formats: Formats,
    /// The words of each `fw:matches`, with what they find.
    pub matches: Vec<(String, Matches)>,
}

/// The IRI and the score of each record that some words find.
pub(crate) type Matches = Vec<(String, f32)>;

/// What one query may use.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Limits {
    /// From the request to the last byte of the answer.
    pub time: Duration,
    /// Working memory, shared by the queries that run at one time.
    pub memory_megabytes: u64,
    pub text_bytes: usize,
    /// How deep brackets may nest.
    pub nesting: usize,
    /// Whether more queries will follow, so that it pays to keep in memory what this one reads.
    pub keeps_tables: bool,
}

impl Limits {
    /// The memory for what is kept between queries: an eighth of their working memory.
    pub(crate) fn table_bytes(self) -> usize {
        if self.keeps_tables {
            self.memory_megabytes.saturating_mul(MEGABYTE / 8) as usize
        } else {
            0
        }
    }
}

#[derive(Clone, Debug, PartialEq, thiserror::Error, Serialize, Deserialize)]
pub(crate) enum Error {
    #[error("the query has an error at line {line}, column {column}: {cause}")]
    Syntax { line: usize, column: usize, cause: String },
    /// The query asks for something that is never done.
    #[error("{0}")]
    Refused(String),
    #[error(
        "this is an update, not a query; curators run one with `fairweave update`, or POST it to /sparql as `update`"
    )]
    Update,
    #[error("the query is longer than the limit of {0} bytes (the setting query-length)")]
    TooLong(usize),
    #[error("SELECT and ASK give rows, which the requested format cannot hold")]
    NoFormatForRows,
    #[error("CONSTRUCT and DESCRIBE give a graph, which the requested format cannot hold")]
    NoFormatForGraph,
    #[error(
        "the query was stopped at the time limit of {} s (the setting query-timeout); \
         narrow its patterns or add a LIMIT",
        .0.as_secs_f64()
    )]
    TimedOut(Duration),
    #[error(
        "the query was stopped at the memory limit of {0} MB (the setting query-memory); \
         sort, group or join fewer rows"
    )]
    OutOfMemory(u64),
    #[error("the graph store is still catching up with the catalogue; try again shortly")]
    Behind,
    #[error("the graph store is unavailable: {0}")]
    Unavailable(String),
    #[error("the query failed: {0}")]
    Failed(String),
}

impl Error {
    pub(crate) fn unknown_function(name: &oxrdf::NamedNode) -> Self {
        Self::Refused(format!(
            "the function {name} is not known; see docs/sparql.md for those that are"
        ))
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| Self::Failed(error.to_string()))
    }
}
