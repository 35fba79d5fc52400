//! `/records/{id}/doi`

use super::lookup::known;
use crate::catalogue::{DoiAction, Privilege, RecordRow, Refusal, Snapshot};
use crate::http::{Call, Reply, Result};

pub(crate) fn status(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        call.data("doi", &snapshot.doi_status(&shared_record(call, snapshot)?)?)
    })
}

/// DOIs are a matter for curators, and for the group that has the record.
fn shared_record(call: &Call, snapshot: Snapshot<'_>) -> Result<RecordRow> {
    if call.actor().groups().is_empty() {
        call.actor().require(Privilege::Curator)?;
    }
    let row = known(call, snapshot, call.placeholder(0))?;
    let refusal = || {
        Refusal::Forbidden(
            "Only a curator, or the group of this record, deals with its DOI.".into(),
        )
    };
    if call.actor().may_ask_for_doi(&row) { Ok(row) } else { Err(refusal().into()) }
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
    let row = call.snapshot(|snapshot| shared_record(call, snapshot))?;
    if call.flag("dry_run")? == Some(true) {
        return call
            .data("request", &service.catalogue.preview_doi(&id, action, &service.registrar)?);
    } else if !call.actor().may_issue_doi(&row) {
        if action == DoiAction::Publish {
            service.catalogue.ask_for_doi(&id, &service.registrar, &call.intent()?)?;
        }
        return Err(Refusal::Forbidden(
            "An editor asks a reviewer for a DOI, with `publish`.".into(),
        )
        .into());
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
