//! Who asks for a change, and whether they may.

use anyhow::{Result, ensure};

use super::audience::Audience;
use crate::catalogue::{Refusal, Snapshot};
use crate::ledger::{Account, Privilege, RecordRow, State};
use crate::record::RecordId;
use crate::value::text::quote;

/// Who the audit trail says made a change that no account asked for.
pub(crate) const OPERATOR: &str = "command line";

/// What a writer asks besides the content. By default that is the operator, who asks nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Intent {
    pub account: Option<Account>,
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
    pub fn actor(&self) -> &str {
        self.account.as_ref().map_or(OPERATOR, |account| &account.name)
    }

    /// Whether the writer may change only records of their own.
    pub fn is_restricted(&self) -> bool {
        self.account.as_ref().is_some_and(|account| account.role < Privilege::Curator)
    }

    pub fn has_switches(&self) -> bool {
        self.visibility.is_some() || self.credits.is_some()
    }

    pub fn owns(&self, row: &RecordRow) -> bool {
        !self.is_restricted() || Audience::of(self.account.as_ref(), row) == Audience::Trusted
    }
}

impl Snapshot<'_> {
    /// The record or tombstone that a writer wants to change, if they may.
    pub fn changeable(self, id: &RecordId, intent: &Intent) -> Result<RecordRow> {
        let row = self
            .tx
            .record(id)?
            .filter(|row| !row.is_leftover() && (row.is_known() || intent.owns(row)));
        let row = row.ok_or_else(|| {
            Refusal::NotFound(format!("No record has the id {}.", quote(id.as_str())))
        })?;
        ensure!(
            intent.owns(&row),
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
