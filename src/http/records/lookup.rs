//! The record that a request names, as the caller may see it.

use axum::http::StatusCode;

use crate::catalogue::{RecordRow, State};
use crate::catalogue::{Resource, Snapshot};
use crate::http::{ApiError, Call, Result};
use crate::record::RecordId;
use crate::value::text::quote;

/// The record or tombstone with the id `name`, if the caller may know of it. A hidden one is like one that never was.
pub(crate) fn known(call: &Call, snapshot: Snapshot<'_>, name: &str) -> Result<RecordRow> {
    let row = name.parse::<RecordId>().ok().map(|id| snapshot.row(&id)).transpose()?.flatten();
    let row = row.filter(|row| call.audience(row).may_know_of(row));
    row.ok_or_else(|| ApiError::not_found(format!("No record has the id {}.", quote(name))))
}

/// Like [`known`], but a tombstone is an error.
pub(crate) fn visible(call: &Call, snapshot: Snapshot<'_>, name: &str) -> Result<RecordRow> {
    match known(call, snapshot, name)? {
        row if row.state.is_live() => Ok(row),
        row => {
            if let Some(kept) = snapshot.merged_into(&row.id)? {
                let location = format!(
                    "{}{}",
                    snapshot.base,
                    call.path.replacen(row.id.as_str(), kept.as_str(), 1)
                );
                let detail = format!("The record is a duplicate, and has been merged into {kept}.");
                return Err(
                    ApiError::new(StatusCode::MOVED_PERMANENTLY, detail).with("location", location)
                );
            }
            let named =
                row.title.as_deref().map(|title| format!(" {}", quote(title))).unwrap_or_default();
            Err(ApiError::new(
                StatusCode::GONE,
                format!("The record{named} was removed on {}.", row.modified),
            )
            .with("restorable", row.state == State::Removed && call.actor().may_publish(&row))
            .with("id", row.id.as_str())
            .with("identifier", snapshot.base.publish(row.key.lines().next().unwrap_or_default()))
            .with("record_title", row.title)
            .with("removed", row.modified))
        }
    }
}

/// The record with the id `name`, as the caller may see it.
pub(crate) fn current<'a>(call: &Call, snapshot: Snapshot<'a>, name: &str) -> Result<Resource<'a>> {
    let row = visible(call, snapshot, name)?;
    let audience = call.audience(&row);
    Ok(snapshot.resource(row, audience)?)
}

/// Like [`current`], without the links that lead to it, of which there may be thousands.
pub(crate) fn with_own_links<'a>(
    call: &Call,
    snapshot: Snapshot<'a>,
    name: &str,
) -> Result<Resource<'a>> {
    let row = visible(call, snapshot, name)?;
    let audience = call.audience(&row);
    Ok(snapshot.own_resource(row, audience)?)
}
