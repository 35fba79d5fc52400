//! `/queries`: the named queries.

use serde_json::json;

use super::{Call, Reply, Result, sparql};
use crate::graph::Query;
use crate::named_query::NamedQuery;

pub(super) fn list(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let queries = NamedQuery::all(&snapshot.rules.assets)?;
        let reply = match call.accept().prefers_page() {
            true => call.page("queries", snapshot, json!({"queries": queries}))?,
            false => Reply::json(&queries)?,
        };
        Ok(reply.negotiated())
    })
}

pub(super) fn run(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let named = NamedQuery::find(&snapshot.rules.assets, call.placeholder(0))?;
        Ok(Reply::Query(Box::new(Query {
            bindings: named.bind(&call.parameters_but(&["format"]), snapshot)?,
            text: named.text,
            base_url: snapshot.base.to_string(),
            formats: sparql::formats(call, call.parameter("format")),
            ..Query::default()
        })))
    })
}
