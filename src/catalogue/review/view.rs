//! The queue, and one submission as its reviewer sees it.

use anyhow::{Context, Result};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Value, json};

use crate::catalogue::access::{Actor, Audience};
use crate::catalogue::{Catalogue, Refusal, Snapshot};
use crate::ledger::{Submission, Verdict};
use crate::record::{Difference, FindingView, RecordId};

#[derive(Debug, Serialize, JsonSchema)]
pub(crate) struct SubmissionView {
    #[serde(flatten)]
    pub submission: Submission,
    pub uri: String,
    /// Whether it waits though one of its records has changed since.
    pub is_stale: bool,
    pub records: Vec<SubmittedView>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub(crate) struct SubmittedView {
    pub id: RecordId,
    pub uri: String,
    pub title: Option<String>,
    /// The one that it was in.
    pub version: u32,
    #[serde(flatten)]
    pub detail: Option<Detail>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub(crate) struct Detail {
    pub exists: bool,
    pub conforms: bool,
    pub findings: Vec<FindingView>,
    pub changes: Vec<Difference>,
}

impl Snapshot<'_> {
    pub fn submission(self, number: u32, actor: &Actor) -> Result<Submission> {
        let found = self.tx.submission(number)?.filter(|submission| actor.may_see(submission));
        found.with_context(|| Refusal::NotFound(format!("There is no submission {number}.")))
    }

    /// The latest first.
    pub fn submissions(self, actor: &Actor, state: Option<Verdict>) -> Result<Vec<Submission>> {
        Ok(self
            .tx
            .submissions(state)?
            .into_iter()
            .filter(|submission| actor.may_see(submission))
            .collect())
    }

    /// The last one that is about a record.
    pub fn last_submission_of(self, id: &RecordId, actor: &Actor) -> Result<Option<Submission>> {
        Ok(self.tx.submissions_of(id)?.into_iter().find(|submission| actor.may_see(submission)))
    }

    /// How many wait for this reviewer, or for someone else to review this editor's work.
    pub fn waiting_for(self, actor: &Actor) -> Result<usize> {
        let concerns =
            |open: &&Submission| actor.may_review(&open.group) || open.submitter == actor.name();
        Ok(self.tx.submissions(Some(Verdict::Pending))?.iter().filter(concerns).count())
    }

    /// Those of its records that have had a new version since.
    pub(super) fn changed_since(self, number: u32) -> Result<Vec<RecordId>> {
        let mut changed = Vec::new();
        for (id, version, _) in self.tx.submitted(number)? {
            if self.tx.record(&id)?.map_or(0, |row| row.version) != version {
                changed.push(id);
            }
        }
        Ok(changed)
    }

    /// A submission's line in a list.
    pub fn submission_entry(self, submission: Submission) -> Result<SubmissionView> {
        let number = submission.number;
        let record = |(id, version, title): (RecordId, _, _)| SubmittedView {
            uri: self.base.publish(&id.uri()).into(),
            id,
            title,
            version,
            detail: None,
        };
        Ok(SubmissionView {
            uri: format!("{}/submissions/{number}", self.base),
            is_stale: submission.state == Verdict::Pending
                && !self.changed_since(number)?.is_empty(),
            records: self.tx.submitted(number)?.into_iter().map(record).collect(),
            submission,
        })
    }

    /// With what would change in each record, and its findings.
    pub fn submission_view(self, submission: Submission) -> Result<SubmissionView> {
        let mut view = self.submission_entry(submission)?;
        for SubmittedView { id, version, detail, .. } in &mut view.records {
            let Some(after) = self.tx.submitted_record(view.submission.number, id)? else {
                continue;
            };
            // What has not been public is all new to the public.
            let versions = self.tx.versions(id)?;
            let before = versions
                .iter()
                .find(|old| old.number == *version && old.public)
                .and_then(|old| old.content);
            let before = before.map(|content| self.tx.content(content)).transpose()?;
            *detail = Some(Detail {
                exists: self.tx.record(id)?.is_some_and(|row| row.state.is_live()),
                conforms: after.assessment.conforms(),
                findings: FindingView::list(&after.assessment.all(), self.base),
                changes: self.published_differences(before.as_ref(), &after),
            });
        }
        Ok(view)
    }

    /// The record of a submission, with what has changed in the stored one since.
    pub fn to_mend(
        self,
        number: u32,
        id: &RecordId,
        actor: &Actor,
    ) -> Result<crate::record::Record> {
        self.submission(number, actor)?;
        let absent = || Refusal::NotFound(format!("Submission {number} is not about this record."));
        let submitted = self.tx.submitted_record(number, id)?.with_context(absent)?.ready_to_edit();
        let (_, version, _) = self
            .tx
            .submitted(number)?
            .into_iter()
            .find(|(own, ..)| own == id)
            .with_context(absent)?;
        let row = self.tx.record(id)?.with_context(absent)?;
        match self.version(&row, version, Audience::Trusted) {
            Ok((_, content)) if version != row.version => {
                let [before, present] = [self.tx.content(content)?, self.merged(id)?]
                    .map(|record| record.ready_to_edit());
                Ok(present.with_corrections(&before, &submitted))
            }
            _ => Ok(submitted),
        }
    }
}

impl Catalogue {
    /// Gives `tell` each submission that is new or has been decided, until it has taken it once.
    /// Does nothing while another server is at it.
    pub fn announce_submissions(&self, tell: impl Fn(&Value) -> Result<()>) -> Result<()> {
        let Some(_turn) = self.ledger.try_lock("webhook")? else { return Ok(()) };
        for submission in self.ledger.read(|tx| tx.unannounced())? {
            let Submission { number, group, submitter, action, state, decider, .. } = &submission;
            let uri = format!("{}/submissions/{number}", self.setup()?.1);
            // A draft's title and a reviewer's comment stay in the catalogue.
            tell(&json!({
                "number": number, "uri": uri, "state": state, "action": action,
                "group": group, "submitter": submitter, "decider": decider,
            }))?;
            self.ledger.write(|tx| tx.set_announced(&submission))?;
        }
        Ok(())
    }
}
