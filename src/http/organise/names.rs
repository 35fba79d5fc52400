//! `/names`: the spellings of one organisation or person.

use serde_json::json;

use crate::catalogue::NewNames;
use crate::http::exchange::call::Parameters;
use crate::http::{Call, Reply, Result};

pub(crate) const NAMES: Parameters = &[
    ("identifier", "The ROR or the ORCID"),
    ("name", "One way in which records write it; may be repeated"),
    ("remove", "true takes these names away, or all if none is given"),
];

pub(crate) fn suggestions(call: &Call) -> Result<Reply> {
    let suggestions = call.service.catalogue.suggest_names(call.service.limits)?;
    call.snapshot(|snapshot| call.page_or_data("names", snapshot, json!(suggestions)))
}

pub(crate) fn post(call: &Call) -> Result<Reply> {
    call.refuse_unknown_fields(NAMES)?;
    let names: Vec<_> =
        call.values("name").into_iter().flat_map(str::lines).map(str::to_owned).collect();
    let (identifier, is_removal) =
        (call.value("identifier").unwrap_or_default(), call.flag("remove")? == Some(true));
    let (id, names) = call
        .service
        .catalogue
        .put_names(&NewNames { identifier, names: &names, is_removal }, &call.intent_of_actor())?;
    match call.wants_page() {
        true if names.is_empty() => call.go_to("/names"),
        true => call.go_to(&format!("/id/{id}")),
        false => call.data("names", &json!({"id": id, "names": names})),
    }
}
