//! The routes by which many people keep many records: groups, review, and corrections at scale.

pub(super) mod corrections;
pub(super) mod duplicates;
pub(super) mod groups;
pub(super) mod names;
pub(super) mod submissions;
pub(super) mod transfers;

use crate::catalogue::Audience;
use crate::http::{Call, Result};
use crate::record::RecordId;

/// The records that the values of a parameter name, by any of their identifiers. For curators.
fn named_records(call: &Call, parameter: &str) -> Result<Vec<RecordId>> {
    call.snapshot(|snapshot| {
        let id_of = |name| Ok(snapshot.require_any(name, Audience::Trusted)?.id);
        call.values(parameter).into_iter().map(id_of).collect()
    })
}
