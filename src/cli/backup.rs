//! `fairweave backup` and `restore`

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::terminal::say;
use super::{Context, Status};
use crate::catalogue::Catalogue;
use crate::ledger::{Ledger, RecordFilter};
use crate::value::text::counted;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The backup
    file: PathBuf,
}

pub(super) fn backup(Args { file }: &Args, context: &Context) -> Result<Status> {
    let catalogue = context.stored_catalogue()?;
    // A backup that was put in place by hand still looks like one.
    let own = Ledger::path_in(&context.data).canonicalize()?;
    ensure!(file.canonicalize().ok() != Some(own), "that is the ledger itself; name another file");
    catalogue.back_up(file)?;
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
