//! Turning a write into a submission.

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};

use crate::catalogue::access::Intent;
use crate::catalogue::change::{Change, Need};
use crate::catalogue::ingest::Proposal;
use crate::catalogue::{Catalogue, Refusal, Submitted};
use crate::ledger::{RecordRow, State, Submission, Verdict};
use crate::record::{Record, RecordId};
use crate::remote::datacite::Registrar;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Request {
    pub proposal: Proposal,
    pub visibility: Option<State>,
    pub credits: Option<bool>,
    pub strict: bool,
}

impl Request {
    fn action(&self) -> &'static str {
        match (&self.proposal, self.visibility, self.credits) {
            (Proposal::Upload { .. }, ..) => "upload",
            (Proposal::Store { .. }, Some(State::Hidden), _) => "edit and hide",
            (Proposal::Store { .. }, Some(_), _) => "edit and publish",
            (Proposal::Store { .. }, ..) => "edit",
            (Proposal::Switch { .. }, Some(State::Hidden), _) => "hide",
            (Proposal::Switch { .. }, Some(_), _) => "publish",
            (Proposal::Switch { .. }, _, Some(true)) => "publish the creators",
            (Proposal::Switch { .. }, ..) => "withhold the creators",
            (Proposal::Restore { .. }, ..) => "restore",
            (Proposal::Remove { .. }, ..) => "remove",
            (Proposal::Erase { .. }, ..) => "erase",
            (Proposal::Doi { .. }, ..) => "issue a DOI",
        }
    }
}

/// What a transaction would have done: each record with the version that it is in, and as it would be.
#[derive(Debug, thiserror::Error)]
#[error("the change has to be reviewed")]
struct Held {
    group: String,
    records: Vec<(u32, Record)>,
}

impl Catalogue {
    /// Like [`Self::curate`], unless that needs review. Then `proposal` is submitted, and the error is [`Submitted`].
    pub fn curate_or_submit<T>(
        &self,
        (intent, strict): (&Intent, bool),
        proposal: impl FnOnce() -> Proposal,
        work: impl FnOnce(&mut Change<'_>) -> Result<T>,
    ) -> Result<T> {
        let outcome = self.curate(intent, |change| {
            intent.approval.iter().try_for_each(|approval| change.approve(approval))?;
            let result = work(change)?;
            Ok((result, change.hold_for_review(intent)?))
        });
        let held = match outcome.map_err(anyhow::Error::downcast::<Held>) {
            Ok((result, None)) => return Ok(result),
            Ok((_, Some(submitted))) => bail!(submitted),
            Err(held) => held?,
        };
        let request = Request {
            proposal: proposal(),
            visibility: intent.visibility,
            credits: intent.credits,
            strict,
        };
        bail!(self.curate(intent, |change| change.submit(held, &request, intent))?)
    }

    /// For an editor, who cannot approve one. The error is [`Submitted`] if all goes well.
    pub fn ask_for_doi(&self, id: &RecordId, registrar: &Registrar, intent: &Intent) -> Result<()> {
        let row = self.read(|snapshot| snapshot.editable(id, intent))?;
        let Some(group) = row.group else {
            bail!(Refusal::Forbidden(
                "Only a curator can give a DOI to a record of no group.".into()
            ));
        };
        registrar.access()?;
        self.preview_doi(id, crate::catalogue::DoiAction::Publish, registrar)?;
        let request = Request {
            proposal: Proposal::Doi { id: id.clone() },
            visibility: None,
            credits: None,
            strict: false,
        };
        bail!(self.curate(intent, |change| {
            let records =
                vec![(change.snapshot.editable(id, intent)?.version, change.snapshot.merged(id)?)];
            change.submit(Held { group, records }, &request, intent)
        })?)
    }
}

impl Change<'_> {
    /// Submits the new records, which have been stored as drafts. Fails with [`Held`] if more than that needs review.
    fn hold_for_review(&mut self, intent: &Intent) -> Result<Option<Submitted>> {
        let (notes, snapshot) = (std::mem::take(&mut self.unreviewed), self.snapshot);
        let Some(gravest) =
            notes.iter().filter(|note| note.need != Need::None).max_by_key(|note| note.need)
        else {
            return Ok(None);
        };
        if let Some(other) =
            notes.iter().find(|note| note.need != Need::None && note.group != gravest.group)
        {
            bail!(Refusal::Invalid(format!(
                "This changes records of both {} and {}, whose reviewers differ. Send them apart.",
                gravest.group, other.group
            )));
        }
        let (group, mut records) = (gravest.group.clone(), Vec::new());
        if gravest.need == Need::Approval {
            for note in &notes {
                let is_live = snapshot.tx.record(&note.id)?.is_some_and(|row| row.state.is_live());
                // A removal is shown by what it would take away.
                let record =
                    if is_live { Some(snapshot.merged(&note.id)?) } else { note.last.clone() };
                records.extend(record.map(|record| (note.version, record)));
            }
            bail!(Held { group, records });
        }
        for note in notes.iter().filter(|note| note.need == Need::Publication) {
            records.push((
                snapshot.changeable(&note.id, &Intent::default())?.version,
                snapshot.merged(&note.id)?,
            ));
        }
        let proposal =
            Proposal::Switch { ids: records.iter().map(|(_, record)| record.id.clone()).collect() };
        let request =
            Request { proposal, visibility: Some(State::Public), credits: None, strict: false };
        self.submit(Held { group, records }, &request, intent).map(Some)
    }

