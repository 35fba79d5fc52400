//! Accounts, whose names own records and stand in the audit trail, and their tokens.

use anyhow::{Context, Result, bail, ensure};

use super::rules::OPERATOR;
use crate::catalogue::{Catalogue, Refusal, Snapshot, now};
use crate::ledger::{Account, Privilege, TokenRow, Tx};
use crate::value::hash::{hash, random_text};
use crate::value::text::quote;

pub(super) const LONGEST_NAME: usize = 100;
const MOST_TOKENS: usize = 100;

/// What a new token is to be.
#[derive(Clone, Debug, Default)]
pub(crate) struct NewToken<'a> {
    pub account: &'a str,
    /// Makes the account, or gives it this role.
    pub role: Option<Privilege>,
    pub label: &'a str,
    pub expires: Option<String>,
}

impl NewToken<'_> {
    /// Reads `90d`, `12h`, a day or `never`.
    pub fn expiry(text: &str) -> Result<Option<String>, Refusal> {
        let (text, present) =
            (text.trim(), jiff::Timestamp::now().to_zoned_datetime(jiff::tz::TimeZone::UTC));
        if text.eq_ignore_ascii_case("never") {
            return Ok(None);
        }
        let after = || present.checked_add(text.parse::<jiff::Span>().ok()?).ok();
        let on = || {
            text.parse::<jiff::civil::Date>()
                .ok()?
                .tomorrow()
                .ok()?
                .to_zoned_datetime(present.time_zone().clone())
                .ok()
        };
        match after().or_else(on).filter(|end| *end > present) {
            Some(end) => Ok(Some(format!("{:.0}", end.timestamp()))),
            None => Err(Refusal::Invalid(format!(
                "{} is no time to come; write one such as 90d, 12h or 2030-12-31, or never",
                quote(text)
            ))),
        }
    }
}

pub(super) fn is_fit_name(name: &str) -> bool {
    (1..=LONGEST_NAME).contains(&name.chars().count())
        && !name.contains(char::is_control)
        && name != OPERATOR
}

fn put_account(tx: &Tx<'_>, name: &str, role: Privilege) -> Result<()> {
    let advice = format!(
        "an account's name is one line of 1 to {LONGEST_NAME} characters, other than {OPERATOR:?}"
    );
    ensure!(is_fit_name(name), Refusal::Invalid(advice));
    Ok(tx.put_account(name, role, &now())?)
}

pub(super) fn require_account(tx: &Tx<'_>, name: &str) -> Result<Account> {
    let unknown =
        || format!("there is no account {}; `fairweave account list` shows all", quote(name));
    tx.account(name)?.with_context(|| Refusal::NotFound(unknown()))
}

impl Catalogue {
    /// Makes an account, or gives one this role. One that was revoked is in use again, with its records.
    pub fn put_account(&self, name: &str, role: Privilege) -> Result<()> {
        self.ledger.write(|tx| put_account(tx, name.trim(), role))
    }

    /// Lets the person whom the provider `issuer` knows as `subject` sign in to an account.
    pub fn link_identity(&self, name: &str, issuer: &str, subject: &str) -> Result<()> {
        self.ledger.write(|tx| {
            Ok(tx.put_identity(issuer, subject.trim(), &require_account(tx, name.trim())?.name)?)
        })
    }

    /// Returns the token, which cannot be had again.
    pub fn create_token(&self, new: &NewToken<'_>) -> Result<(String, TokenRow)> {
        let (name, label, token) =
            (new.account.trim(), new.label.trim(), format!("fw_{}", random_text()?));
        let advice = format!("a token's label is one line of at most {LONGEST_NAME} characters");
        ensure!(label.is_empty() || is_fit_name(label), Refusal::Invalid(advice));
        self.ledger.write(|tx| {
            let (tokens, created) = (tx.tokens_of(name)?, now());
            let (expired, in_use): (Vec<_>, Vec<_>) =
                tokens.iter().partition(|old| old.expires.as_ref().is_some_and(|end| *end <= created));
            expired.iter().try_for_each(|old| tx.delete_token(old.number))?;
            if in_use.iter().any(|old| old.label == label) {
                bail!(Refusal::Conflict(format!(
                    "{} has such a token already; revoke that first, or give the new one another label",
                    quote(name)
                )));
            }
            let full = format!("an account has at most {MOST_TOKENS} tokens; revoke one first");
            ensure!(in_use.len() < MOST_TOKENS, Refusal::Conflict(full));
            new.role.map(|role| put_account(tx, name, role)).transpose()?;
            let unknown = format!("{} is no account in use; give it a role too", quote(name));
            ensure!(tx.account(name)?.is_some_and(|account| account.revoked.is_none()), Refusal::Invalid(unknown));
            let row =
                TokenRow { number: 0, account: name.into(), label: label.into(), created, expires: new.expires.clone() };
            Ok((token.clone(), TokenRow { number: tx.add_token(&row, hash([&token]))?, ..row }))
        })
    }

    /// Ends the token of an account that `which` labels or numbers, and the sessions that began with it.
    pub fn revoke_token(&self, name: &str, which: &str) -> Result<()> {
        self.ledger.write(|tx| {
            let tokens = tx.tokens_of(name.trim())?;
            let numbered = tokens.iter().find(|token| token.number.to_string() == which);
            let found = numbered.or(tokens.iter().find(|token| token.label == which));
            let unknown =
                || Refusal::NotFound(format!("{} has no token {}", quote(name), quote(which)));
            Ok(tx.delete_token(found.with_context(unknown)?.number)?)
        })
    }

    /// Ends all tokens and sessions of an account, and keeps it from signing in. It keeps its records.
    pub fn revoke_account(&self, name: &str) -> Result<()> {
        let was_in_use = self.ledger.write(|tx| tx.revoke_account(name.trim(), &now()))?;
        let unknown =
            format!("{} has no token in use; `fairweave token list` shows who has", quote(name));
        ensure!(was_in_use, Refusal::NotFound(unknown));
        Ok(())
    }
}

impl Snapshot<'_> {
    pub fn accounts(self) -> Result<Vec<Account>> {
        Ok(self.tx.accounts()?)
    }

    pub fn tokens_of(self, account: &str) -> Result<Vec<TokenRow>> {
        Ok(self.tx.tokens_of(account)?)
    }
}
