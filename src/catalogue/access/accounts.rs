//! Tokens. Each belongs to an account, whose name owns records and stands in the audit trail.

use anyhow::{Result, ensure};

use super::rules::OPERATOR;
use crate::catalogue::{Catalogue, Refusal};
use crate::ledger::{Account, Privilege};
use crate::value::hash::{hash, random_text};
use crate::value::text::quote;

const LONGEST_NAME: usize = 100;

impl Catalogue {
    /// Returns the token, which cannot be had again. A name whose token was revoked gets its records back.
    pub fn create_token(&self, name: &str, role: Privilege) -> Result<String> {
        let name = name.trim();
        let is_fit =
            (1..=LONGEST_NAME).contains(&name.chars().count()) && !name.contains(char::is_control);
        let advice = format!(
            "an account's name is one line of 1 to {LONGEST_NAME} characters, other than {OPERATOR:?}"
        );
        ensure!(is_fit && name != OPERATOR, Refusal::Invalid(advice));
        let token = format!("fw_{}", random_text()?);
        let is_new = self
            .ledger
            .write(|tx| tx.put_account(name, role, hash([&token]), &crate::catalogue::now()))?;
        let taken = format!(
            "{} has a token already; revoke that first, or choose another name",
            quote(name)
        );
        ensure!(is_new, Refusal::Conflict(taken));
        Ok(token)
    }

    pub fn revoke_token(&self, name: &str) -> Result<()> {
        let was_in_use =
            self.ledger.write(|tx| tx.revoke_account(name.trim(), &crate::catalogue::now()))?;
        let unknown =
            format!("{} has no token in use; `fairweave token list` shows who has", quote(name));
        ensure!(was_in_use, Refusal::NotFound(unknown));
        Ok(())
    }

    /// The account whose token in use is `token`.
    pub fn account(&self, token: &str) -> Result<Option<Account>> {
        Ok(self.ledger.read(|tx| tx.account_with_token(hash([token.trim()])))?)
    }
}
