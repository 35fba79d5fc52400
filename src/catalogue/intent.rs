//! Who asks for a change, and whether they may.

use anyhow::{Result, bail, ensure};

use super::store::Ready;
use super::{Audience, Refusal, Snapshot};
use crate::ledger::{Account, Privilege, RecordRow, State};
use crate::record::{Key, MINTED, NameKind, RecordId};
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

    fn owns(&self, row: &RecordRow) -> bool {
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

    /// Refuses a contributor's record that would take the place of another's, or pass for it.
    pub(super) fn check_claim(self, ready: &Ready, intent: &Intent) -> Result<()> {
        if !intent.is_restricted() {
            return Ok(());
        }
        let (summary, names) = (&ready.summary, &ready.index.names);
        let is_minted =
            summary.subject.strip_prefix(MINTED).is_some_and(|path| !path.starts_with("/local/"));
        let old = self.tx.record(&ready.id)?;
        let mut is_taken = old.as_ref().is_some_and(|old| !intent.owns(old))
            || is_minted
                && (summary.subject != ready.id.uri()
                    || old.is_none() && summary.key == summary.subject);

        // A name that the record has already was checked then, or was given by a curator.
        let known = self.tx.names_of(&ready.id)?;
        let new = names.iter().filter(|name| {
            matches!(name.1, NameKind::Key | NameKind::Alias) && !known.contains(name)
        });
        for &(key, _) in new {
            for kind in [NameKind::Id, NameKind::Key, NameKind::Alias] {
                is_taken |=
                    self.tx.holders(key, kind, true, 100)?.iter().any(|row| !intent.owns(row));
            }
        }
        let parts =
            self.tx.holders(Key::of_identifier(&summary.subject), NameKind::Part, true, 100)?;
        if is_taken || old.is_none() && parts.iter().any(|row| !intent.owns(row)) {
            bail!(Refusal::Forbidden(format!(
                "{} has the identifier, an alias or the IRI of a record that is not yours, so nothing was stored. \
                 Give it identifiers of its own and link to the other record, or ask a curator.",
                quote(&self.base.publish(summary.title.as_ref().unwrap_or(&summary.key)))
            )));
        }
        Ok(())
    }
}