    fn submit(
        &mut self,
        Held { group, records }: Held,
        request: &Request,
        intent: &Intent,
    ) -> Result<Submitted> {
        let (tx, json) = (self.snapshot.tx, serde_json::to_string(request)?);
        let new = Submission {
            number: 0,
            group: group.clone(),
            submitter: self.actor.into(),
            submitted: self.now.clone(),
            action: request.action().into(),
            state: Verdict::Pending,
            decider: None,
            decided: None,
            comment: None,
        };
        let number = tx.add_submission(&new, &json)?;
        for (version, record) in &records {
            for earlier in tx.submissions_of(&record.id)? {
                let is_open = earlier.state == Verdict::Pending && earlier.submitter == self.actor;
                let is_obsolete = || {
                    anyhow::Ok(
                        intent.mends == Some(earlier.number)
                            || tx.request_of(earlier.number)? == json
                            || earlier.action == "publish"
                                && self.snapshot.changed_since(earlier.number)?.len()
                                    == tx.submitted(earlier.number)?.len(),
                    )
                };
                if is_open && is_obsolete()? {
                    let comment = format!("Submission {number} takes its place.");
                    self.close(earlier, Verdict::Withdrawn, self.actor, Some(comment))?;
                }
            }
            tx.add_submitted(number, *version, record)?;
        }
        self.audit_submission(number, "submitted", self.actor)?;
        Ok(Submitted { number, group })
    }

    pub(super) fn close(
        &self,
        open: Submission,
        state: Verdict,
        decider: &str,
        comment: Option<String>,
    ) -> Result<()> {
        let decided = Submission {
            state,
            decider: Some(decider.into()),
            decided: Some(self.now.clone()),
            comment,
            ..open
        };
        self.snapshot.tx.decide(&decided)?;
        self.audit_submission(decided.number, state.name(), decider)
    }

    fn audit_submission(&self, number: u32, what: &str, actor: &str) -> Result<()> {
        let tx = self.snapshot.tx;
        for (id, ..) in tx.submitted(number)? {
            let row = tx.record(&id)?.unwrap_or_else(|| RecordRow::unborn(&id));
            tx.add_audit(&row, &format!("{what} (submission {number})"), actor, &self.now)?;
        }
        Ok(())
    }
}
