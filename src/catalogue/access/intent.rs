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
}

impl Intent {
    pub fn has_switches(&self) -> bool {
        self.visibility.is_some() || self.credits.is_some()
    }
}

impl Snapshot<'_> {
    /// The record or tombstone that a writer wants to change, if they may.
    pub fn changeable(self, id: &RecordId, intent: &Intent) -> Result<RecordRow> {
        let is_known =
            |row: &RecordRow| !row.is_leftover() && intent.actor.audience(row).may_know_of(row);
        let unknown = || Refusal::NotFound(format!("No record has the id {}.", quote(id.as_str())));
        let row = self.tx.record(id)?.filter(is_known).ok_or_else(unknown)?;
        ensure!(
            intent.actor.may_edit(&row),
            Refusal::Forbidden("Only its owner or a curator may change this record.".into())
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
