//! `fairweave reindex`

use anyhow::Result;

use super::terminal::say;
use super::{Context, Status};

#[derive(Debug, clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: &Args, context: &Context) -> Result<Status> {
    let catalogue = context.existing_catalogue()?;
    if context.has_catalogue() {
        crate::search::Index::new(&context.data).rebuild(&catalogue)?;
        context.graph()?.rebuild()?;
        say("The graph store and the search index were rebuilt from the ledger.");
    }
    Ok(Status::Success)
}
