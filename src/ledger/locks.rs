//! Locks by which the processes on one ledger take turns and see each other. Each is a file, and a crash releases it.

use std::fs::{self, File, TryLockError};
use std::time::SystemTime;

use jiff::Timestamp;

use super::{Ledger, Result};
use crate::value::hash::{base32, hash};

/// Held during each write. The file's time is when that began.
const WRITING: &str = "writing";

/// Held until it is dropped. A ledger in memory needs none.
#[must_use]
pub(crate) struct Lock(Option<File>);

impl Ledger {
    /// Waits until nobody else holds the lock.
    pub fn lock(&self, name: &str) -> Result<Lock> {
        let file = self.lock_file(name)?;
        file.iter().try_for_each(File::lock)?;
        Ok(Lock(file))
    }

    /// Waits only for someone who holds it alone.
    pub fn lock_shared(&self, name: &str) -> Result<Lock> {
        let file = self.lock_file(name)?;
        file.iter().try_for_each(File::lock_shared)?;
        Ok(Lock(file))
    }

    /// `None` if anyone holds it.
    pub fn try_lock(&self, name: &str) -> Result<Option<Lock>> {
        let file = self.lock_file(name)?;
        match file.iter().try_for_each(File::try_lock) {
            Ok(()) => Ok(Some(Lock(file))),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error.into()),
        }
    }

    pub(super) fn announce_write(&self) -> Result<Lock> {
        let lock = Lock(self.lock_file(WRITING)?);
        if let Some(file) = &lock.0 {
            file.set_modified(SystemTime::now())?;
            file.lock()?;
        }
        Ok(lock)
    }

    /// A time such that any later read shows every change that is stamped before it.
    /// That is now, or else when the write that is under way began.
    pub fn visible_until(&self) -> Result<Timestamp> {
        let now = Timestamp::now();
        let Some(file) = self.lock_file(WRITING)? else { return Ok(now) };
        if file.try_lock_shared().is_ok() {
            return Ok(now);
        }
        let began = Timestamp::try_from(file.metadata()?.modified()?);
        Ok(began.map_or(now, |began| began.min(now)))
    }

    fn lock_file(&self, name: &str) -> Result<Option<File>> {
        let Some(data) = self.folder() else { return Ok(None) };
        let folder = data.join("locks");
        fs::create_dir_all(&folder)?;
        // A name may hold that of a source, which is any text.
        let path = folder.join(base32(hash([name]), 12));
        Ok(Some(File::options().create(true).append(true).open(path)?))
    }
}
