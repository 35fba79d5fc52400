//! Reading `/records`: the list, one record with what a curator needs to know of it, and its report.

use serde_json::{Value, json};

use super::lookup::current;
use super::resource::render;
use crate::catalogue::{Audience, Resource, Snapshot};
use crate::catalogue::{Privilege, RecordFilter};
use crate::http::exchange::reply::split_extension;
use crate::http::{Call, Reply, Result};
use crate::write::{Format, data};

const PAGE: u32 = 100;
const LARGEST_PAGE: u32 = 1000;

/// Pages follow the order of ids, so a write elsewhere makes a client skip nothing.
pub(crate) fn list(call: &Call) -> Result<Reply> {
    let limit = call.number("limit")?.unwrap_or(PAGE).clamp(1, LARGEST_PAGE);
    let has_role = |role| call.account().filter(|account| account.role >= role);
    let is_curator = has_role(Privilege::Curator).is_some();
    let filter = RecordFilter {
        only_public: !is_curator,
        only_flagged: call.flag("flagged")?.unwrap_or(false),
        kind: call.parameter("kind"),
        profile: call.parameter("profile"),
        source: call.parameter("source").filter(|_| is_curator),
        owner: call
            .flag("mine")?
            .filter(|&mine| mine)
            .map(|_| call.account().map_or("", |account| &account.name)),
        viewer: has_role(Privilege::Contributor).map(|account| account.name.as_str()),
        after: call.parameter("after").unwrap_or_default(),
        offset: call.number("offset")?.unwrap_or(0),
        limit: Some(limit + 1),
        with_leftovers: false,
    };
    call.snapshot(|snapshot| {
        let mut rows = snapshot.rows(filter)?;
        let has_more = rows.len() > limit as usize;
        rows.truncate(limit as usize);
        let next = rows.last().filter(|_| has_more).map(|last| {
            format!(
                "{}/records?{}",
                snapshot.base,
                call.query_with(&[("after", Some(last.id.as_str())), ("offset", None)])
            )
        });
        let results: Vec<_> = rows.iter().map(|row| snapshot.entry(row)).collect();
        let page = json!({"total": snapshot.count(filter)?, "results": results, "next": next});
        if call.wants_page() {
            return Ok(call
                .page("records", snapshot, json!({"list": page, "mine": filter.owner.is_some()}))?
                .negotiated());
        }
        let reply = call.data("records", &page)?;
        Ok(next.into_iter().fold(reply, |reply, next| {
            reply.header(axum::http::header::LINK, &format!("<{next}>; rel=\"next\""))
        }))
    })
}

pub(crate) fn get(call: &Call) -> Result<Reply> {
    let (name, extension) = split_extension(call.placeholder(0));
    call.snapshot(|snapshot| negotiate(call, snapshot, current(call, snapshot, name)?, extension))
}

/// Unlike at a record's URI, plain data comes first here.
pub(crate) fn negotiate(
    call: &Call,
    snapshot: Snapshot<'_>,
    resource: Resource<'_>,
    extension: Option<&str>,
) -> Result<Reply> {
    match call.data_format(extension, &[Format::data(), Format::all()].concat())? {
        Some(format) if Format::data().contains(&format) && !resource.row.is_leftover() => {
            let body = data("record", &managed_view(call, &resource)?, format)?;
            Ok(Reply::content(format.media_type(), body)
                .negotiated()
                .of_version(resource.row.version))
        }
        format => render(call, snapshot, resource, format),
    }
}

/// The `json` view, with the record's state.
pub(crate) fn managed_view(call: &Call, resource: &Resource<'_>) -> Result<Value> {
    let (row, mut view) = (&resource.row, serde_json::to_value(resource.view())?);
    view["version"] = row.version.into();
    view["visibility"] = row.state.name().into();
    view["created"] = row.created.as_str().into();
    view["modified"] = row.modified.as_str().into();
    if call.audience(row) == Audience::Trusted {
        view["owner"] = row.owner.as_deref().into();
        view["publish_creators"] = row.credits.into();
    }
    Ok(view)
}

pub(crate) fn report(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let resource = current(call, snapshot, call.placeholder(0))?;
        let (view, version) = (resource.view(), &resource.record.summary.profile_version);
        if call.data_format(None, &[Format::data(), &[Format::Turtle]].concat())?
            == Some(Format::Turtle)
        {
            let focus = snapshot.base.publish(&resource.row.subject);
            let results: String =
                view.findings.iter().map(|finding| finding.to_turtle(&focus, None)).collect();
            return Ok(Reply::content(
                "text/turtle",
                crate::record::turtle_report(view.conforms, &results),
            )
            .negotiated());
        }
        let report = json!({
            "id": view.id, "uri": view.uri, "profile": view.profile, "profile_version": version,
            "conforms": view.conforms, "findings": view.findings,
        });
        call.data("report", &report)
    })
}
