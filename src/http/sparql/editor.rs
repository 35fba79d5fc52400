//! The page on which a query is written, and its answer shown as a table.

use axum::http::StatusCode;
use oxrdf::Term;
use serde_json::{Value, json};
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput as Parsed};

use crate::catalogue::NamedQuery;
use crate::http::{ApiError, Call, Reply, Result};
use crate::projection::graph::{Format, Formats, Query};
use crate::rdf::Names;

const MAX_ROWS: usize = 1000;
const MAX_BYTES: usize = 4 << 20;
const FIRST_QUERY: &str =
    "SELECT ?dataset ?title WHERE {\n  ?dataset a dcat:Dataset ; dct:title ?title .\n}\nLIMIT 20";
/// Before the name of a named query's parameter, in the form.
const PARAMETER: &str = "param.";

impl Call {
    pub fn is_browser(&self) -> bool {
        self.wants_page() && (self.parameter("format").is_some() || self.has_browsers_accept())
    }

    /// Java's default `Accept` prefers HTML too, and only browsers add XHTML.
    pub fn has_browsers_accept(&self) -> bool {
        self.header("accept").is_some_and(|all| all.contains("xhtml"))
    }
}

/// The editor as a request for `/sparql` leaves it. `query` holds what that asks to run.
pub(crate) fn page(
    call: &Call,
    query: Option<Query>,
    fields: &[(String, String)],
) -> Result<Reply> {
    let example = fields.iter().rfind(|(name, _)| name == "example").map(|(_, name)| name.as_str());
    let given = fields.iter().filter_map(|(name, value)| {
        Some((name.strip_prefix(PARAMETER)?.to_owned(), value.clone()))
    });
    show(call, query, example, &given.collect::<Vec<_>>())
}

/// `given` holds the values for the parameters of `example`.
pub(crate) fn show(
    call: &Call,
    query: Option<Query>,
    example: Option<&str>,
    given: &[(String, String)],
) -> Result<Reply> {
    let (rules, _) = call.service.catalogue.setup()?;
    let examples = NamedQuery::all(&rules.assets)?;
    let example = example.and_then(|name| examples.iter().find(|known| known.name == name));
    let text = query.as_ref().map(|query| &query.text).or(example.map(|named| &named.text));
    let mut values = json!({
        "query": text.map_or(FIRST_QUERY, String::as_str), "examples": examples, "example": example,
        "given": Value::from_iter(given.iter().cloned()),
    });
    let run = |mut query: Query| {
        if let Some(named) = example {
            query.bindings = call.snapshot(|snapshot| Ok(named.bind(given, snapshot)?))?;
        }
        table(
            call,
            Query {
                formats: Formats { rows: Some(Format::Tsv), graph: Some(Format::Tsv) },
                ..query
            },
        )
    };
    let mut status = StatusCode::OK;
    match query.map(run).transpose() {
        Ok(table) => values["table"] = table.into(),
        Err(error) => (status, values["fault"]) = (error.status, error.to_json()),
    }
    call.snapshot(|snapshot| Ok(call.page("sparql", snapshot, values)?.status(status).negotiated()))
}

/// The first rows of the answer. The query is stopped once there are enough.
fn table(call: &Call, query: Query) -> Result<Value> {
    let service = &call.service;
    let query = service.catalogue.with_matches(query, service.limits)?;
    let (mut answer, mut text, mut lines) =
        (service.graph.query(query, service.limits, &|| false)?, Vec::new(), 0);
    let mut is_whole = true;
    for piece in answer.by_ref() {
        let piece = piece?;
        lines += memchr::memchr_iter(b'\n', &piece).count();
        text.extend(piece);
        if lines > MAX_ROWS + 1 || text.len() > MAX_BYTES {
            text.truncate(memchr::memrchr(b'\n', &text).map_or(0, |end| end + 1));
            is_whole = false;
            break;
        }
    }
    let unreadable = |error| ApiError::from(anyhow::anyhow!("an answer cannot be read: {error}"));
    let rows = match QueryResultsParser::from_format(QueryResultsFormat::Tsv)
        .for_slice(&text)
        .map_err(unreadable)?
    {
        Parsed::Boolean(answer) => return Ok(json!({"boolean": answer})),
        Parsed::Solutions(rows) => rows,
    };
    let (names, columns) = (
        Names::default(),
        Value::from_iter(rows.variables().iter().map(|variable| variable.as_str())),
    );
    let cell = |term: &Option<Term>| match term {
        Some(Term::NamedNode(node)) => {
            json!({"iri": node.as_str(), "text": names.iri(node.as_str()).trim_matches(['<', '>'])})
        }
        Some(Term::Literal(literal)) => {
            json!({"text": literal.value(), "language": literal.language()})
        }
        other => json!({"text": other.as_ref().map(Term::to_string).unwrap_or_default()}),
    };
    let mut rows: Vec<Value> = rows
        .map(|row| Ok(row.map_err(unreadable)?.values().iter().map(cell).collect()))
        .collect::<Result<_>>()?;
    is_whole &= rows.len() <= MAX_ROWS;
    rows.truncate(MAX_ROWS);
    Ok(json!({"columns": columns, "rows": rows, "is_whole": is_whole}))
}
