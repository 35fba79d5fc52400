//! A projection's folder, and the one that is built beside it to take its place.

use std::fs;
use std::io::{ErrorKind, Result};
use std::path::{Path, PathBuf};

/// Where the next one is built.
pub(super) fn draft_of(live: &Path) -> PathBuf {
    live.with_extension("draft")
}

/// Notes that the draft is whole, so that it takes over even after a crash.
pub(super) fn approve_draft(live: &Path) -> Result<()> {
    fs::rename(draft_of(live), live.with_extension("next"))
}

/// Puts an approved draft in the place of the live folder, which nobody may be writing to.
pub(super) fn take_over(live: &Path) -> Result<()> {
    let next = live.with_extension("next");
    if next.exists() {
        remove_retired(live)?;
        unless_absent(fs::rename(live, live.with_extension("retired")))?;
        fs::rename(next, live)?;
    }
    Ok(())
}

/// Deletes the folder that was replaced. That takes a while, so it is done once readers are served again.
pub(super) fn remove_retired(live: &Path) -> Result<()> {
    remove(&live.with_extension("retired"))
}

pub(super) fn remove(folder: &Path) -> Result<()> {
    unless_absent(fs::remove_dir_all(folder))
}

pub(super) fn unless_absent(outcome: Result<()>) -> Result<()> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        outcome => outcome,
    }
}
