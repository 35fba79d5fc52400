//! The ledger in a file of the data directory, or in memory.

mod connections;
mod format;
mod rewrite;

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use rusqlite::{Connection, ErrorCode, TransactionBehavior};

use super::{LedgerError, Result, Tx, lock};
use connections::{Readers, connect, with_large_cache};

pub(super) struct Sqlite {
    /// Empty for a ledger in memory.
    path: PathBuf,
    writer: Mutex<Connection>,
    /// `None` for a ledger in memory, whose readers take turns with its writer.
    readers: Option<Readers>,
}

impl Sqlite {
    pub fn open(path: PathBuf) -> Result<Self> {
        let opened = connect(&path).and_then(|mut connection| {
            format::migrate(&mut connection, &path).map(|()| connection)
        });
        match opened {
            Ok(connection) => {
                Ok(Self { readers: Some(Readers::of(&path)), path, writer: connection.into() })
            }
            Err(LedgerError::Sqlite(error))
                if error.sqlite_error_code() == Some(ErrorCode::NotADatabase) =>
            {
                Err(LedgerError::Foreign(path))
            }
            Err(error) => Err(error),
        }
    }

    pub fn in_memory() -> Result<Self> {
        let mut connection = Connection::open_in_memory()?;
        connections::keep_statements(&connection)?;
        format::migrate(&mut connection, Path::new(""))?;
        Ok(Self { path: PathBuf::new(), writer: connection.into(), readers: None })
    }

    pub fn read<T, E: From<LedgerError>>(
        &self,
        work: impl FnOnce(&Tx<'_>) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        match &self.readers {
            Some(readers) => readers.read(work),
            None => work(&Tx::on(&lock(&self.writer))),
        }
    }

    /// What `announce` gives is held from the start of the transaction to its end.
    pub fn transact<T, A, E: From<LedgerError>>(
        &self,
        commit: bool,
        announce: impl FnOnce() -> Result<A>,
        work: impl FnOnce(&Tx<'_>) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        with_large_cache(&mut lock(&self.writer), |connection| {
            let transaction = connection
                .transaction_with_behavior(TransactionBehavior::Immediate)
                .map_err(LedgerError::from)?;
            format::format_of(&transaction, &self.path)?;
            let _writing = announce()?;
            let result = work(&Tx::on(&transaction))?;
            if commit {
                transaction.commit().map_err(LedgerError::from)?;
            }
            Ok(result)
        })
    }

    /// Moves every table to fresh pages. Returns `false` if a reader has kept the old ones for longer than `patience`.
    pub fn rewrite(&self, patience: Duration) -> Result<bool> {
        let mut connection = connect(&self.path)?;
        rewrite::all_tables(&mut connection)?;
        // A checkpoint keeps writers out while it waits for readers, so it waits in short turns.
        let (began, turn) = (Instant::now(), Duration::from_millis(100));
        connection.busy_timeout(turn)?;
        while connection.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |row| row.get(0))? {
            if began.elapsed() >= patience {
                return Ok(false);
            }
            std::thread::sleep(3 * turn);
        }
        Ok(true)
    }

    /// Removes what an interrupted rewrite has left.
    pub fn drop_drafts(&self) -> Result<()> {
        let mut connection = lock(&self.writer);
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        rewrite::drop_drafts(&transaction)?;
        Ok(transaction.commit()?)
    }

    pub fn copy_to(&self, file: &Path) -> Result<()> {
        Ok(connect(&self.path)?.execute("VACUUM INTO ?", [file.to_string_lossy()]).map(drop)?)
    }

    /// Gives a backup the write-ahead log of a ledger.
    pub fn start_log(&self) -> Result<()> {
        Ok(lock(&self.writer).execute_batch("PRAGMA journal_mode = WAL")?)
    }
}

/// Makes the file of a backup, whose tables `fill` finds empty and may fill in any order.
pub(super) fn write_backup(file: &Path, fill: impl FnOnce(&Tx<'_>) -> Result<()>) -> Result<()> {
    let mut connection = connect(file)?;
    format::migrate(&mut connection, file)?;
    connection.execute_batch(
        "PRAGMA journal_mode = DELETE; PRAGMA foreign_keys = OFF; DELETE FROM settings",
    )?;
    let transaction = connection.transaction()?;
    fill(&Tx::on(&transaction))?;
    Ok(transaction.commit()?)
}
