//! What a writer asks for, and the record that they may change.

use anyhow::{Result, ensure};

use super::rules::Actor;
use crate::catalogue::{Refusal, Snapshot};
use crate::ledger::{RecordRow, State};
use crate::record::RecordId;
use crate::value::text::quote;

/// What a writer asks besides the content. By default that is the operator, who asks nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Intent {
    pub actor: Actor,
    /// Whether the account becomes the owner of the records that it creates, and leaves others' owners as they are.
    pub is_personal: bool,
    pub visibility: Option<State>,
    /// Whether to publish private creators.
    pub credits: Option<bool>,
    /// The versions of which the record must be in one.
    pub expected: Option<Vec<u32>>,
    /// Whether an erased record may be stored again.
    pub revive: bool,
    /// The group that new records are to belong to.
    pub group: Option<String>,
    /// Whether it is a harvest, which brings back no record that was removed by hand.
    pub is_harvest: bool,
    /// Whether the content is the catalogue's merge of a provider's news and a curator's corrections.
    pub keeps_corrections: bool,
    /// The submission that an edit starts from, and takes the place of.
    pub mends: Option<u32>,
    pub approval: Option<Approval>,
}

/// A reviewer's word, which counts in the transaction that carries a submission out.
#[derive(Clone, Debug)]
pub(crate) struct Approval {
    pub number: u32,
    pub reviewer: String,
    pub comment: Option<String>,
}

impl Intent {
    pub fn has_switches(&self) -> bool {
        self.visibility.is_some() || self.credits.is_some()
    }

    /// The group whose reviewers must approve a change that leaves a record as `row`, if that is noticed in public.
    pub fn reviewing_group(&self, row: &RecordRow) -> Option<&str> {
        self.actor.reviewed_by(row.group.as_deref()).filter(|_| self.approval.is_none())
    }
}

impl Snapshot<'_> {
    /// Refuses a group that does not exist, or that is not the writer's.
    pub fn check_group(self, intent: &Intent) -> Result<()> {
        let Some(name) = &intent.group else { return Ok(()) };
        self.group(name).map_err(|unknown| Refusal::Invalid(unknown.to_string()))?;
        ensure!(
            intent.actor.belongs_to(name),
            Refusal::Forbidden(format!("You are no member of the group {name}."))
        );
        Ok(())
    }

    /// The record or tombstone that a writer wants to change, if they may.
    pub fn changeable(self, id: &RecordId, intent: &Intent) -> Result<RecordRow> {
        let is_known =
            |row: &RecordRow| !row.is_leftover() && intent.actor.audience(row).may_know_of(row);
        let unknown = || Refusal::NotFound(format!("No record has the id {}.", quote(id.as_str())));
        let row = self.tx.record(id)?.filter(is_known).ok_or_else(unknown)?;
        ensure!(
            intent.actor.may_edit(&row),
            Refusal::Forbidden(
                "Only its owner, its group or a curator may change this record.".into()
            )
        );
        let is_expected =
            intent.expected.as_ref().is_none_or(|versions| versions.contains(&row.version));
        ensure!(is_expected, Refusal::Stale(row.version));
        Ok(row)
    }

    /// Like [`Self::changeable`], but a tombstone is an error.
    pub fn editable(self, id: &RecordId, intent: &Intent) -> Result<RecordRow> {
        let row = self.changeable(id, intent)?;
        ensure!(
            row.state.is_live(),
            Refusal::Gone(format!("The record was removed on {}.", row.modified))
        );
        Ok(row)
    }
}
