//! `/`: the catalogue itself, as a page or in DCAT.

use std::sync::PoisonError;
use std::time::Duration;

use serde_json::{Value, json};

use super::feeds;
use crate::catalogue::Snapshot;
use crate::http::look::words::is_main_kind;
use crate::http::{Call, Reply, Result};
use crate::projection::Followed;
use crate::projection::search::{CONCEPT, Days, Request};
use crate::write::Format;
use crate::write::draw::Map;

const RECENT: u32 = 8;
const TOPICS: usize = 12;
const KEYWORDS: usize = 24;
/// The page does without the search index rather than wait for it.
const PATIENCE: Duration = Duration::from_secs(1);
/// The chart of periods has this many bars, and one for all that is earlier.
const BARS: i64 = 10;

pub(crate) fn get(call: &Call) -> Result<Reply> {
    let reply = match call.format(None, Format::rdf())? {
        Some(format) => {
            Reply::content(format.media_type(), call.snapshot(|it| feeds::dcat(call, it, format))?)
        }
        None => {
            let holdings = holdings(call).unwrap_or_else(|_| json!({}));
            call.snapshot(|snapshot| page(call, snapshot, holdings))?
        }
    };
    Ok(reply.negotiated())
}

fn page(call: &Call, snapshot: Snapshot<'_>, mut values: Value) -> Result<Reply> {
    let (main, supporting): (Vec<_>, Vec<_>) =
        snapshot.count_by_kind()?.into_iter().partition(|(kind, _)| is_main_kind(kind));
    (values["kinds"], values["other_kinds"]) = (json!(main), json!(supporting));
    values["recent"] = snapshot.recent(RECENT)?.iter().map(|row| snapshot.entry(row)).collect();
    values["text"] =
        call.service.pages.look.text("home", &call.wishes(), snapshot.base.path()).into();
    call.retitle(&mut values["recent"]);
    call.relabel(snapshot, &mut values["topics"])?;
    call.page("home", snapshot, values)
}

/// Where and when the records are, and what about. That takes a pass over them all, so it is kept until one changes.
fn holdings(call: &Call) -> anyhow::Result<Value> {
    let service = &call.service;
    let known = || service.holdings.lock().unwrap_or_else(PoisonError::into_inner);
    let position = service.catalogue.head()?.due();
    if let Some((_, values)) = known().as_ref().filter(|(counted_at, _)| *counted_at == position) {
        return Ok(values.clone());
    }
    let request = Request { facet_limit: KEYWORDS, ..Request::default() };
    let found = service.search.search(&service.catalogue, &request, PATIENCE)?;
    let topics = found.facets.get(CONCEPT).into_iter().flatten().take(TOPICS);
    let topics = topics.map(|it| json!({"iri": it.value, "label": it.shown(), "count": it.count}));
    let this_year = jiff::Timestamp::now().strftime("%Y").to_string().parse()?;
    let places = found.places();
    let values = json!({
        "topics": Value::from_iter(topics),
        "keywords": found.facets.get("keyword"),
        "map": (!places.is_empty()).then(|| Map::of_all(&places, None)),
        "periods": bars(&found.periods(), this_year),
    });
    *known() = Some((position, values.clone()));
    Ok(values)
}

/// For each span of years, how many records a search for it finds.
fn bars(periods: &[(&[Days], u32)], this_year: i64) -> Vec<Value> {
    let each =
        periods.iter().flat_map(|&(own, records)| std::iter::repeat_n(own, records as usize));
    let ends = each.flatten().flat_map(|days| [days.0, days.1]);
    let years =
        ends.filter(|end| ![i64::MIN, i64::MAX].contains(end)).map(|day| day.div_euclid(10_000));
    let mut years: Vec<_> = years.map(|year| year.clamp(0, this_year)).collect();
    if years.is_empty() {
        return Vec::new();
    }
    // A few ancient records must not squeeze all others into one bar.
    let tenth = years.len() / 10;
    let early = *years.select_nth_unstable(tenth).1;
    let step = [1, 2, 5].into_iter().find(|step| this_year / step - early / step < BARS);
    let step = step.unwrap_or(10);
    let first = (this_year / step + 1 - BARS) * step;
    let spans = (0..BARS).map(|bar| {
        let (from, to) = (first + bar * step, first + (bar + 1) * step - 1);
        (Some(from), (to < this_year).then_some(to))
    });
    let bar = |(from, to): (Option<i64>, Option<i64>)| {
        let span = Days(
            from.map_or(i64::MIN, |year| year * 10_000 + 101),
            to.map_or(i64::MAX, |year| year * 10_000 + 9999),
        );
        let meeting = periods.iter().filter(|(own, _)| own.iter().any(|days| days.meets(span)));
        let count: u32 = meeting.map(|(_, records)| records).sum();
        json!({"from": from, "to": to, "count": count})
    };
    let all = std::iter::once((None, Some(first - 1))).chain(spans).map(bar);
    all.skip_while(|bar| bar["count"] == 0).collect()
}
