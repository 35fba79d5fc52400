//! The answer to a query, as a page shows it.

use oxrdf::Term;
use oxrdf::vocab::xsd;
use serde_json::{Value, json};
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput as Parsed};

use super::terms;
use crate::http::{ApiError, Call, Result};
use crate::projection::graph::{Format, Formats, Query};
use crate::rdf::Names;
use crate::rdf::vocab::namespace;

const MAX_ROWS: usize = 1000;
const MAX_BYTES: usize = 4 << 20;

/// The first rows of the answer. The query is stopped once there are enough.
pub(super) fn of(call: &Call, query: Query) -> Result<Value> {
    let service = &call.service;
    let query =
        Query { formats: Formats { rows: Some(Format::Tsv), graph: Some(Format::Tsv) }, ..query };
    let base = query.base_url.clone();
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
            let (iri, path) = (node.as_str(), terms::path_of(node.as_str(), &base));
            // The name of a class or a property is not meant to be visited.
            let text = names.iri(iri);
            let is_outside = text.starts_with('<') && path.starts_with("/sparql");
            json!({"iri": iri, "text": text.trim_matches(['<', '>']), "path": path, "is_outside": is_outside})
        }
        Some(Term::Literal(literal)) => {
            let is_number = literal.datatype().as_str().starts_with(namespace!(xsd))
                && literal.datatype() != xsd::STRING
                && literal.value().parse::<f64>().is_ok_and(f64::is_finite);
            json!({"text": literal.value(), "language": literal.language(), "is_number": is_number})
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
