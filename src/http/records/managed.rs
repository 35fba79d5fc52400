//! Reading `/records`: the list, one record with what a curator needs to know of it, and its report.

use serde_json::{Value, json};

use super::lookup::with_own_links;
use super::resource::render;
use crate::catalogue::State;
use crate::catalogue::{Audience, Resource, Snapshot};
use crate::catalogue::{Privilege, RecordFilter, RecordOrder};
use crate::http::ApiError;
use crate::http::exchange::call::Parameters;
use crate::http::exchange::reply::split_extension;
use crate::http::{Call, Reply, Result};
use crate::value::text::quote;
use crate::write::{Format, data};

const PAGE: u32 = 100;
const LARGEST_PAGE: u32 = 1000;
pub(crate) const LIST: Parameters = &[
    ("limit", "The size of a page: 100 unless given, and at most 1000"),
    ("after", "The id after which the page starts"),
    ("offset", "How many records to skip"),
    ("sort", "modified, created or title, in place of the order of ids"),
    ("kind", "Only the records of this kind"),
    ("profile", "Only the records of this profile"),
    ("flagged", "Only the records that do not conform"),
    ("visibility", "Only the records that are public, hidden or removed"),
    ("mine", "Only your own records"),
    ("group", "Only the records of this group"),
    ("source", "Only the records of this source; for curators"),
    ("format", "The name of a format, in place of the header Accept"),
];

/// Pages follow the order of ids, so a write elsewhere makes a client skip nothing.
pub(crate) fn list(call: &Call) -> Result<Reply> {
    let limit = call.number("limit")?.unwrap_or(PAGE).clamp(1, LARGEST_PAGE);
    call.refuse_unknown_parameters(LIST, |_| false)?;
    let (actor, source) = (call.actor(), call.parameter("source"));
    if source.is_some() {
        actor.require(Privilege::Curator)?;
    }
    let is_mine = call.flag("mine")?.unwrap_or(false);
    let filter = RecordFilter {
        scope: actor.scope(),
        state: call.parameter("visibility").map(state).transpose()?,
        only_flagged: call.flag("flagged")?.unwrap_or(false),
        kind: call.parameter("kind"),
        profile: call.parameter("profile"),
        source,
        group: call.parameter("group"),
        owner: is_mine.then(|| actor.account().map_or("", |account| &account.name)),
        after: call.parameter("after").unwrap_or_default(),
        offset: call.number("offset")?.unwrap_or(0),
        limit: Some(limit + 1),
        with_leftovers: false,
    };
    let usual = (call.wants_page() && filter.after.is_empty()).then_some("modified");
    let sort = call.parameter("sort").or(usual);
    let order = sort.map(order).transpose()?;
    if order.is_some() && !filter.after.is_empty() {
        return Err(ApiError::invalid(
            "With `sort`, pages follow by `offset`, and not by `after`.",
        ));
    }
    call.snapshot(|snapshot| {
        let mut rows = match order {
            Some(order) => snapshot.sorted_rows(filter, order)?,
            None => snapshot.rows(filter)?,
        };
        let has_more = rows.len() > limit as usize;
        rows.truncate(limit as usize);
        let next = rows.last().filter(|_| has_more).map(|last| {
            let offset = filter.offset.saturating_add(limit).to_string();
            let query = match order {
                Some(_) => call.query_with(&[("offset", Some(&offset))]),
                None => call.query_with(&[("after", Some(last.id.as_str())), ("offset", None)]),
            };
            format!("{}/records?{query}", snapshot.base)
        });
        let results: Vec<_> = rows.iter().map(|row| snapshot.entry(row)).collect();
        let page = json!({"total": snapshot.count(filter)?, "results": results, "next": next});
        if call.wants_page() {
            let without = |name| call.query_with(&[(name, None), ("offset", None), ("after", None)]);
            let values = json!({
                "list": page, "mine": is_mine, "group": filter.group, "state": filter.state, "sort": sort,
                "created": Vec::from_iter(rows.iter().map(|row| &row.created)),
                "any_state": without("visibility"), "any_order": without("sort"),
            });
            return Ok(call.page("records", snapshot, values)?.negotiated());
        }
        let reply = call.data("records", &page)?;
        Ok(next.into_iter().fold(reply, |reply, next| {
            reply.header(axum::http::header::LINK, &format!("<{next}>; rel=\"next\""))
        }))
    })
}

pub(crate) fn get(call: &Call) -> Result<Reply> {
    let (name, extension) = split_extension(call.placeholder(0));
    call.snapshot(|snapshot| {
        negotiate(call, snapshot, with_own_links(call, snapshot, name)?, extension)
    })
}

/// Unlike at a record's URI, plain data comes first here.
pub(crate) fn negotiate<'a>(
    call: &Call,
    snapshot: Snapshot<'a>,
    resource: Resource<'a>,
    extension: Option<&str>,
) -> Result<Reply> {
    match call.data_format(extension, &[Format::data(), Format::all()].concat())? {
        Some(format) if Format::data().contains(&format) && !resource.row.is_leftover() => {
            let resource = resource.with_incoming()?;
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
    if let Some(group) = &row.group {
        view["group"] = group.as_str().into();
    }
    if call.audience(row) == Audience::Trusted {
        view["owner"] = row.owner.as_deref().into();
        view["publish_creators"] = row.credits.into();
    }
    Ok(view)
}

pub(crate) fn report(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let resource = with_own_links(call, snapshot, call.placeholder(0))?;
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

fn state(name: &str) -> Result<State> {
    match name {
        "public" => Ok(State::Public),
        "hidden" | "draft" | "private" => Ok(State::Hidden),
        "removed" => Ok(State::Removed),
        _ => Err(ApiError::invalid(format!(
            "`visibility` is public, hidden or removed, not {}.",
            quote(name)
        ))),
    }
}

fn order(name: &str) -> Result<RecordOrder> {
    match name {
        "modified" => Ok(RecordOrder::Modified),
        "created" => Ok(RecordOrder::Created),
        "title" => Ok(RecordOrder::Title),
        _ => Err(ApiError::invalid(format!(
            "`sort` is modified, created or title, not {}.",
            quote(name)
        ))),
    }
}
