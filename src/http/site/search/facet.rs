//! `/search/facet`: all values of one facet, page by page.

use serde_json::{Value, json};

use super::choices::{Choices, facet_label, pairs};
use super::{find, query, request};
use crate::http::exchange::call::Parameters;
use crate::http::{ApiError, Call, Reply, Result};
use crate::projection::search::{Facet, Request};
use crate::value::text::fold;

const PAGE: usize = 200;
pub(crate) const FACET: Parameters = &[
    ("facet", "The name of the facet. The parameters of /search say among which records to count"),
    ("containing", "Only the values that hold this text"),
    ("order", "count or name"),
    ("offset", "How many values to skip"),
    ("visibility", "hidden counts among your drafts"),
];

pub(crate) fn get(call: &Call) -> Result<Reply> {
    let name = call.parameter("facet").unwrap_or_default();
    let name = if name == "data_format" { "format" } else { name };
    let asked = call.snapshot(|snapshot| {
        if Facet::named(name).is_none() && snapshot.listed_field(name).is_none() {
            let names = Facet::ALL.map(|facet| facet.name).join(", ");
            return Err(ApiError::invalid(format!(
                "`facet` is one of {names}, or the id of a field with a code list."
            )));
        }
        request(call, snapshot, true, FACET)
    })?;
    let offset = asked.offset;
    let request = Request { whole_facet: Some(name.into()), offset: 0, limit: 0, ..asked };
    let mut counts = find(call, &request)?.facets.remove(name).unwrap_or_default();
    if call.wants_page() {
        call.snapshot(|snapshot| {
            let choices = Choices::new(call, snapshot, Vec::new());
            let language = call.service.pages.look.language(&call.wishes());
            // People filter and sort by the words that they see.
            for count in &mut counts {
                let shown = choices.name(name, &count.value);
                let translated = language.translate(&shown.label, None);
                count.label =
                    Some(translated.filter(|_| shown.is_phrase).unwrap_or(&shown.label).into());
            }
            Ok(())
        })?;
    }
    let part = fold(call.parameter("containing").unwrap_or_default());
    counts.retain(|count| fold(count.shown()).contains(&part));
    if call.parameter("order") == Some("name") {
        counts.sort_by_cached_key(|count| fold(count.shown()));
    }
    let page = &counts[offset.min(counts.len())..(offset + PAGE).min(counts.len())];
    let at = |offset: usize| call.query_with(&[("offset", Some(&offset.to_string()))]);
    let next = (offset + PAGE < counts.len()).then(|| at(offset + PAGE));
    call.snapshot(|snapshot| {
        if !call.wants_page() {
            let next = next.map(|query| format!("{}/search/facet?{query}", snapshot.base));
            return Reply::json(&json!({"total": counts.len(), "values": page, "next": next}));
        }
        let own = ["facet", "containing", "order", "offset"];
        let search: Vec<_> = pairs(call).filter(|(name, _)| !own.contains(name)).collect();
        let choices = Choices::new(call, snapshot, search.clone());
        let values = json!({
            "label": facet_label(snapshot, name), "total": counts.len(), "next": next,
            "previous": (offset > 0).then(|| at(offset.saturating_sub(PAGE))),
            "items": Value::from_iter(page.iter().map(|count| choices.choice(name, count))),
            "search": query(search.iter().copied()), "kept": call.parameters_but(&own[1..]),
            "containing": call.parameter("containing"), "order": call.parameter("order"),
        });
        Ok(call.page("facet", snapshot, values)?.negotiated())
    })
}
