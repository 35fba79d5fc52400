//! `fairweave token`

use std::io::Write;

use anyhow::Result;

use crate::catalogue::{Account, Privilege};
use crate::cli::terminal::{self, json_lines, say, table};
use crate::cli::{Context, Status};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// Print a new token, which is shown only this once
    Create {
        /// Whose it is. The name owns records, and stands in the audit trail
        name: String,
        #[arg(long, value_enum)]
        role: Privilege,
    },
    /// List the accounts
    List {
        /// Print a line of JSON for each
        #[arg(long)]
        json: bool,
    },
    /// Make a token useless, and end its browser sessions; the name keeps its records
    Revoke { name: String },
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    let mut out = terminal::stdout();
    match &args.action {
        Action::Create { name, role } => {
            writeln!(out, "{}", context.catalogue()?.create_token(name, *role)?)?;
            say(
                "Keep the token: it cannot be shown again. Send it as `Authorization: Bearer TOKEN`, or sign in at /login.",
            );
        }
        Action::List { json } => {
            let accounts = context.existing_catalogue()?.read(|snapshot| snapshot.accounts())?;
            let cells = |Account { name, role, created, revoked }| {
                [name, role.name().into(), created, revoked.unwrap_or_default()]
            };
            match json {
                true => json_lines(&mut out, accounts)?,
                false => table(
                    &mut out,
                    &["NAME", "ROLE", "CREATED", "REVOKED"],
                    &accounts.into_iter().map(cells).collect::<Vec<_>>(),
                )?,
            }
        }
        Action::Revoke { name } => {
            context.existing_catalogue()?.revoke_token(name)?;
            say("The token is revoked.");
        }
    }
    out.flush()?;
    Ok(Status::Success)
}
