//! `fairweave refresh`

use anyhow::Result;

use crate::cli::terminal::say;
use crate::cli::{Context, Status};
use crate::value::text::counted;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Also the records that were made with the present mappings and shapes
    #[arg(long)]
    all: bool,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<Status> {
    let catalogue = if context.has_catalogue() {
        context.catalogue_to_refresh()
    } else {
        context.existing_catalogue()
    }?;
    let refreshed = catalogue.refresh(args.all)?;
    refreshed.warnings().for_each(|warning| say(format_args!("warning: {warning}.")));
    if refreshed.changed > 0 {
        context.catch_up(&catalogue);
    }
    say(format_args!(
        "{} read again, {} changed; all others were up to date.",
        counted(refreshed.records, "record"),
        refreshed.changed
    ));
    Ok(if refreshed.failures.is_empty() { Status::Success } else { Status::Failure })
}
