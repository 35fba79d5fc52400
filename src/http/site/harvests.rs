//! `/harvests`: the last runs, for curators. Only the operator can add a harvest.

use serde_json::json;

use crate::http::{Call, Reply, Result};

pub(crate) fn list(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let harvests = snapshot.harvest_views()?;
        if !call.wants_page() {
            return call.data("harvests", &harvests);
        }
        Ok(call.page("harvests", snapshot, json!({"harvests": harvests}))?.negotiated())
    })
}
