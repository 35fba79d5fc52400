//! Telling a damaged index, which only a rebuild mends, from any other failure.

use std::cell::Cell;
use std::io::{Error, ErrorKind};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Once;

use anyhow::{Result, anyhow};
use tantivy::TantivyError;
use tantivy::directory::error::{OpenDirectoryError, OpenReadError};

/// Reads every file. The caller holds the lock, so no merge can take one away.
pub(super) fn is_damaged(folder: &Path) -> bool {
    match quietly(|| tantivy::Index::open_in_dir(folder)?.validate_checksum()) {
        Ok(Ok(damaged)) => !damaged.is_empty(),
        Ok(Err(error)) => !is_the_systems(&error),
        Err(_) => true,
    }
}

/// Whether the system refused something, as when it is out of files or memory. That says nothing of the index.
pub(super) fn is_the_systems(error: &TantivyError) -> bool {
    let cause: &Error = match error {
        TantivyError::IoError(cause)
        | TantivyError::OpenReadError(OpenReadError::IoError { io_error: cause, .. })
        | TantivyError::OpenDirectoryError(OpenDirectoryError::IoError {
            io_error: cause, ..
        }) => cause,
        TantivyError::LockFailure(..) => return true,
        _ => return false,
    };
    cause.raw_os_error().is_some() && cause.kind() != ErrorKind::NotFound
}

/// tantivy trusts its files, and may panic on damaged ones.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    quietly(work).unwrap_or_else(|_| Err(anyhow!("the search engine has a fault here")))
}

/// Catches a panic without printing it, since the index is then mended and nobody need act.
fn quietly<T>(work: impl FnOnce() -> T) -> std::thread::Result<T> {
    thread_local!(static IS_QUIET: Cell<bool> = const { Cell::new(false) });
    static HOOKED: Once = Once::new();
    HOOKED.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| match IS_QUIET.get() {
            true => tracing::debug!("{info}"),
            false => report(info),
        }));
    });
    let was_quiet = IS_QUIET.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_QUIET.set(was_quiet);
    outcome
}
