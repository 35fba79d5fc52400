//! The tokens of scripts and the sessions of browsers. Each is known by a hash alone.

use schemars::JsonSchema;
use serde::Serialize;

use crate::ledger::{Result, Tx};

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct TokenRow {
    pub number: u32,
    pub account: String,
    /// Empty for the one that an account gets with its name.
    pub label: String,
    pub created: String,
    pub expires: Option<String>,
}

/// The name of an account, and when the token by which it has come expires.
type Holder = (String, Option<String>);

impl Tx<'_> {
    pub fn tokens_of(&self, account: &str) -> Result<Vec<TokenRow>> {
        let sql = "SELECT number, account, label, created, expires FROM tokens WHERE account = ? ORDER BY number";
        self.rows(sql, [account], |row| {
            let (number, account, label, created, expires) = row.try_into()?;
            Ok(TokenRow { number, account, label, created, expires })
        })
    }

    /// Returns its number, whichever `token` has.
    pub fn add_token(&self, token: &TokenRow, hash: u128) -> Result<u32> {
        let TokenRow { account, label, created, expires, .. } = token;
        let sql =
            "INSERT INTO tokens (account, label, hash, created, expires) VALUES (?, ?, ?, ?, ?)";
        Ok(self.insert(sql, (account, label, hash.to_be_bytes(), created, expires))? as u32)
    }

    pub fn delete_token(&self, number: u32) -> Result<()> {
        self.put("DELETE FROM tokens WHERE number = ?", [number])
    }

    pub fn holder_of_token(&self, hash: u128, now: &str) -> Result<Option<Holder>> {
        let sql =
            "SELECT account, expires FROM tokens WHERE hash = ?1 AND coalesce(expires > ?2, TRUE)";
        self.row(sql, (hash.to_be_bytes(), now), |row| row.try_into())
    }

    pub fn holder_of_session(&self, hash: u128, now: &str) -> Result<Option<Holder>> {
        let sql = "SELECT sessions.account, expires FROM sessions LEFT JOIN tokens ON tokens.hash = token
            WHERE sessions.hash = ?1 AND ends > ?2 AND (token IS NULL OR number IS NOT NULL AND coalesce(expires > ?2, TRUE))";
        self.row(sql, (hash.to_be_bytes(), now), |row| row.try_into())
    }

    pub fn add_session(
        &self,
        hash: u128,
        account: &str,
        token: Option<u128>,
        ends: &str,
    ) -> Result<()> {
        let sql = "INSERT INTO sessions (hash, account, token, ends) VALUES (?, ?, ?, ?)";
        self.put(sql, (hash.to_be_bytes(), account, token.map(u128::to_be_bytes), ends))
    }

    /// Forgets the sessions that have ended, and all but the last `kept` of an account's.
    pub fn prune_sessions(&self, account: &str, kept: u32, now: &str) -> Result<()> {
        let sql = "DELETE FROM sessions WHERE ends <= ? OR hash IN
            (SELECT hash FROM sessions WHERE account = ? ORDER BY ends DESC LIMIT -1 OFFSET ?)";
        self.put(sql, (now, account, kept))
    }

    pub fn delete_session(&self, hash: u128) -> Result<()> {
        self.put("DELETE FROM sessions WHERE hash = ?", [hash.to_be_bytes()])
    }
}
