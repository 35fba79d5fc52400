//! Finding out who is calling: by a token, by a browser's session, or by what an identity provider says.

use std::time::Duration;

use anyhow::{Result, ensure};
use serde::Deserialize;

use super::accounts::{LONGEST_NAME, is_fit_name, require_account};
use crate::catalogue::{Catalogue, Refusal, now};
use crate::ledger::{Account, GroupRole, Privilege, Tx};
use crate::remote::oidc::Identity;
use crate::value::hash::{hash, random_text};

pub(crate) const SESSION_TIME: Duration = Duration::from_secs(12 * 3600);
const MOST_SESSIONS: u32 = 50;

#[derive(Clone, Debug)]
pub(crate) struct SignedIn {
    pub account: Account,
    /// When the token by which they have come expires.
    pub until: Option<String>,
}

/// What someone gets if their `claim` is, or holds, `value`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Grant {
    pub claim: String,
    pub value: String,
    pub role: Option<Privilege>,
    pub group: Option<String>,
    #[serde(default, alias = "group_role")]
    pub group_role: GroupRole,
}

fn signed_in(tx: &Tx<'_>, holder: Option<(String, Option<String>)>) -> Result<Option<SignedIn>> {
    let Some((name, until)) = holder else { return Ok(None) };
    Ok(tx.account(&name)?.map(|account| SignedIn { account, until }))
}

impl Catalogue {
    pub fn by_token(&self, token: &str) -> Result<Option<SignedIn>> {
        self.ledger.read(|tx| signed_in(tx, tx.holder_of_token(hash([token.trim()]), &now())?))
    }

    pub fn by_session(&self, secret: &str) -> Result<Option<SignedIn>> {
        self.ledger.read(|tx| signed_in(tx, tx.holder_of_session(hash([secret]), &now())?))
    }

    /// Returns the secret for the browser's cookie. A session that begins with a token ends with it.
    pub fn start_session(&self, account: &str, token: Option<&str>) -> Result<String> {
        let (secret, ends) =
            (random_text()?, format!("{:.0}", jiff::Timestamp::now() + SESSION_TIME));
        self.ledger.write(|tx| {
            tx.prune_sessions(account, MOST_SESSIONS - 1, &now())?;
            tx.add_session(hash([&secret]), account, token.map(|token| hash([token.trim()])), &ends)
        })?;
        Ok(secret)
    }

    pub fn end_session(&self, secret: &str) -> Result<()> {
        Ok(self.ledger.write(|tx| tx.delete_session(hash([secret])))?)
    }

    /// The account of an identity, with what its claims give it now. Someone new gets one that may only read.
    pub fn admit(&self, identity: &Identity, grants: &[Grant]) -> Result<Account> {
        self.ledger.write(|tx| {
            let name = match tx.identified(&identity.issuer, &identity.subject)? {
                Some(name) => name,
                None => new_account(tx, identity)?,
            };
            let revoked = "Your account has been revoked; ask the catalogue's operator.";
            ensure!(
                require_account(tx, &name)?.revoked.is_none(),
                Refusal::Forbidden(revoked.into())
            );
            let mut met: Vec<_> =
                grants.iter().filter(|grant| identity.claims(&grant.claim, &grant.value)).collect();
            tx.set_claimed_role(&name, met.iter().filter_map(|grant| grant.role).max())?;
            tx.delete_claimed_memberships(&name)?;
            met.sort_by_key(|grant| grant.group_role == GroupRole::Reviewer);
            for (group, role) in
                met.iter().filter_map(|grant| Some((grant.group.as_ref()?, grant.group_role)))
            {
                match tx.group(group)? {
                    Some(_) => tx.put_member(&name, group, role, true)?,
                    None => {
                        tracing::warn!("oidc.grants names the group {group}, which does not exist")
                    }
                }
            }
            require_account(tx, &name)
        })
    }
}

/// A name that is taken gets a number. Anyone may be able to choose their name at the provider, so it never leads to an old account.
fn new_account(tx: &Tx<'_>, identity: &Identity) -> Result<String> {
    let wanted: String =
        identity.name.trim().chars().filter(|c| !c.is_control()).take(LONGEST_NAME - 8).collect();
    let (mut name, mut number) = (wanted.clone(), 1);
    while !is_fit_name(&name) || tx.account(&name)?.is_some() {
        number += 1;
        name = format!("{wanted}-{number}");
    }
    tx.put_account(&name, Privilege::Reader, &now())?;
    tx.put_identity(&identity.issuer, &identity.subject, &name)?;
    Ok(name)
}
