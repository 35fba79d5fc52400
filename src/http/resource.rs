//! `/id/{id}`, `/lookup` and the other IRIs that the catalogue mints.

use axum::http::StatusCode;
use axum::http::header::LINK;

use super::reply::split_extension;
use super::{ApiError, Call, Reply, Result, landing, signposting};
use crate::catalogue::{Audience, Export, Resource, Snapshot};
use crate::ledger::{RecordRow, State};
use crate::record::{MINTED, RecordId};
use crate::value::text::quote;
use crate::write::Format;

/// The record or tombstone with the id `name`, if the caller may know of it. A hidden one is like one that never was.
pub(super) fn known(call: &Call, snapshot: Snapshot<'_>, name: &str) -> Result<RecordRow> {
    let row =
        name.parse::<RecordId>().ok().map(|id| snapshot.tx.record(&id)).transpose()?.flatten();
    let row = row.filter(|row| call.audience(row).may_know_of(row));
    row.ok_or_else(|| ApiError::not_found(format!("No record has the id {}.", quote(name))))
}

/// Like [`known`], but a tombstone is an error.
pub(super) fn visible(call: &Call, snapshot: Snapshot<'_>, name: &str) -> Result<RecordRow> {
    match known(call, snapshot, name)? {
        row if row.state.is_live() => Ok(row),
        row => {
            let named =
                row.title.as_deref().map(|title| format!(" {}", quote(title))).unwrap_or_default();
            Err(ApiError::new(
                StatusCode::GONE,
                format!("The record{named} was removed on {}.", row.modified),
            )
            .with(
                "restorable",
                row.state == State::Removed && call.audience(&row) == Audience::Trusted,
            )
            .with("id", row.id.as_str())
            .with("identifier", snapshot.base.publish(row.key.lines().next().unwrap_or_default()))
            .with("record_title", row.title)
            .with("removed", row.modified))
        }
    }
}

pub(super) fn get(call: &Call) -> Result<Reply> {
    let (name, extension) = split_extension(call.placeholder(0));
    call.snapshot(|snapshot| {
        let resource = current(call, snapshot, name)?;
        let offers = if resource.row.is_leftover() { Format::rdf() } else { Format::all() };
        render(call, snapshot, resource, call.format(extension, offers)?)
    })
}

/// The record with the id `name`, as the caller may see it.
pub(super) fn current<'a>(call: &Call, snapshot: Snapshot<'a>, name: &str) -> Result<Resource<'a>> {
    let row = visible(call, snapshot, name)?;
    let audience = call.audience(&row);
    Ok(snapshot.resource(row, audience)?)
}

/// A record in `format`, or else as a page.
pub(super) fn render(
    call: &Call,
    snapshot: Snapshot<'_>,
    resource: Resource<'_>,
    format: Option<Format>,
) -> Result<Reply> {
    let (version, back) = (
        resource.row.version,
        signposting::back_to(&snapshot.base.publish(&resource.row.id.uri())),
    );
    let reply = match format {
        None if !resource.row.is_leftover() => landing::page(call, snapshot, &resource)?,
        format => {
            let format = format.unwrap_or(Format::Turtle);
            Reply::content(format.media_type(), resource.render(format, snapshot.base)?)
                .header(LINK, &back)
        }
    };
    Ok(reply.negotiated().of_version(version))
}

pub(super) fn lookup(call: &Call) -> Result<Reply> {
    let name = call
        .parameter("id")
        .ok_or_else(|| ApiError::invalid("Give an identifier or IRI as the parameter `id`."))?;
    call.snapshot(|snapshot| {
        let row = snapshot.find_for(name, call.account())?;
        let row = row.ok_or_else(|| {
            ApiError::not_found(format!("No record has the identifier {}.", quote(name)))
        })?;
        Ok(Reply::see_other(&snapshot.base.publish(&row.id.uri())))
    })
}

/// An IRI that was relative in its file. Clients do not send a fragment, so this stands for all that have one.
pub(super) fn local(call: &Call) -> Result<Reply> {
    let iri = format!("{MINTED}/local/{}", crate::value::iri::escape(call.placeholder(0)));
    call.snapshot(|snapshot| {
        let rows = snapshot.tx.records_under(&format!("{iri}#"))?;
        match (snapshot.find_for(&iri, call.account())?.as_ref(), &rows[..]) {
            (Some(row), []) | (None, [row]) => {
                Ok(Reply::see_other(&snapshot.base.publish(&row.id.uri())))
            }
            (None, []) => Err(ApiError::not_found("No record has this IRI.")),
            _ => {
                let format = call.data_format(None, Format::rdf())?.unwrap_or(Format::Turtle);
                let mut export = Export::new(format, Vec::new())?;
                for row in rows {
                    export.add(
                        snapshot.own_resource(row, Audience::Public)?,
                        false,
                        snapshot.base,
                    )?;
                }
                Ok(Reply::content(format.media_type(), export.finish()?).negotiated())
            }
        }
    })
}
