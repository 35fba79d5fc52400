//! `/records/{id}/doi`

use super::lookup::known;
use crate::catalogue::DoiAction;
use crate::http::{Call, Reply, Result};

pub(crate) fn status(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        call.data("doi", &snapshot.doi_status(&known(call, snapshot, call.placeholder(0))?)?)
    })
}

pub(crate) fn reserve(call: &Call) -> Result<Reply> {
    run(call, DoiAction::Reserve)
}

pub(crate) fn publish(call: &Call) -> Result<Reply> {
    run(call, DoiAction::Publish)
}

pub(crate) fn sync(call: &Call) -> Result<Reply> {
    run(call, DoiAction::Sync)
}

fn run(call: &Call, action: DoiAction) -> Result<Reply> {
    let (id, service) = (call.record_id()?, &call.service);
    if call.flag("dry_run")? == Some(true) {
        return call
            .data("request", &service.catalogue.preview_doi(&id, action, &service.registrar)?);
    }
    let warning = service.catalogue.run_doi(&id, action, &service.registrar, &call.intent()?)?;
    warning.iter().for_each(|warning| tracing::warn!("{warning}"));
    if call.wants_page() {
        return call.go_to(&format!("/id/{id}"));
    }
    call.snapshot(|snapshot| {
        let mut status = snapshot.doi_status(&known(call, snapshot, call.placeholder(0))?)?;
        status["warning"] = warning.into();
        call.data("doi", &status)
    })
}
