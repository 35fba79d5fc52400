//! `/transfers`: passing records to another account or group.

use serde_json::json;

use super::named_records;
use crate::catalogue::Transfer;
use crate::http::exchange::call::Parameters;
use crate::http::{Call, Reply, Result};

pub(crate) const TRANSFER: Parameters = &[
    ("id", "Any identifier of a record; may be repeated"),
    ("source", "The records of this source"),
    ("from_account", "The records of this account"),
    ("from_group", "The records of this group"),
    ("to_account", "Their new owner"),
    ("to_group", "Their new group"),
];

pub(crate) fn page(call: &Call) -> Result<Reply> {
    show(call, None)
}

fn show(call: &Call, moved: Option<usize>) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let values = json!({"accounts": snapshot.accounts()?, "groups": snapshot.groups()?, "id": call.value("id"), "moved": moved});
        call.page("transfers", snapshot, values)
    })
}

pub(crate) fn post(call: &Call) -> Result<Reply> {
    call.refuse_unknown_fields(TRANSFER)?;
    let transfer = Transfer {
        ids: named_records(call, "id")?,
        source: call.value("source"),
        from_account: call.value("from_account"),
        from_group: call.value("from_group"),
        to_account: call.value("to_account"),
        to_group: call.value("to_group"),
    };
    let moved = call.service.catalogue.transfer(&transfer, &call.intent()?)?;
    if call.wants_page() {
        show(call, Some(moved.len()))
    } else {
        call.data("transfer", &json!({"records": moved}))
    }
}
