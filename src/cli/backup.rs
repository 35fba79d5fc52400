//! `fairweave backup` and `restore`

use std::path::PathBuf;

use anyhow::Result;

use super::terminal::say;
use super::{Context, Status};
use crate::catalogue::Catalogue;
use crate::ledger::RecordFilter;
use crate::value::text::counted;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The backup
    file: PathBuf,
}

pub(super) fn backup(Args { file }: &Args, context: &Context) -> Result<Status> {
    context.stored_catalogue()?.back_up(file)?;
    say(format_args!(
        "{} holds the whole catalogue, private fields and old versions included.",
        file.display()
    ));
    Ok(Status::Success)
}

pub(super) fn restore(Args { file }: &Args, context: &Context) -> Result<Status> {
    Catalogue::restore_backup(file, &context.data)?;
    let catalogue = context.catalogue()?;
    context.catch_up(&catalogue);
    let records =
        catalogue.read(|snapshot| Ok(snapshot.tx.count_records(RecordFilter::default())?))?;
    say(format_args!(
        "Restored {} into {}.",
        counted(records as usize, "record"),
        context.data.display()
    ));
    Ok(Status::Success)
}
