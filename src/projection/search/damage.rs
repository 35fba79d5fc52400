//! Telling a damaged index, which only a rebuild mends, from any other failure.

use std::io::{Error, ErrorKind};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use anyhow::{Result, anyhow};
use tantivy::TantivyError;
use tantivy::directory::error::{OpenDirectoryError, OpenReadError};

/// Reads every file. The caller holds the lock, so no merge can take one away.
pub(super) fn is_damaged(folder: &Path) -> bool {
    match catch_unwind(|| tantivy::Index::open_in_dir(folder)?.validate_checksum()) {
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
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(anyhow!("the search engine has a fault here")))
}
