//! `/id/{id}`, `/lookup` and the other IRIs that the catalogue mints.

use axum::http::StatusCode;
use axum::http::header::{CONTENT_DISPOSITION, LINK};

use super::landing;
use super::lookup::{known, with_own_links};
use super::signposting;
use crate::catalogue::{Audience, Export, Extent, Resource, Snapshot};
use crate::http::exchange::reply::split_extension;
use crate::http::{ApiError, Call, Reply, Result};
use crate::record::MINTED;
use crate::value::text::quote;
use crate::write::Format;

pub(crate) fn get(call: &Call) -> Result<Reply> {
    let (name, extension) = split_extension(call.placeholder(0));
    call.snapshot(|snapshot| {
        let resource = with_own_links(call, snapshot, name)?;
        let offers = if resource.row.is_leftover() { Format::rdf() } else { Format::all() };
        render(call, snapshot, resource, call.format(extension, offers)?)
    })
}

/// A record, which has its own links alone, in `format` or else as a page.
pub(crate) fn render<'a>(
    call: &Call,
    snapshot: Snapshot<'a>,
    resource: Resource<'a>,
    format: Option<Format>,
) -> Result<Reply> {
    let (version, back) = (
        resource.row.version,
        signposting::back_to(&snapshot.base.publish(&resource.row.id.uri())),
    );
    let reply = match format {
        None if !resource.row.is_leftover() => landing::page(call, snapshot, resource)?,
        format => {
            let format = format.unwrap_or(Format::Turtle);
            if let Some(obstacle) = resource.obstacle(format) {
                let message = format!("The record is left out of {}: {obstacle}.", format.label());
                return Err(ApiError::new(StatusCode::NOT_ACCEPTABLE, message));
            }
            let name = format.file_name(resource.row.id.as_str());
            Reply::content(
                format.media_type(),
                resource.with_incoming()?.render(format, snapshot.base)?,
            )
            .header(LINK, &back)
            .header(CONTENT_DISPOSITION, &format!("inline; filename=\"{name}\""))
        }
    };
    Ok(reply.negotiated().of_version(version))
}

pub(crate) fn lookup(call: &Call) -> Result<Reply> {
    let name = call
        .parameter("id")
        .ok_or_else(|| ApiError::invalid("Give an identifier or IRI as the parameter `id`."))?;
    call.snapshot(|snapshot| {
        let row = snapshot.find_for(name, call.actor())?;
        let row = row.ok_or_else(|| {
            ApiError::not_found(format!("No record has the identifier {}.", quote(name)))
        })?;
        Ok(Reply::see_other(&snapshot.base.publish(&row.id.uri())))
    })
}

/// One of the catalogue's ARKs, with or without a slash after `ark:`.
pub(crate) fn ark(call: &Call) -> Result<Reply> {
    let ark = format!("ark:{}/{}", call.placeholder(0), call.placeholder(1));
    call.snapshot(|snapshot| {
        let id = snapshot.site.record_of_ark(&ark);
        let id = id.ok_or_else(|| {
            ApiError::not_found(format!("{} is no ARK of this catalogue.", quote(&ark)))
        })?;
        Ok(Reply::see_other(&snapshot.base.publish(&known(call, snapshot, id.as_str())?.id.uri())))
    })
}

/// An IRI that was relative in its file. Clients do not send a fragment, so this stands for all that have one.
pub(crate) fn local(call: &Call) -> Result<Reply> {
    let iri = format!("{MINTED}/local/{}", crate::value::iri::escape(call.placeholder(0)));
    call.snapshot(|snapshot| {
        let rows = snapshot.rows_under(&format!("{iri}#"))?;
        match (snapshot.find_for(&iri, call.actor())?.as_ref(), &rows[..]) {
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
                        Extent::Published,
                        snapshot.base,
                    )?;
                }
                Ok(Reply::content(format.media_type(), export.finish()?).negotiated())
            }
        }
    })
}
