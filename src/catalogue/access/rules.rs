//! Who may see and do what. Every route and command asks here, and nothing else compares roles or owners.

use anyhow::{Result, ensure};

use crate::catalogue::Refusal;
use crate::ledger::{
    Account, GroupRole, Membership, Privilege, RecordRow, Scope, State, Submission, Verdict,
    VersionRow,
};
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
            // A member of a group may write its records, whatever their role outside it.
            Self::Account(account) => {
                account.role >= role || role == Privilege::Contributor && !account.groups.is_empty()
            }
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
                Scope::OfAccount(&account.name)
            }
            _ => Scope::Public,
        }
    }

    pub fn may_edit(&self, row: &RecordRow) -> bool {
        match self.scope() {
            Scope::All => true,
            Scope::OfAccount(name) => match &row.group {
                Some(group) => self.role_in(group).is_some(),
                None => row.owner.as_deref() == Some(name),
            },
            Scope::Public => false,
        }
    }

    pub fn groups(&self) -> &[Membership] {
        self.account().map_or(&[], |account| &account.groups)
    }

    pub fn role_in(&self, group: &str) -> Option<GroupRole> {
        self.groups().iter().find(|own| own.group == group).map(|own| own.role)
    }

    /// Whether they may see who is in a group, and put records into it.
    pub fn belongs_to(&self, group: &str) -> bool {
        self.curates() || self.role_in(group).is_some()
    }

    pub fn may_review(&self, group: &str) -> bool {
        self.curates() || self.role_in(group) == Some(GroupRole::Reviewer)
    }

    pub fn may_ask_for_doi(&self, row: &RecordRow) -> bool {
        self.curates() || row.group.as_ref().is_some_and(|group| self.belongs_to(group))
    }

    pub fn may_issue_doi(&self, row: &RecordRow) -> bool {
        self.curates() || row.group.as_ref().is_some_and(|group| self.may_review(group))
    }

    /// The group whose reviewers must approve what they do to a record of `group`.
    ///
    /// An editor under review does not escape it with a record of no group.
    pub fn reviewed_by(&self, group: Option<&str>) -> Option<&str> {
        let mut watched =
            self.groups().iter().filter(|own| own.review && own.role == GroupRole::Editor);
        let found = watched.find(|own| group.is_none_or(|group| own.group == group));
        found.filter(|_| !self.curates()).map(|own| own.group.as_str())
    }

    /// Whether what they do to a record waits for a reviewer, if the public would notice.
    pub fn is_reviewed(&self, row: Option<&RecordRow>) -> bool {
        self.reviewed_by(row.and_then(|row| row.group.as_deref())).is_some()
    }

    pub fn may_see(&self, submission: &Submission) -> bool {
        self.belongs_to(&submission.group)
            || self.account().is_some_and(|own| own.name == submission.submitter)
    }

    pub fn check_decision(&self, submission: &Submission, verdict: Verdict) -> Result<(), Refusal> {
        let (group, is_own) = (&submission.group, self.name() == submission.submitter);
        let who = match verdict {
            _ if self.may_review(group) => return Ok(()),
            Verdict::Withdrawn if is_own => return Ok(()),
            Verdict::Withdrawn => "whoever submitted this, a reviewer",
            _ => "a reviewer",
        };
        Err(Refusal::Forbidden(format!("Only {who} of {group} or a curator may do that.")))
    }

    /// An approved submission is carried out in its editor's name, with the rights of an editor of that group alone.
    pub fn submitter_of(Submission { submitter, group, submitted, .. }: &Submission) -> Self {
        let (name, group) = (submitter.clone(), group.clone());
        let groups = vec![Membership {
            account: name.clone(),
            group,
            role: GroupRole::Editor,
            review: true,
        }];
        Self::Account(Account {
            name,
            role: Privilege::Contributor,
            created: submitted.clone(),
            revoked: None,
            groups,
        })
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
        let is_same_hands =
            self.group == other.group && (self.group.is_some() || self.owner == other.owner);
        self.speaks_for_all() || self.state == State::Public && is_same_hands
    }
}
