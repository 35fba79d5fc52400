//! Approving, rejecting and withdrawing a submission.

use anyhow::{Context, Result, bail, ensure};

use super::submit::Request;
use crate::catalogue::access::{Actor, Approval, Intent};
use crate::catalogue::change::Change;
use crate::catalogue::ingest::{Input, Load, Proposal};
use crate::catalogue::{Catalogue, DoiAction, Refusal, Snapshot};
use crate::ledger::{Submission, Verdict};
use crate::remote::datacite::Registrar;

const LONGEST_COMMENT: usize = 10_000;

pub(crate) struct Decision<'a> {
    pub number: u32,
    pub verdict: Verdict,
    pub comment: Option<&'a str>,
    pub actor: &'a Actor,
}

impl Catalogue {
    /// If that has erased a record, returns whether it was ever public. [`Self::purge`] is then due.
    pub fn decide(&self, decision: &Decision<'_>, registrar: &Registrar) -> Result<Option<bool>> {
        let Decision { number, verdict, actor, .. } = *decision;
        let comment =
            decision.comment.map(str::trim).filter(|text| !text.is_empty()).map(str::to_owned);
        let too_long = format!("A comment has at most {LONGEST_COMMENT} characters.");
        ensure!(
            comment.iter().all(|text| text.chars().count() <= LONGEST_COMMENT),
            Refusal::Invalid(too_long)
        );
        let submission = self.read(|snapshot| snapshot.submission(number, actor))?;
        actor.check_decision(&submission, verdict)?;
        let own = Intent { actor: actor.clone(), ..Intent::default() };
        if verdict != Verdict::Approved {
            let close = |change: &mut Change<'_>| {
                change.close(change.snapshot.pending(number)?, verdict, actor.name(), comment)
            };
            return self.curate(&own, close).map(|()| None);
        }

        let Request { proposal, visibility, credits, strict } = self.read(|snapshot| {
            snapshot.fit_for_approval(number)?;
            Ok(serde_json::from_str(&snapshot.tx.request_of(number)?)?)
        })?;
        let approval = Approval { number, reviewer: actor.name().into(), comment };
        let intent = Intent {
            actor: Actor::submitter_of(&submission),
            is_personal: true,
            group: Some(submission.group),
            approval: Some(approval.clone()),
            visibility,
            credits,
            ..Intent::default()
        };
        let load = |options| Load { options, strict, intent: intent.clone(), ..Load::default() };
        match proposal {
            Proposal::Upload { files, source, options } => {
                let inputs =
                    files.iter().map(|file| Ok(Input::in_memory(&file.name, file.bytes()?)));
                self.load(
                    &inputs.collect::<Result<Vec<_>>>()?,
                    &Load { source, ..load(options) },
                    |_, _| Ok(()),
                )?;
            }
            Proposal::Store { id, file, options, exists } => {
                drop(self.store_one(&id, file.bytes()?, &load(options), exists)?)
            }
            Proposal::Switch { ids } => drop(self.switch_all(&ids, &intent)?),
            Proposal::Restore { id, version } => drop(self.restore(&id, version, &intent)?),
            Proposal::Remove { id } => self.remove(&id, &intent)?,
            Proposal::Erase { id } => return self.erase(&id, &intent).map(Some),
            Proposal::Doi { id } => {
                let warning = self.run_doi(&id, DoiAction::Publish, registrar, &own)?;
                warning.iter().for_each(|warning| tracing::warn!("{warning}"));
                self.curate(&own, |change| {
                    change.close(
                        change.snapshot.pending(number)?,
                        verdict,
                        actor.name(),
                        approval.comment,
                    )
                })?;
            }
        }
        Ok(None)
    }
}

impl Snapshot<'_> {
    fn pending(self, number: u32) -> Result<Submission> {
        let submission = self.tx.submission(number)?.context("a submission has gone")?;
        let closed = format!("Submission {number} has been {} already.", submission.state.name());
        ensure!(submission.state == Verdict::Pending, Refusal::Conflict(closed));
        Ok(submission)
    }

    /// A reviewer has seen the difference from one version, and approves no other.
    fn fit_for_approval(self, number: u32) -> Result<Submission> {
        let submission = self.pending(number)?;
        if let Some(id) = self.changed_since(number)?.first() {
            bail!(Refusal::Conflict(format!(
                "The record {id} has changed since this was submitted, so it cannot be approved. Reject it, and its \
                 editor can submit it again on top of the present version."
            )));
        }
        Ok(submission)
    }
}

impl Change<'_> {
    pub(super) fn approve(&self, Approval { number, reviewer, comment }: &Approval) -> Result<()> {
        self.close(
            self.snapshot.fit_for_approval(*number)?,
            Verdict::Approved,
            reviewer,
            comment.clone(),
        )
    }
}
