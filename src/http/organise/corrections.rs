//! `/corrections`: changing a field in all that a search finds, previewing that, and undoing it.

use serde_json::{Value, json};

use super::named_records;
use crate::catalogue::{Corrected, Correction, Snapshot, WrittenCorrections};
use crate::http::exchange::call::Parameters;
use crate::http::site::search;
use crate::http::{ApiError, Call, Reply, Result};
use crate::profile::COMMON_FIELDS;

/// How many records a page shows of a preview.
const SHOWN: usize = 200;
pub(crate) const CORRECT: Parameters = &[
    (
        "id",
        "Any identifier of a record; may be repeated. In its place, the address takes the filters of /search",
    ),
    ("all", "true corrects every public record"),
    ("set", "FIELD=VALUE; repeat it for several values"),
    ("add", "FIELD=VALUE"),
    ("replace", "FIELD=OLD"),
    ("with", "The new value, for each `replace` in turn"),
    ("remove", "FIELD, or FIELD=VALUE"),
    ("update", "A SPARQL update, in place of all the above"),
    ("dry_run", "true gives the preview, and stores nothing"),
    ("action", "For the page: set, add, replace or remove"),
    ("field", "For the page: the field of that action"),
    ("value", "For the page: its value"),
];

pub(crate) fn list(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| match call.wants_page() {
        true => Ok(page(call, snapshot, json!({}))?.negotiated()),
        false => call.data("corrections", &snapshot.batches()?),
    })
}

fn page(call: &Call, snapshot: Snapshot<'_>, mut values: Value) -> Result<Reply> {
    for name in ["action", "field", "value", "with", "update"] {
        values["typed"][name] = call.value(name).unwrap_or_default().into();
    }
    values["batches"] = json!(snapshot.batches()?.iter().take(SHOWN).collect::<Vec<_>>());
    values["filters"] =
        json!(Vec::from_iter(call.parameters.iter().filter(|(_, value)| !value.is_empty())));
    values["query"] = call.query_with(&[]).into();
    values["fields"] = json!(COMMON_FIELDS.map(|(name, _)| name));
    call.page("corrections", snapshot, values)
}

pub(crate) fn post(call: &Call) -> Result<Reply> {
    let (status, values) = match correct(call) {
        Ok(corrected) if !call.wants_page() => return call.data("correction", &corrected),
        Ok(mut corrected) => {
            let changed = corrected.records.len();
            corrected.records.truncate(SHOWN);
            (axum::http::StatusCode::OK, json!({"outcome": corrected, "changed": changed}))
        }
        Err(error) if call.wants_page() => (error.status, json!({"fault": error.detail})),
        Err(error) => return Err(error),
    };
    call.snapshot(|snapshot| Ok(page(call, snapshot, values)?.status(status)))
}

fn correct(call: &Call) -> Result<Corrected> {
    call.refuse_unknown_fields(CORRECT)?;
    let (catalogue, intent, dry_run) =
        (&call.service.catalogue, call.intent_of_actor(), call.flag("dry_run")? == Some(true));
    if let Some(update) = call.value("update") {
        return Ok(catalogue.update(update, call.service.limits, &intent, dry_run)?);
    }
    let request = call.snapshot(|snapshot| search::request(call, snapshot, true, CORRECT))?;
    let ids = catalogue.to_correct(
        named_records(call, "id")?,
        request,
        call.flag("all")? == Some(true),
    )?;
    Ok(catalogue.correct_fields(&ids, &corrections(call)?, &intent, dry_run)?)
}

fn corrections(call: &Call) -> Result<Vec<Correction>> {
    let [mut set, mut add, mut replace, mut remove, with] =
        ["set", "add", "replace", "remove", "with"]
            .map(|name| call.values(name).into_iter().map(str::to_owned).collect::<Vec<_>>());
    let (action, field) = (call.value("action"), call.value("field").unwrap_or_default());
    let typed =
        call.value("value").map_or_else(|| field.into(), |value| format!("{field}={value}"));
    match action {
        Some("set") => set.push(typed),
        Some("add") => add.push(typed),
        Some("replace") => replace.push(typed),
        Some("remove") => remove.push(typed),
        Some(_) => return Err(ApiError::invalid("`action` is set, add, replace or remove.")),
        None => {}
    }
    let with = if action.is_some() && replace.is_empty() { Vec::new() } else { with };
    Ok(WrittenCorrections { set, add, replace, with, remove }.read()?)
}

pub(crate) fn undo(call: &Call) -> Result<Reply> {
    let batch = call
        .placeholder(0)
        .parse()
        .map_err(|_| ApiError::not_found("Batches are numbered from 1."))?;
    let records = call.service.catalogue.undo(batch, &call.intent_of_actor())?;
    if call.wants_page() {
        call.go_to("/corrections")
    } else {
        call.data("undo", &json!({"batch": batch, "records": records}))
    }
}
