//! `/dashboard`: how well the public records meet their profiles, and what each provider has to mend.

use std::sync::PoisonError;

use axum::http::header::CONTENT_DISPOSITION;
use clap::ValueEnum;
use serde_json::{Value, json};

use crate::catalogue::{Privilege, Report, ReportBy, Selection};
use crate::http::exchange::call::Parameters;
use crate::http::{ApiError, Call, Reply, Result};
use crate::projection::Followed;

/// How many links are followed. The named query `unresolved-links` takes all.
const LINKS: u32 = 20_000;
const SHOWN_LINKS: usize = 50;
pub(crate) const DASHBOARD: Parameters = &[
    ("by", "profile, which is the default; group; or source, for curators"),
    ("profile", "Only the records of this profile"),
    ("group", "Only the records of this group"),
    ("source", "Only the records of this source; for curators"),
    ("finding", "Only the records that lack the field with this id, or have a wrong value in it"),
    ("format", "The name of a format, in place of the header Accept"),
];

fn selection(call: &Call) -> Result<Selection<'_>> {
    call.refuse_unknown_parameters(DASHBOARD, |_| false)?;
    let [profile, source, group, field] =
        ["profile", "source", "group", "finding"].map(|name| call.parameter(name));
    // The name of a source may be a path on the operator's machine.
    if source.is_some() || call.parameter("by").is_some_and(|by| by.eq_ignore_ascii_case("source"))
    {
        call.actor().require(Privilege::Curator)?;
    }
    call.snapshot(|snapshot| Ok(group.map(|name| snapshot.group(name)).transpose()?))?;
    Ok(Selection { profile, source, group, field })
}

pub(crate) fn get(call: &Call) -> Result<Reply> {
    let by = call.parameter("by").map(|name| ReportBy::from_str(name, true)).transpose();
    let by =
        by.map_err(|_| ApiError::invalid("`by` is profile, group or source."))?.unwrap_or_default();
    let selection = selection(call)?;
    let reports = call.service.catalogue.report(selection, by)?;
    let profiles: Vec<_> = reports.into_iter().map(|report| card(report, selection)).collect();
    let values = json!({"profiles": profiles, "unresolved": unresolved(call)?, "query": call.query_with(&[("by", None), ("format", None)])});
    call.snapshot(|snapshot| match call.wants_page() {
        true => {
            let names = snapshot.rules.profiles.names();
            let titles = names.filter_map(|name| Some((name.to_owned(), snapshot.rules.profiles.get(name).ok()?.title.clone())));
            let groups = snapshot.groups()?.into_iter().map(|group| (group.name, group.title));
            let values = json!({
                "dashboard": values, "by": call.parameter("by"),
                "profile_titles": Value::from_iter(titles), "group_titles": Value::from_iter(groups),
            });
            Ok(call.page("dashboard", snapshot, values)?.negotiated())
        }
        false => call.data("dashboard", &values),
    })
}

fn card(
    Report { source, group, profile, records, conforming, measures, missed, .. }: Report,
    within: Selection<'_>,
) -> Value {
    let filters = [
        ("profile", Some(profile.as_str())),
        ("source", source.as_deref().or(within.source)),
        ("group", group.as_deref().or(within.group)),
    ];
    let filters = filters.into_iter().filter_map(|(name, value)| Some((name, value?)));
    json!({
        "query": form_urlencoded::Serializer::new(String::new()).extend_pairs(filters).finish(),
        "name": profile, "source": source, "group": group, "records": records, "conforming": conforming,
        "is_sample": false, "measured": records, "measures": measures, "missed": missed,
    })
}

fn unresolved(call: &Call) -> Result<Value> {
    let mut known = call.service.unresolved.lock().unwrap_or_else(PoisonError::into_inner);
    let position = call.service.catalogue.head()?.position;
    if let Some((_, links)) = known.as_ref().filter(|(followed_at, _)| *followed_at == position) {
        return Ok(links.clone());
    }
    let (loose, is_whole) = call.snapshot(|snapshot| Ok(snapshot.loose_ends(Some(LINKS))?))?;
    let links = json!({"count": loose.len(), "is_whole": is_whole, "first": loose[..loose.len().min(SHOWN_LINKS)]});
    Ok(known.insert((position, links)).1.clone())
}

pub(crate) fn findings(call: &Call) -> Result<Reply> {
    // Without the byte order mark, Excel reads UTF-8 as the local code page.
    let mut table = "\u{feff}".as_bytes().to_vec();
    call.service.catalogue.write_work_list(selection(call)?, call.actor(), &mut table)?;
    Ok(Reply::content("text/csv", table)
        .header(CONTENT_DISPOSITION, "attachment; filename=\"findings.csv\""))
}
