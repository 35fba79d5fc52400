//! Locks by which the processes on one ledger take turns and see each other. A crash releases them.
//!
//! Each is a file in the data directory. With a shared ledger, whoever holds the file also takes a lock in the database.

use std::fs::{self, File, TryLockError};
use std::time::{Duration, SystemTime};

use jiff::Timestamp;

use super::postgres::{Advisory, Mode};
use super::{Ledger, Result};
use crate::value::hash::{base32, hash};

/// Held during each write to SQLite. The file's time is when that began.
const WRITING: &str = "writing";
const LONGEST_PAUSE: Duration = Duration::from_millis(250);

/// Held until it is dropped. A ledger in memory needs none.
#[must_use]
pub(crate) struct Lock {
    _in_database: Option<Advisory>,
    _file: Option<File>,
}

impl Ledger {
    /// Waits until nobody else holds the lock. If the database loses it, this thread's writes fail until it is dropped.
    pub fn lock(&self, name: &str) -> Result<Lock> {
        let file = self.lock_file(name)?;
        file.iter().try_for_each(File::lock)?;
        Ok(Lock { _in_database: self.await_database(name, Mode::Alone)?, _file: file })
    }

    /// Waits only for someone who holds it alone.
    pub fn lock_shared(&self, name: &str) -> Result<Lock> {
        let file = self.lock_file(name)?;
        file.iter().try_for_each(File::lock_shared)?;
        Ok(Lock { _in_database: self.await_database(name, Mode::Shared)?, _file: file })
    }

    /// `None` if anyone holds it.
    pub fn try_lock(&self, name: &str) -> Result<Option<Lock>> {
        let Some(here) = self.try_lock_here(name)? else { return Ok(None) };
        let Some(database) = self.database() else { return Ok(Some(here)) };
        let taken = database.locks().try_take(name, Mode::Alone)?;
        Ok(taken.map(|taken| Lock { _in_database: Some(taken), ..here }))
    }

    /// Like [`Self::lock`], among the processes of this data directory.
    pub fn lock_here(&self, name: &str) -> Result<Lock> {
        let file = self.lock_file(name)?;
        file.iter().try_for_each(File::lock)?;
        Ok(Lock { _in_database: None, _file: file })
    }

    pub fn try_lock_here(&self, name: &str) -> Result<Option<Lock>> {
        let file = self.lock_file(name)?;
        match file.iter().try_for_each(File::try_lock) {
            Ok(()) => Ok(Some(Lock { _in_database: None, _file: file })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error.into()),
        }
    }

    /// All of a process's locks share one connection, so none may wait on it.
    fn await_database(&self, name: &str, mode: Mode) -> Result<Option<Advisory>> {
        let Some(database) = self.database() else { return Ok(None) };
        let mut pause = Duration::from_millis(1);
        loop {
            if let Some(taken) = database.locks().try_take(name, mode)? {
                return Ok(Some(taken));
            }
            std::thread::sleep(pause);
            pause = LONGEST_PAUSE.min(2 * pause);
        }
    }

    /// Fails if the database has lost a lock that this thread holds alone, as it does when it restarts.
    pub fn confirm_locks(&self) -> Result<()> {
        self.database().map_or(Ok(()), |database| database.locks().confirm())
    }

    /// Tells other servers how far one of this server's projections has come, or that it is not to be waited for.
    pub fn report_progress(&self, projection: &'static str, sequence: Option<u64>) -> Result<()> {
        self.database().map_or(Ok(()), |database| database.locks().report(projection, sequence))
    }

    /// By how many changes the slowest projection of a running server is behind `sequence`. Zero unless the ledger is shared.
    pub fn greatest_lag(&self, sequence: u64) -> Result<u64> {
        self.database().map_or(Ok(0), |database| database.locks().greatest_lag(sequence))
    }

    pub(super) fn announce_write(&self) -> Result<Option<File>> {
        let file = self.lock_file(WRITING)?;
        if let Some(file) = &file {
            file.set_modified(SystemTime::now())?;
            file.lock()?;
        }
        Ok(file)
    }

    /// A time such that any later read shows every change that is stamped before it.
    /// That is now, or else when the write that is under way began.
    pub fn visible_until(&self) -> Result<Timestamp> {
        let now = Timestamp::now();
        if let Some(database) = self.database() {
            return Ok(now.checked_sub(database.locks().age_of_write()?).unwrap_or(now));
        }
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
