//! Accounts, and the identities at a provider that sign in to them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::groups::Membership;
use crate::ledger::{Result, Row, Tx, first};

/// An account's role. Each may do all that the one before it may.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    clap::ValueEnum,
    JsonSchema,
)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Privilege {
    /// Sees what is public
    Reader,
    /// Creates records, and owns them
    Contributor,
    /// Edits any record, approves DOIs and sees private fields
    Curator,
    /// Also manages profiles, accounts and groups
    Admin,
}

impl Privilege {
    pub const ALL: [Self; 4] = [Self::Reader, Self::Contributor, Self::Curator, Self::Admin];

    pub fn name(self) -> &'static str {
        match self {
            Self::Reader => "reader",
            Self::Contributor => "contributor",
            Self::Curator => "curator",
            Self::Admin => "admin",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|role| role.name() == name)
    }
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct Account {
    pub name: String,
    /// The higher of the one that an admin gave it and the one that the identity provider claims.
    pub role: Privilege,
    pub created: String,
    pub revoked: Option<String>,
    pub groups: Vec<Membership>,
}

fn account(row: &Row<'_>) -> Result<Account> {
    let (name, given, claimed, created, revoked): (_, String, Option<String>, _, _) =
        row.try_into()?;
    let role = Privilege::named(&given).max(claimed.and_then(|role| Privilege::named(&role)));
    Ok(Account {
        name,
        role: role.unwrap_or(Privilege::Reader),
        created,
        revoked,
        groups: Vec::new(),
    })
}

impl Tx<'_> {
    pub fn accounts(&self) -> Result<Vec<Account>> {
        let sql = "SELECT name, role, claimed_role, created, revoked FROM accounts ORDER BY name";
        self.rows(sql, [], account)?.into_iter().map(|account| self.with_groups(account)).collect()
    }

    pub fn account(&self, name: &str) -> Result<Option<Account>> {
        let sql = "SELECT name, role, claimed_role, created, revoked FROM accounts WHERE name = ?";
        self.row(sql, [name], account)?.map(|account| self.with_groups(account)).transpose()
    }

    fn with_groups(&self, account: Account) -> Result<Account> {
        Ok(Account { groups: self.memberships_of(&account.name)?, ..account })
    }

    /// Makes an account, or gives one this role and puts it back in use.
    pub fn put_account(&self, name: &str, role: Privilege, now: &str) -> Result<()> {
        let sql = "INSERT INTO accounts (name, role, created) VALUES (?1, ?2, ?3)
            ON CONFLICT (name) DO UPDATE SET role = ?2, revoked = NULL";
        self.put(sql, (name, role.name(), now))
    }

    pub fn set_claimed_role(&self, name: &str, role: Option<Privilege>) -> Result<()> {
        let sql = "UPDATE accounts SET claimed_role = ? WHERE name = ?";
        self.put(sql, (role.map(Privilege::name), name))
    }

    /// Ends all its tokens and sessions. Returns false if no such account is in use.
    pub fn revoke_account(&self, name: &str, now: &str) -> Result<bool> {
        self.put("DELETE FROM tokens WHERE account = ?", [name])?;
        self.put("DELETE FROM sessions WHERE account = ?", [name])?;
        let sql = "UPDATE accounts SET revoked = ? WHERE name = ? AND revoked IS NULL";
        Ok(self.run(sql, (now, name))? > 0)
    }

    /// The name of the account that an identity signs in to.
    pub fn identified(&self, issuer: &str, subject: &str) -> Result<Option<String>> {
        let sql = "SELECT account FROM identities WHERE issuer = ? AND subject = ?";
        self.row(sql, [issuer, subject], first)
    }

    pub fn put_identity(&self, issuer: &str, subject: &str, account: &str) -> Result<()> {
        let sql = "INSERT OR REPLACE INTO identities (issuer, subject, account) VALUES (?, ?, ?)";
        self.put(sql, [issuer, subject, account])
    }
}
