//! `/id/{id}`, `/lookup` and the other IRIs that the catalogue mints.

use axum::http::StatusCode;
use serde_json::json;

use super::reply::split_extension;
use super::{ApiError, Call, Reply, Result};
use crate::catalogue::{Export, Resource, Snapshot};
use crate::ledger::RecordRow;
use crate::record::{MINTED, RecordId};
use crate::value::text::quote;
use crate::write::Format;

/// The record with the id `name`, if the caller may see it. A hidden one is like one that never was.
pub(super) fn visible(call: &Call, snapshot: Snapshot<'_>, name: &str) -> Result<RecordRow> {
    let row =
        name.parse::<RecordId>().ok().map(|id| snapshot.tx.record(&id)).transpose()?.flatten();
    match row.filter(|row| call.audience().may_know_of(row)) {
        Some(row) if row.state.is_live() => Ok(row),
        Some(row) => {
            let named =
                row.title.as_deref().map(|title| format!(" {}", quote(title))).unwrap_or_default();
            Err(ApiError::new(
                StatusCode::GONE,
                format!("The record{named} was removed on {}.", row.modified),
            )
            .with("id", row.id.as_str())
            .with("identifier", snapshot.base.publish(row.key.lines().next().unwrap_or_default()))
            .with("record_title", row.title)
            .with("removed", row.modified))
        }
        None => Err(ApiError::not_found(format!("No record has the id {}.", quote(name)))),
    }
}

pub(super) fn get(call: &Call) -> Result<Reply> {
    let (name, extension) = split_extension(call.placeholder(0));
    call.snapshot(|snapshot| {
        let resource = snapshot.resource(visible(call, snapshot, name)?, call.audience())?;
        let offers = if resource.row.is_leftover() { Format::rdf() } else { Format::all() };
        let reply = match call.format(extension, offers)? {
            None if !resource.row.is_leftover() => page(call, snapshot, &resource)?,
            format => {
                let format = format.unwrap_or(Format::Turtle);
                Reply::content(format.media_type(), resource.render(format, snapshot.base)?)
            }
        };
        Ok(reply.negotiated())
    })
}

fn page(call: &Call, snapshot: Snapshot<'_>, resource: &Resource<'_>) -> Result<Reply> {
    let view = resource.view();
    let profile = snapshot.rules.profiles.get(&view.profile).ok();
    let sections = profile.map(|profile| profile.sections(&view.fields)).unwrap_or_default();
    let formats: Vec<_> = Format::all()
        .iter()
        .map(|f| json!({"name": f.name(), "label": f.label(), "type": f.media_type()}))
        .collect();
    let entry = snapshot.entry(&resource.row);
    call.page(
        "record",
        snapshot,
        json!({"record": view, "entry": entry, "sections": sections, "formats": formats}),
    )
}

pub(super) fn lookup(call: &Call) -> Result<Reply> {
    let name = call
        .parameter("id")
        .ok_or_else(|| ApiError::invalid("Give an identifier or IRI as the parameter `id`."))?;
    call.snapshot(|snapshot| {
        let row = snapshot.find(name, call.audience())?;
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
        match (snapshot.find(&iri, call.audience())?.as_ref(), &rows[..]) {
            (Some(row), []) | (None, [row]) => {
                Ok(Reply::see_other(&snapshot.base.publish(&row.id.uri())))
            }
            (None, []) => Err(ApiError::not_found("No record has this IRI.")),
            _ => {
                let format = call.data_format(None, Format::rdf())?.unwrap_or(Format::Turtle);
                let mut export = Export::new(format, Vec::new())?;
                for row in rows {
                    export.add(
                        snapshot.own_resource(row, call.audience())?,
                        false,
                        snapshot.base,
                    )?;
                }
                Ok(Reply::content(format.media_type(), export.finish()?).negotiated())
            }
        }
    })
}
