//! `/`: the catalogue itself, as a page or in DCAT.

use serde_json::json;

use super::feeds;
use crate::http::{Call, Reply, Result};
use crate::write::Format;

pub(crate) fn get(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let reply = match call.format(None, Format::rdf())? {
            Some(format) => {
                Reply::content(format.media_type(), feeds::dcat(call, snapshot, format)?)
            }
            None => {
                let recent: Vec<_> =
                    snapshot.recent(12)?.iter().map(|row| snapshot.entry(row)).collect();
                call.page(
                    "home",
                    snapshot,
                    json!({"kinds": snapshot.count_by_kind()?, "recent": recent}),
                )?
            }
        };
        Ok(reply.negotiated())
    })
}
