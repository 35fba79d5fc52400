//! `fairweave reindex`

use anyhow::Result;

use crate::cli::terminal::say;
use crate::cli::{Context, Status};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {}

pub(crate) fn run(_: &Args, context: &Context) -> Result<Status> {
    let catalogue = context.existing_catalogue()?;
    if context.has_catalogue() {
        catalogue.projections()?.rebuild(&catalogue)?;
        say("The graph store and the search index were rebuilt from the ledger.");
    }
    Ok(Status::Success)
}
