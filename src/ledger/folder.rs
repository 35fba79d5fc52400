//! The data directory, which holds private fields and hidden records.

use std::fs::DirBuilder;
use std::io::{self, ErrorKind};
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::FILE_NAME;
use super::postgres::Database;

/// The folders that are deleted whenever they do not fit the ledger. Each has a lock file beside it.
const PROJECTIONS: [&str; 2] = ["graph", "search"];

const NOTE: &str = "shared-ledger.json";

/// What a data directory remembers of the shared ledger that it follows.
#[derive(Serialize, Deserialize)]
pub(super) struct Note {
    pub identity: Option<String>,
    /// How many erasures have reached the projections here.
    pub purged: u64,
}

impl Note {
    pub fn exists_in(data: &Path) -> bool {
        data.join(NOTE).exists()
    }

    /// `None` if it is missing or damaged.
    pub fn read(data: &Path) -> io::Result<Option<Self>> {
        match std::fs::read(data.join(NOTE)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            bytes => Ok(serde_json::from_slice(&bytes?).ok()),
        }
    }

    pub fn write(&self, data: &Path) -> io::Result<()> {
        let draft = tempfile::NamedTempFile::new_in(data)?;
        serde_json::to_writer(&draft, self)?;
        Ok(draft.persist(data.join(NOTE)).map(drop)?)
    }
}

pub(super) fn has_projections(data: &Path) -> bool {
    PROJECTIONS.iter().any(|name| data.join(name).exists())
}

/// Like [`prepare_for_ledger`], for the projections of the ledger in `database`.
pub(crate) fn prepare_for_database(data: &Path, database: &Database) -> Result<()> {
    ensure!(
        !Note::exists_in(data) || database.holds_ledger()?,
        "{} has followed a catalogue, but {database} holds none; restore a backup, or name another directory with --data",
        data.display()
    );
    prepare_for_restore_into_database(data)
}

pub(crate) fn prepare_for_restore_into_database(data: &Path) -> Result<()> {
    ensure!(
        !data.join(FILE_NAME).exists(),
        "{} holds a catalogue's {FILE_NAME}; with --ledger, name a directory of its own with --data",
        data.display()
    );
    create(data)
}

pub(crate) fn refuse_follower(data: &Path) -> Result<()> {
    ensure!(
        !Note::exists_in(data),
        "{} follows a ledger in PostgreSQL; name that with --ledger, or another directory with --data",
        data.display()
    );
    Ok(())
}

/// Refuses to start an empty ledger where one has been lost.
pub(crate) fn prepare_for_ledger(data: &Path) -> Result<()> {
    // These are looked at first, since another process may be starting the catalogue.
    let was_used = has_projections(data);
    if data.join(FILE_NAME).metadata().is_ok_and(|ledger| ledger.len() > 0) {
        return Ok(());
    }
    refuse_follower(data)?;
    create(data)?;
    ensure!(
        !was_used,
        "{} has held a catalogue, but its {FILE_NAME} is missing or empty; restore a backup, or name another directory with --data",
        data.display()
    );
    Ok(())
}

pub(crate) fn prepare_for_restore(data: &Path) -> Result<()> {
    refuse_follower(data)?;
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
