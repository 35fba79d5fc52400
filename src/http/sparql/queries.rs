//! `/queries`: the named queries.

use serde_json::json;

use super::editor;
use super::endpoint;
use crate::catalogue::NamedQuery;
use crate::http::{Call, Reply, Result};
use crate::projection::graph::Query;

pub(crate) fn list(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let queries = NamedQuery::all(&snapshot.rules.assets)?;
        let reply = match call.accept().prefers_page() {
            true => call.page("queries", snapshot, json!({"queries": queries}))?,
            false => Reply::json(&queries)?,
        };
        Ok(reply.negotiated())
    })
}

pub(crate) fn run(call: &Call) -> Result<Reply> {
    let ((rules, base), given) =
        (call.service.catalogue.setup()?, call.parameters_but(&["format"]));
    let named = NamedQuery::find(&rules.assets, call.placeholder(0))?;
    let formats = endpoint::formats(call, call.parameter("format"));
    let query =
        Query { text: named.text.clone(), base_url: base.to_string(), formats, ..Query::default() };
    if call.is_browser() {
        return editor::show(call, Some(query), Some(&given));
    }
    let bindings = call.snapshot(|snapshot| Ok(named.bind(&given, snapshot)?))?;
    Ok(Reply::Query(Box::new(Query { bindings, ..query })))
}
