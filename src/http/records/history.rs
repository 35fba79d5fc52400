//! Below `/records/{id}`: versions, their differences, the audit trail and the source file.

use axum::http::StatusCode;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::json;

use super::lookup::{known, visible};
use super::managed;
use super::writes;
use crate::catalogue::RecordRow;
use crate::catalogue::{Audience, Snapshot};
use crate::http::exchange::reply::split_extension;
use crate::http::{ApiError, Call, Reply, Result};

/// The record in the path. Those who could restore a removed one still see its past.
fn record(call: &Call, snapshot: Snapshot<'_>) -> Result<(RecordRow, Audience)> {
    let row = known(call, snapshot, call.placeholder(0))?;
    match call.audience(&row) {
        Audience::Trusted => Ok((row, Audience::Trusted)),
        Audience::Public => Ok((visible(call, snapshot, call.placeholder(0))?, Audience::Public)),
    }
}

fn number(text: &str) -> Result<u32> {
    text.parse().map_err(|_| ApiError::not_found("Versions are numbered from 1."))
}

pub(crate) fn versions(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let (row, audience) = record(call, snapshot)?;
        if let (Some(from), Some(to), true) = (call.number("from")?, call.number("to")?, call.wants_page()) {
            let (root, id) = (snapshot.base.path(), &row.id);
            return Ok(Reply::see_other(&format!("{root}/records/{id}/versions/{to}/diff?from={from}")));
        }
        let versions = snapshot.versions(&row, audience)?;
        if !call.wants_page() {
            return call.data("versions", &versions);
        }
        let mut with_source = Vec::from_iter(versions.iter().map(|old| old.version));
        with_source.retain(|&number| snapshot.may_have_source(&row, number, call.actor()));
        let values = json!({"entry": snapshot.entry(&row), "versions": versions, "with_source": with_source, "may_edit": audience == Audience::Trusted});
        Ok(call.page("versions", snapshot, values)?.negotiated())
    })
}

pub(crate) fn version(call: &Call) -> Result<Reply> {
    let (name, extension) = split_extension(call.placeholder(1));
    call.snapshot(|snapshot| {
        let (row, audience) = record(call, snapshot)?;
        managed::negotiate(
            call,
            snapshot,
            snapshot.old_resource(&row, number(name)?, audience)?,
            extension,
        )
    })
}

pub(crate) fn diff(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let ((row, audience), to) = (record(call, snapshot)?, number(call.placeholder(1))?);
        let from = call.number("from")?.map_or_else(|| snapshot.version_before(&row, to, audience), |from| Ok(Some(from)))?;
        let diff = json!({"from": from, "to": to, "changes": snapshot.difference(&row, (from, to), audience)?});
        if !call.wants_page() {
            return call.data("diff", &diff);
        }
        let values = json!({"entry": snapshot.entry(&row), "diff": diff, "versions": snapshot.versions(&row, audience)?});
        Ok(call.page("diff", snapshot, values)?.negotiated())
    })
}

pub(crate) fn restore(call: &Call) -> Result<Reply> {
    call.service.catalogue.restore(
        &call.record_id()?,
        number(call.placeholder(1))?,
        &call.intent()?,
    )?;
    writes::changed(call)
}

pub(crate) fn audit(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| match record(call, snapshot)? {
        (row, Audience::Trusted) if call.wants_page() => {
            let values = json!({"entry": snapshot.entry(&row), "audit": snapshot.audit(&row.id)?});
            Ok(call.page("audit", snapshot, values)?.negotiated())
        }
        (row, Audience::Trusted) => call.data("audit", &snapshot.audit(&row.id)?),
        _ => Err(ApiError::new(
            StatusCode::FORBIDDEN,
            "Only its owner, its group or a curator may see a record's audit trail.",
        )),
    })
}

pub(crate) fn source(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let (row, _) = record(call, snapshot)?;
        let (name, bytes) = snapshot.source_file(&row, call.number("version")?, call.actor())?;
        let disposition = format!(
            "attachment; filename*=UTF-8''{}",
            utf8_percent_encode(&name, NON_ALPHANUMERIC)
        );
        // The file is anyone's text, so a browser must never run it.
        let reply = Reply::content(crate::read::media_type(&bytes), bytes)
            .header(CONTENT_SECURITY_POLICY, "sandbox");
        Ok(reply.header(CONTENT_DISPOSITION, &disposition.replace("%2E", ".").replace("%2D", "-")))
    })
}
