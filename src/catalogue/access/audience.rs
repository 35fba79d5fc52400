//! Whom a record is read for.

use crate::ledger::{Account, Privilege, RecordRow};

/// Whom a record is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Audience {
    Public,
    /// Someone who may see hidden records and private fields.
    Trusted,
}

impl Audience {
    /// What an account, or nobody in particular, is to one record.
    pub fn of(account: Option<&Account>, row: &RecordRow) -> Self {
        let is_trusted = |account: &Account| {
            account.role >= Privilege::Curator
                || account.role == Privilege::Contributor
                    && row.owner.as_ref() == Some(&account.name)
        };
        if account.is_some_and(is_trusted) { Self::Trusted } else { Self::Public }
    }

    /// Whether the record, or its tombstone, may be shown.
    pub fn may_know_of(self, row: &RecordRow) -> bool {
        self == Self::Trusted || row.is_known()
    }
}
