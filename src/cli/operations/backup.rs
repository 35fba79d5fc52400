//! `fairweave backup` and `restore`

use std::path::PathBuf;

use anyhow::Result;

use crate::catalogue::Catalogue;
use crate::catalogue::RecordFilter;
use crate::catalogue::Scope;
use crate::cli::terminal::say;
use crate::cli::{Context, Status};
use crate::value::text::counted;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The backup
    file: PathBuf,
}

pub(crate) fn backup(Args { file }: &Args, context: &Context) -> Result<Status> {
    let catalogue = context.stored_catalogue()?;

    catalogue.back_up(file)?;
    say(format_args!(
        "{} holds the whole catalogue, private fields and old versions included.",
        file.display()
    ));
    Ok(Status::Success)
}

pub(crate) fn restore(Args { file }: &Args, context: &Context) -> Result<Status> {
    Catalogue::restore_backup(file, &context.data, context.database.as_deref())?;
    let catalogue = context.catalogue()?;
    context.catch_up(&catalogue);
    let records = catalogue.read(|snapshot| {
        snapshot.count(RecordFilter { scope: Scope::All, ..RecordFilter::default() })
    })?;
    say(format_args!(
        "Restored {} into {}.",
        counted(records as usize, "record"),
        context.ledger_place()
    ));
    Ok(Status::Success)
}
