//! `/harvests`: the last runs, for curators. Only the operator can add a harvest.

use serde_json::json;

use crate::catalogue::{HarvestView, RunReport};
use crate::http::{Call, Reply, Result};

pub(crate) fn list(call: &Call) -> Result<Reply> {
    let harvests = call.service.catalogue.harvest_views()?;
    if !call.wants_page() {
        return call.data("harvests", &harvests);
    }
    let outcomes = |view: &HarvestView| Vec::from_iter(view.runs.iter().map(RunReport::outcome));
    let values =
        json!({"harvests": harvests, "outcomes": Vec::from_iter(harvests.iter().map(outcomes))});
    call.snapshot(|snapshot| Ok(call.page("harvests", snapshot, values)?.negotiated()))
}
