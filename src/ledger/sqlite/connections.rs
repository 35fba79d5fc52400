//! Connections to the ledger's file, and the pool that readers share.

use std::cell::Cell;
use std::path::{Path, PathBuf};

use std::time::Duration;

use r2d2::{ManageConnection, Pool};
use rusqlite::Connection;
use rusqlite::config::DbConfig;

use crate::ledger::{LedgerError, Result, Tx};

const MAX_READERS: u32 = 32;
const READER_CACHE_KIB: i32 = 8 << 10;
const CACHE_KIB: i32 = 32 << 10;
/// Ids are hashes, so each record of a load changes other pages of every index. Those that do not fit are written many times.
const TRANSACTION_CACHE_KIB: i32 = 1 << 20;
const IDLE_TIME: Duration = Duration::from_secs(60);

pub(super) fn connect(path: &Path) -> Result<Connection> {
    let connection = Connection::open(path)?;
    // Another process may be storing a large dump, which is one transaction.
    connection.busy_timeout(Duration::from_secs(3600))?;
    keep_statements(&connection)?;
    connection.execute_batch(
        "PRAGMA synchronous = FULL; PRAGMA secure_delete = ON;
         PRAGMA wal_autocheckpoint = 8192; PRAGMA journal_size_limit = 67108864; PRAGMA temp_store = MEMORY",
    )?;
    set_cache(&connection, CACHE_KIB)?;
    Ok(connection)
}

fn set_cache(connection: &Connection, kib: i32) -> Result<()> {
    Ok(connection.pragma_update(None, "cache_size", -kib)?)
}

/// Lets the cache grow with what `work` reads and writes, and frees that memory afterwards.
pub(super) fn with_large_cache<T, E: From<LedgerError>>(
    connection: &mut Connection,
    work: impl FnOnce(&mut Connection) -> std::result::Result<T, E>,
) -> std::result::Result<T, E> {
    set_cache(connection, TRANSACTION_CACHE_KIB)?;
    let outcome = work(connection);
    // What has been committed must not be reported as failed.
    set_cache(connection, CACHE_KIB).ok();
    outcome
}

pub(super) fn keep_statements(connection: &Connection) -> Result<()> {
    connection.set_prepared_statement_cache_capacity(128);
    // Without this, SQLite plans a statement anew whenever a value is bound to its LIMIT.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
    Ok(())
}

pub(super) struct Readers {
    pool: Pool<Opener>,
}

thread_local! {
    static IS_READING: Cell<bool> = const { Cell::new(false) };
}

impl Readers {
    pub fn of(path: &Path) -> Self {
        let builder =
            Pool::builder().max_size(MAX_READERS).min_idle(Some(0)).idle_timeout(Some(IDLE_TIME));
        Self { pool: builder.test_on_check_out(false).build_unchecked(Opener(path.into())) }
    }

    /// `work` must not begin another read: readers that each wait for a second connection could hold them all.
    pub fn read<T, E: From<LedgerError>>(
        &self,
        work: impl FnOnce(&Tx<'_>) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let _reading = Reading::begin();
        let mut connection = self.pool.get().map_err(LedgerError::from)?;
        work(&Tx::on(&*connection.transaction().map_err(LedgerError::from)?))
    }
}

/// Makes the tests fail on a read inside a read.
struct Reading;

impl Reading {
    fn begin() -> Self {
        debug_assert!(!IS_READING.replace(true), "a read of the ledger inside another");
        Self
    }
}

impl Drop for Reading {
    fn drop(&mut self) {
        IS_READING.set(false);
    }
}

struct Opener(PathBuf);

impl ManageConnection for Opener {
    type Connection = Connection;
    type Error = LedgerError;

    fn connect(&self) -> Result<Connection> {
        let connection = connect(&self.0)?;
        set_cache(&connection, READER_CACHE_KIB)?;
        Ok(connection)
    }

    fn is_valid(&self, _: &mut Connection) -> Result<()> {
        Ok(())
    }

    /// One that is still in a transaction has failed to end it.
    fn has_broken(&self, connection: &mut Connection) -> bool {
        !connection.is_autocommit()
    }
}
