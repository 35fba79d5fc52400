//! Who may write, and by which token.

use rusqlite::Row;
use serde::Serialize;

use crate::ledger::{Result, Tx};

/// An account's role. Each may do all that the one before it may.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Privilege {
    /// Sees what is public
    Reader,
    /// Creates records, and owns them
    Contributor,
    /// Edits any record, approves DOIs and sees private fields
    Curator,
    /// Also manages profiles and tokens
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

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Account {
    pub name: String,
    pub role: Privilege,
    pub created: String,
    pub revoked: Option<String>,
}

fn account(row: &Row<'_>) -> rusqlite::Result<Account> {
    let (name, role, created, revoked): (_, String, _, _) = row.try_into()?;
    Ok(Account {
        name,
        role: Privilege::named(&role).unwrap_or(Privilege::Reader),
        created,
        revoked,
    })
}

impl Tx<'_> {
    pub fn accounts(&self) -> Result<Vec<Account>> {
        self.rows("SELECT name, role, created, revoked FROM accounts ORDER BY name", [], account)
    }

    pub fn account_with_token(&self, hash: u128) -> Result<Option<Account>> {
        let sql = "SELECT name, role, created, revoked FROM accounts WHERE token = ?";
        self.row(sql, [hash.to_be_bytes()], account)
    }

    /// Returns false if the name has a token in use.
    pub fn put_account(&self, name: &str, role: Privilege, hash: u128, now: &str) -> Result<bool> {
        let sql = "INSERT INTO accounts (name, role, token, created, revoked)
            VALUES (?1, ?2, ?3, ?4, NULL)
            ON CONFLICT (name) DO UPDATE SET role = ?2, token = ?3, created = ?4, revoked = NULL WHERE token IS NULL";
        Ok(self.run(sql, (name, role.name(), hash.to_be_bytes(), now))? > 0)
    }

    /// Returns false if the name has no token in use.
    pub fn revoke_account(&self, name: &str, now: &str) -> Result<bool> {
        let sql =
            "UPDATE accounts SET token = NULL, revoked = ? WHERE name = ? AND token IS NOT NULL";
        Ok(self.run(sql, (now, name))? > 0)
    }
}
