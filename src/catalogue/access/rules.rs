//! Who may see and do what. Every route and command asks here, and nothing else compares roles or owners.

use anyhow::{Result, ensure};

use crate::catalogue::Refusal;
use crate::ledger::{Account, Privilege, RecordRow, Scope, State, VersionRow};
use crate::value::text::quote;

/// Who the audit trail says made a change that no account asked for.
pub(crate) const OPERATOR: &str = "command line";

#[derive(Clone, Debug, Default)]
pub(crate) enum Actor {
    /// The command line, and what a server does unasked.
    #[default]
    Operator,
    Account(Account),
    Nobody,
}

/// Whom a record is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Audience {
    Public,
    /// Someone who may see hidden records and private fields.
    Trusted,
}

impl Actor {
    pub fn account(&self) -> Option<&Account> {
        match self {
            Self::Account(account) => Some(account),
            Self::Operator | Self::Nobody => None,
        }
    }

    pub fn name(&self) -> &str {
        self.account().map_or(OPERATOR, |account| &account.name)
    }

    pub fn has_role(&self, role: Privilege) -> bool {
        match self {
            Self::Operator => true,
            Self::Account(account) => account.role >= role,
            Self::Nobody => false,
        }
    }

    pub fn require(&self, needed: Privilege) -> Result<(), Refusal> {
        match self {
            _ if self.has_role(needed) => Ok(()),
            Self::Account(Account { role, .. }) => Err(Refusal::Forbidden(format!(
                "This needs the role {}, and yours is {}.",
                needed.name(),
                role.name()
            ))),
            _ => Err(Refusal::Anonymous),
        }
    }

    /// Whether they may see and change every record.
    pub fn curates(&self) -> bool {
        self.has_role(Privilege::Curator)
    }

    /// The records that they may see whole, and change.
    pub fn scope(&self) -> Scope<'_> {
        match self {
            _ if self.curates() => Scope::All,
            Self::Account(account) if self.has_role(Privilege::Contributor) => {
                Scope::OwnedBy(&account.name)
            }
            _ => Scope::Public,
        }
    }

    pub fn may_edit(&self, row: &RecordRow) -> bool {
        match self.scope() {
            Scope::All => true,
            Scope::OwnedBy(name) => row.owner.as_deref() == Some(name),
            Scope::Public => false,
        }
    }

    pub fn audience(&self, row: &RecordRow) -> Audience {
        if self.may_edit(row) { Audience::Trusted } else { Audience::Public }
    }

    /// Whether they may make a record public, or bring it back.
    pub fn may_publish(&self, row: &RecordRow) -> bool {
        self.curates() || self.may_edit(row) && !row.taken_down
    }

    /// Refuses a change from `old` to `new` that would undo what a curator did.
    pub fn check_change(&self, old: &RecordRow, new: &RecordRow) -> Result<()> {
        let refusal = |what: &str| {
            let name = quote(new.title.as_ref().unwrap_or(&new.key));
            Refusal::Forbidden(format!(
                "A curator has {what} {name}, and only a curator can undo that."
            ))
        };
        if old.taken_down && !self.curates() {
            ensure!(old.state.is_live(), refusal("removed"));
            ensure!(new.state != State::Public, refusal("hidden"));
        }
        let publishes_credits = old.credits_taken_down && new.credits != Some(false);
        ensure!(self.curates() || !publishes_credits, refusal("withheld the creators of"));
        Ok(())
    }

    /// Whether an erasure keeps them from storing a record under that identifier. A contributor's holds only against contributors.
    pub fn is_barred_by(&self, row: &RecordRow) -> bool {
        row.state == State::Erased && (row.taken_down || !self.curates())
    }
}

impl Audience {
    /// Whether the record, or its tombstone, may be shown.
    pub fn may_know_of(self, row: &RecordRow) -> bool {
        let is_open_tombstone = !row.state.is_live() && row.visibility != Some(State::Hidden);
        self == Self::Trusted || row.state == State::Public || is_open_tombstone
    }

    pub fn may_see_version(self, row: &RecordRow, version: &VersionRow) -> bool {
        self == Self::Trusted || version.public && version.number >= row.first_version
    }
}

impl RecordRow {
    /// Whether what it says may be shown as part of anyone's record, such as the name of a publisher.
    pub fn speaks_for_all(&self) -> bool {
        self.state == State::Public && !self.contributed
    }

    /// Whether what it says may be shown as part of `other`.
    pub fn speaks_for(&self, other: &Self) -> bool {
        self.speaks_for_all() || self.state == State::Public && self.owner == other.owner
    }
}
