//! The page on which a query is written and run.

use axum::http::StatusCode;
use serde_json::{Value, json};

use super::table;
use crate::catalogue::{NamedQuery, Snapshot};
use crate::http::{ApiError, Call, Reply, Result};
use crate::projection::graph::Query;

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

/// The values for a query's parameters. `None` unless the editor's form or a client has asked for those.
pub(super) fn given(fields: &[(String, String)]) -> Option<Vec<(String, String)>> {
    let values = fields.iter().filter_map(|(name, value)| {
        Some((name.strip_prefix(PARAMETER)?.to_owned(), value.clone()))
    });
    let values: Vec<_> = values.collect();
    (!values.is_empty() || fields.iter().any(|(name, _)| name == "example")).then_some(values)
}

/// Only the text says which parameters there are, so the values for one that it has replaced are dropped.
pub(super) fn bound(
    call: &Call,
    query: Query,
    given: Option<&[(String, String)]>,
) -> Result<Query> {
    let Some(given) = given else { return Ok(query) };
    let (typed, mut given) = (NamedQuery::typed(&query.text)?, given.to_vec());
    given.retain(|(name, _)| typed.parameters.iter().any(|parameter| parameter.name == *name));
    let bindings = call.snapshot(|snapshot| Ok(typed.bind(&given, snapshot)?))?;
    Ok(Query { bindings, ..query })
}

/// The editor, with the answer to `query` if there is one.
pub(super) fn show(
    call: &Call,
    query: Option<Query>,
    given: Option<&[(String, String)]>,
) -> Result<Reply> {
    let (rules, _) = call.service.catalogue.setup()?;
    let examples = NamedQuery::all(&rules.assets)?;
    let chosen = examples.iter().find(|known| Some(known.name.as_str()) == call.value("example"));
    let text = query.as_ref().map(|query| &query.text).or(chosen.map(|named| &named.text));
    let text = text.map_or(FIRST_QUERY, String::as_str).to_owned();
    // A browser sends each line's end as two characters.
    let example = examples.iter().find(|known| known.text.trim().lines().eq(text.trim().lines()));
    let is_run = query.is_some();
    let mut values = json!({
        "query": text, "examples": examples, "example": example, "is_bound": given.is_some(),
    });
    let mut status = StatusCode::OK;
    match query.map(|query| table::of(call, bound(call, query, given)?)).transpose() {
        Ok(table) => values["table"] = table.into(),
        Err(error) => (status, values["fault"]) = (error.status, error.to_json()),
    }
    call.snapshot(|snapshot| {
        values["parameters"] = fields(&text, given.unwrap_or_default(), is_run, snapshot);
        Ok(call.page("sparql", snapshot, values)?.status(status).negotiated())
    })
}

/// Each parameter with its value and, once the query has been run, with what is wrong with that.
fn fields(text: &str, given: &[(String, String)], is_run: bool, snapshot: Snapshot<'_>) -> Value {
    let parameters = NamedQuery::typed(text).map(|typed| typed.parameters).unwrap_or_default();
    let fields = parameters.iter().map(|parameter| {
        let value = parameter.value_in(given);
        let fault = match value.filter(|_| is_run) {
            Some(value) => {
                parameter.term(value, snapshot).err().map(|it| ApiError::from(it).detail)
            }
            None => (is_run && parameter.required).then(|| "This needs a value".to_owned()),
        };
        let mut field = json!(parameter);
        (field["value"], field["fault"]) = (value.into(), fault.into());
        field
    });
    fields.collect()
}
