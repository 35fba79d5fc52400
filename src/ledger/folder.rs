//! The data directory, which holds private fields and hidden records.

use std::fs::DirBuilder;
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::FILE_NAME;

/// The folders that are deleted whenever they do not fit the ledger. Each has a lock file beside it.
const PROJECTIONS: [&str; 2] = ["graph", "search"];

/// Refuses to start an empty ledger where one has been lost.
pub(crate) fn prepare_for_ledger(data: &Path) -> Result<()> {
    // These are looked at first, since another process may be starting the catalogue.
    let was_used = PROJECTIONS.iter().any(|name| data.join(name).exists());
    if data.join(FILE_NAME).metadata().is_ok_and(|ledger| ledger.len() > 0) {
        return Ok(());
    }
    create(data)?;
    ensure!(
        !was_used,
        "{} has held a catalogue, but its {FILE_NAME} is missing or empty; restore a backup, or name another directory with --data",
        data.display()
    );
    Ok(())
}

pub(crate) fn prepare_for_restore(data: &Path) -> Result<()> {
    // SQLite would apply an earlier ledger's log to the restored one.
    for name in [FILE_NAME, &format!("{FILE_NAME}-wal")] {
        ensure!(
            !data.join(name).exists(),
            "{} holds a catalogue's {name}; restore into an empty directory, named with --data",
            data.display()
        );
    }
    create(data)
}

/// Only its owner can enter a new one. One that exists keeps its mode, so that an operator can share it with a group.
fn create(data: &Path) -> Result<()> {
    for name in PROJECTIONS {
        ensure!(
            !data.join(name).exists() || data.join(format!("{name}.lock")).exists(),
            "{} is not fairweave's, and a catalogue there would delete it; name another directory with --data",
            data.join(name).display()
        );
    }
    let parents = data.parent().map_or(Ok(()), std::fs::create_dir_all);
    parents
        .and_then(|()| DirBuilder::new().recursive(true).mode(0o700).create(data))
        .with_context(|| format!("cannot create the data directory {}", data.display()))
}
