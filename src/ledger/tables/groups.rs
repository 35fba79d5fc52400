//! Institutes, and their people.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::ledger::{Result, Row, Tx, first};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
pub(crate) struct Group {
    pub name: String,
    pub title: String,
    pub ror: Option<String>,
    /// Whether what its editors do waits for a reviewer.
    pub review: bool,
}

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum, JsonSchema,
)]
#[serde(rename_all = "lowercase")]
pub(crate) enum GroupRole {
    /// Creates and changes the group's records
    #[default]
    Editor,
    /// Also approves what editors submit
    Reviewer,
}

impl GroupRole {
    pub fn name(self) -> &'static str {
        match self {
            Self::Editor => "editor",
            Self::Reviewer => "reviewer",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        [Self::Editor, Self::Reviewer].into_iter().find(|role| role.name() == name)
    }
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct Membership {
    pub account: String,
    pub group: String,
    pub role: GroupRole,
    /// Whether the group has review.
    pub review: bool,
}

/// Of a given and a claimed role the higher counts, and `reviewer` sorts after `editor`.
macro_rules! select_members {
    ($condition:literal) => {
        concat!(
            "SELECT account, group_name, max(role), review FROM members JOIN groups ON name = group_name WHERE ",
            $condition,
            " GROUP BY account, group_name, review ORDER BY account, group_name"
        )
    };
}

fn membership(row: &Row<'_>) -> Result<Membership> {
    let (account, group, role, review): (_, _, String, _) = row.try_into()?;
    Ok(Membership { account, group, role: GroupRole::named(&role).unwrap_or_default(), review })
}

fn group(row: &Row<'_>) -> Result<Group> {
    let (name, title, ror, review) = row.try_into()?;
    Ok(Group { name, title, ror, review })
}

impl Tx<'_> {
    pub fn groups(&self) -> Result<Vec<Group>> {
        self.rows("SELECT name, title, ror, review FROM groups ORDER BY name", [], group)
    }

    pub fn group(&self, name: &str) -> Result<Option<Group>> {
        self.row("SELECT name, title, ror, review FROM groups WHERE name = ?", [name], group)
    }

    pub fn put_group(&self, Group { name, title, ror, review }: &Group) -> Result<()> {
        let sql = "INSERT OR REPLACE INTO groups (name, title, ror, review) VALUES (?, ?, ?, ?)";
        self.put(sql, (name, title, ror, review))
    }

    /// Its tombstones are left without a group.
    pub fn delete_group(&self, name: &str) -> Result<()> {
        let statements = [
            "UPDATE records SET group_name = NULL WHERE group_name = ?",
            "DELETE FROM members WHERE group_name = ?",
            "DELETE FROM groups WHERE name = ?",
        ];
        statements.into_iter().try_for_each(|sql| self.put(sql, [name]))
    }

    pub fn count_public_in_group(&self, name: &str) -> Result<u32> {
        let sql =
            "SELECT count(*) FROM records WHERE group_name = ? AND state = 'public' AND kind <> ''";
        Ok(self.row(sql, [name], first)?.unwrap_or(0))
    }

    pub fn memberships_of(&self, account: &str) -> Result<Vec<Membership>> {
        self.rows(select_members!("account = ?"), [account], membership)
    }

    pub fn members(&self, group: &str) -> Result<Vec<Membership>> {
        self.rows(select_members!("group_name = ?"), [group], membership)
    }

    pub fn put_member(
        &self,
        account: &str,
        group: &str,
        role: GroupRole,
        claimed: bool,
    ) -> Result<()> {
        let sql = "INSERT OR REPLACE INTO members (account, group_name, claimed, role) VALUES (?, ?, ?, ?)";
        self.put(sql, (account, group, claimed, role.name()))
    }

    /// Returns false if the account is no member.
    pub fn delete_member(&self, account: &str, group: &str) -> Result<bool> {
        Ok(self
            .run("DELETE FROM members WHERE account = ? AND group_name = ?", [account, group])?
            > 0)
    }

    pub fn delete_claimed_memberships(&self, account: &str) -> Result<()> {
        self.put("DELETE FROM members WHERE account = ? AND claimed = 1", [account])
    }
}
