//! `/duplicates`, and merging them.

use serde_json::json;

use super::named_records;
use crate::http::{ApiError, Call, Reply, Result};

const PAGE: usize = 200;

pub(crate) fn list(call: &Call) -> Result<Reply> {
    let offset = call.number("offset")?.unwrap_or(0) as usize;
    call.snapshot(|snapshot| {
        let all = snapshot.duplicates()?;
        let next = (offset + PAGE < all.len())
            .then(|| format!("{}/duplicates?offset={}", snapshot.base, offset + PAGE));
        let results: Vec<_> = all.iter().skip(offset).take(PAGE).collect();
        call.page_or_data(
            "duplicates",
            snapshot,
            json!({"total": all.len(), "results": results, "next": next}),
        )
    })
}

pub(crate) fn merge(call: &Call) -> Result<Reply> {
    let (kept, duplicates) = (call.record_id()?, named_records(call, "duplicate")?);
    if duplicates.is_empty() {
        return Err(ApiError::invalid(
            "Name each `duplicate` that is to be merged into this record.",
        ));
    }
    call.service.catalogue.merge(&kept, &duplicates, &call.intent_of_actor())?;
    call.done(&format!("/id/{kept}"))
}

pub(crate) fn unmerge(call: &Call) -> Result<Reply> {
    let duplicate = call.record_id()?;
    call.service.catalogue.unmerge(&duplicate, &call.intent_of_actor())?;
    call.done(&format!("/id/{duplicate}"))
}
