//! `/dashboard`: how well the public records meet their profiles.

use std::sync::PoisonError;

use serde_json::{Value, json};

use crate::http::{Call, Reply, Result};
use crate::projection::Followed;

/// How many records of each profile are measured, and how many links are followed. `fairweave report` takes all.
const SAMPLE: u32 = 1000;
const LINKS: u32 = 20_000;
const SHOWN_LINKS: usize = 50;

pub(crate) fn get(call: &Call) -> Result<Reply> {
    let (catalogue, figures) = (&call.service.catalogue, &call.service.dashboard);
    let values = {
        let mut figures = figures.lock().unwrap_or_else(PoisonError::into_inner);
        let position = catalogue.head()?.position;
        match figures.as_ref().filter(|(measured_at, _)| *measured_at == position) {
            Some((_, values)) => values.clone(),
            None => figures.insert((position, measure(call)?)).1.clone(),
        }
    };
    if !call.wants_page() {
        return call.data("dashboard", &values);
    }
    call.snapshot(|snapshot| Ok(call.page("dashboard", snapshot, values)?.negotiated()))
}

fn measure(call: &Call) -> Result<Value> {
    let mut profiles = Vec::new();
    for (profile, records, conforming) in
        call.snapshot(|snapshot| Ok(snapshot.conformance_by_profile()?))?
    {
        let mut report =
            call.service.catalogue.report(Some(&profile), Some(SAMPLE))?.pop().unwrap_or_default();
        report.missed.truncate(8);
        profiles.push(json!({
            "name": profile, "records": records, "conforming": conforming,
            "is_sample": records > SAMPLE, "measured": report.records, "measures": report.measures, "missed": report.missed,
        }));
    }
    let (loose, is_whole) = call.snapshot(|snapshot| Ok(snapshot.loose_ends(Some(LINKS))?))?;
    let links = json!({"count": loose.len(), "is_whole": is_whole, "first": loose[..loose.len().min(SHOWN_LINKS)]});
    Ok(json!({"profiles": profiles, "unresolved": links}))
}
