//! `fairweave token` and `account`

use std::io::Write;

use anyhow::{Context as _, Result};

use crate::catalogue::{Account, NewToken, Privilege};
use crate::cli::terminal::{self, list, say};
use crate::cli::{Context, Status};

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Token {
    /// Print a new token, which is shown only this once
    Create {
        /// Whose it is. The name owns records, and stands in the audit trail
        name: String,
        /// Makes the account, or gives it this role
        #[arg(long, value_enum)]
        role: Option<Privilege>,
        /// What it is for; each token of an account has another label
        #[arg(long, default_value = "", hide_default_value = true)]
        label: String,
        /// Such as 90d or 2030-12-31
        #[arg(long, value_name = "WHEN", default_value = "never")]
        expires: String,
    },
    /// List the accounts, or the tokens of one
    List {
        name: Option<String>,
        /// Print a line of JSON for each
        #[arg(long)]
        json: bool,
    },
    /// Make an account's tokens useless, and end its browser sessions; the name keeps its records
    Revoke {
        name: String,
        /// Only the token with this label or number
        #[arg(long)]
        label: Option<String>,
    },
}

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Accounts {
    /// Make an account without a token, or give one another role
    Add {
        name: String,
        #[arg(long, value_enum)]
        role: Privilege,
        /// The claim `sub` of the person who is to sign in to it at the identity provider
        #[arg(long)]
        subject: Option<String>,
    },
    /// List the accounts with their groups
    List {
        /// Print a line of JSON for each
        #[arg(long)]
        json: bool,
    },
    /// End an account's tokens and sessions, and keep it from signing in; it keeps its records
    Revoke { name: String },
}

pub(crate) fn token(action: &Token, context: &Context) -> Result<Status> {
    match action {
        Token::Create { name, role, label, expires } => {
            let new =
                NewToken { account: name, role: *role, label, expires: NewToken::expiry(expires)? };
            let mut out = terminal::stdout();
            writeln!(out, "{}", context.catalogue()?.create_token(&new)?.0)?;
            out.flush()?;
            say(
                "Keep the token: it cannot be shown again. Send it as `Authorization: Bearer TOKEN`, or sign in at /login.",
            );
        }
        Token::List { name: None, json } => list_accounts(*json, context)?,
        Token::List { name: Some(name), json } => {
            let tokens = context.existing_catalogue()?.read(|snapshot| snapshot.tokens_of(name))?;
            list(&tokens, *json, ["NUMBER", "LABEL", "CREATED", "EXPIRES"], |token| {
                let expires = token.expires.clone().unwrap_or("never".into());
                [token.number.to_string(), token.label.clone(), token.created.clone(), expires]
            })?;
        }
        Token::Revoke { name, label } => {
            let catalogue = context.existing_catalogue()?;
            label.as_ref().map_or_else(
                || catalogue.revoke_account(name),
                |label| catalogue.revoke_token(name, label),
            )?;
            say("The token is revoked.");
        }
    }
    Ok(Status::Success)
}

pub(crate) fn account(action: &Accounts, context: &Context) -> Result<Status> {
    match action {
        Accounts::Add { name, role, subject } => {
            let issuer = || {
                context
                    .settings
                    .oidc
                    .issuer
                    .as_ref()
                    .context("--subject needs the setting oidc.issuer")
            };
            let (issuer, catalogue) =
                (subject.as_ref().map(|_| issuer()).transpose()?, context.catalogue()?);
            catalogue.put_account(name, *role)?;
            if let Some((issuer, subject)) = issuer.zip(subject.as_ref()) {
                catalogue.link_identity(name, issuer, subject)?;
            }
            say(format_args!("{name} has the role {}.", role.name()));
        }
        Accounts::List { json } => list_accounts(*json, context)?,
        Accounts::Revoke { name } => {
            context.existing_catalogue()?.revoke_account(name)?;
            say(
                "The account is revoked. `fairweave transfer --from-account NAME` passes its records on.",
            );
        }
    }
    Ok(Status::Success)
}

fn list_accounts(json: bool, context: &Context) -> Result<()> {
    let accounts = context.existing_catalogue()?.read(|snapshot| snapshot.accounts())?;
    list(&accounts, json, ["NAME", "ROLE", "CREATED", "REVOKED", "GROUPS"], |account| {
        let Account { name, role, created, revoked, groups } = account.clone();
        let groups: Vec<_> =
            groups.iter().map(|own| format!("{} ({})", own.group, own.role.name())).collect();
        [name, role.name().into(), created, revoked.unwrap_or_default(), groups.join(", ")]
    })
}
