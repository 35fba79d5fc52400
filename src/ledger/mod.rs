//! The SQLite ledger, which holds the truth. No SQL stands outside this module.

mod accounts;
mod codec;
mod contents;
mod descriptions;
mod documents;
mod dois;
mod erasure;
mod folder;
mod harvests;
mod history;
mod index;
mod records;
mod settings;
mod upkeep;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::types::{Assign, FromSql, FromSqlError, FromSqlResult, ValueRef};
use rusqlite::{Connection, ErrorCode, OptionalExtension, Params, Row, ToSql, TransactionBehavior};

pub(crate) use accounts::{Account, Privilege};
pub(crate) use contents::{Content, ContentId};
pub(crate) use descriptions::{Description, Fetch, SourceRow};
pub(crate) use documents::{Document, DocumentId};
pub(crate) use dois::DoiRow;
pub(crate) use folder::{prepare_for_ledger, prepare_for_restore};
pub(crate) use harvests::HarvestRow;
pub(crate) use history::{AuditRow, VersionRow};
pub(crate) use records::{Harvestable, RecordFilter, RecordRow, State};

use crate::record::RecordId;
use crate::value::hash::{base32, hash};

const FORMAT: u32 = 1;
/// "FWLG", by which SQLite's header tells a ledger from another database.
const APPLICATION_ID: u32 = 0x4657_4c47;
const FILE_NAME: &str = "ledger.sqlite";

#[derive(Debug, thiserror::Error)]
pub(crate) enum LedgerError {
    #[error(
        "{} has format {found}, written by a newer fairweave; this one reads format {FORMAT}. \
         Upgrade fairweave, or choose another directory with --data",
        path.display()
    )]
    Newer { path: PathBuf, found: u32 },
    #[error("{} is not a fairweave ledger; restore it from a backup, or choose another directory with --data", .0.display())]
    Foreign(PathBuf),
    #[error(
        "the disk is full, so this change was not stored; earlier ones are safe. Free some space and try again"
    )]
    Full,
    #[error("the ledger is damaged ({0}); restore it from a backup")]
    Damaged(String),
    #[error("the ledger failed: {0}")]
    Sqlite(rusqlite::Error),
}

impl From<rusqlite::Error> for LedgerError {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::DiskFull) => Self::Full,
            Some(ErrorCode::DatabaseCorrupt) => Self::Damaged(error.to_string()),
            _ => Self::Sqlite(error),
        }
    }
}

pub(crate) type Result<T> = std::result::Result<T, LedgerError>;

pub(crate) struct Ledger {
    /// `None` for a ledger in memory, whose readers take turns with its writer.
    path: Option<PathBuf>,
    writer: Mutex<Connection>,
    idle_readers: Mutex<Vec<Connection>>,
}

/// One transaction. A reader's sees the ledger as it stood at its first query.
pub(crate) struct Tx<'a>(&'a Connection);

impl Ledger {
    pub fn exists_in(folder: &Path) -> bool {
        folder.join(FILE_NAME).exists()
    }

    /// Opens the ledger in `folder`, or starts one there.
    pub fn open(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE_NAME);
        let opened = connect(&path)
            .and_then(|mut connection| prepare(&mut connection, &path).map(|()| connection));
        match opened {
            Ok(connection) => Ok(Self {
                path: Some(path),
                writer: connection.into(),
                idle_readers: Mutex::default(),
            }),
            Err(LedgerError::Sqlite(error))
                if error.sqlite_error_code() == Some(ErrorCode::NotADatabase) =>
            {
                Err(LedgerError::Foreign(path))
            }
            Err(error) => Err(error),
        }
    }

    pub fn folder(&self) -> Option<&Path> {
        self.path.as_deref()?.parent()
    }

    pub fn in_memory() -> Result<Self> {
        let mut connection = Connection::open_in_memory()?;
        keep_statements(&connection)?;
        prepare(&mut connection, Path::new(""))?;
        Ok(Self { path: None, writer: connection.into(), idle_readers: Mutex::default() })
    }

    pub fn read<T, E: From<LedgerError>>(
        &self,
        work: impl FnOnce(&Tx<'_>) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let Some(path) = &self.path else { return work(&Tx(&lock(&self.writer))) };
        let idle = lock(&self.idle_readers).pop();
        let mut connection = idle.map_or_else(|| connect(path), Ok)?;
        let result = work(&Tx(&*connection.transaction().map_err(LedgerError::from)?));
        lock(&self.idle_readers).push(connection);
        result
    }

    /// Does all of `work` or none. Once this returns, the change is on disk.
    pub fn write<T, E: From<LedgerError>>(
        &self,
        work: impl FnOnce(&Tx<'_>) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        self.transact(true, work)
    }

    /// Does `work` and takes it back.
    pub fn rehearse<T, E: From<LedgerError>>(
        &self,
        work: impl FnOnce(&Tx<'_>) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        self.transact(false, work)
    }

    fn transact<T, E: From<LedgerError>>(
        &self,
        commit: bool,
        work: impl FnOnce(&Tx<'_>) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let mut connection = lock(&self.writer);
        let transaction = connection
            .transaction_with_behavior(TransactionBehavior::Immediate)
            .map_err(LedgerError::from)?;
        let result = work(&Tx(&transaction))?;
        if commit {
            transaction.commit().map_err(LedgerError::from)?;
        }
        Ok(result)
    }
}

/// A transaction that was cut short by a panic has been rolled back, so the connection is still good.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn connect(path: &Path) -> Result<Connection> {
    let connection = Connection::open(path)?;
    // Another process may be storing a large dump, which is one transaction.
    connection.busy_timeout(Duration::from_secs(3600))?;
    keep_statements(&connection)?;
    connection.execute_batch(
        "PRAGMA synchronous = FULL; PRAGMA secure_delete = ON; PRAGMA cache_size = -32768;
         PRAGMA wal_autocheckpoint = 8192; PRAGMA journal_size_limit = 67108864; PRAGMA temp_store = MEMORY",
    )?;
    Ok(connection)
}

fn keep_statements(connection: &Connection) -> Result<()> {
    connection.set_prepared_statement_cache_capacity(128);
    // Without this, SQLite plans a statement anew whenever a value is bound to its LIMIT.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
    Ok(())
}

/// Checks the format, and lays out the tables if the database is new.
fn prepare(connection: &mut Connection, path: &Path) -> Result<()> {
    let is_new = |connection: &Connection| {
        let header = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
                      FROM pragma_application_id, pragma_user_version";
        match connection.query_row(header, [], |row| <(u32, u32, u32)>::try_from(row))? {
            (0, 0, 0) => Ok(true),
            (APPLICATION_ID, FORMAT, _) => Ok(false),
            (APPLICATION_ID, found, _) if found > FORMAT => {
                Err(LedgerError::Newer { path: path.into(), found })
            }
            _ => Err(LedgerError::Foreign(path.into())),
        }
    };
    if !is_new(connection)? {
        return Ok(());
    }
    // SQLite does not wait for the lock that this needs, and two processes may be starting the ledger at once.
    let mut tries = 0;
    while let Err(error) = connection.execute_batch("PRAGMA journal_mode = WAL") {
        tries += 1;
        if tries == 500 || error.sqlite_error_code() != Some(ErrorCode::DatabaseBusy) {
            return Err(error.into());
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    if is_new(&transaction)? {
        transaction.execute_batch(include_str!("schema.sql"))?;
        transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
        transaction.pragma_update(None, "user_version", FORMAT)?;
        identify(&Tx(&transaction))?;
    }
    Ok(transaction.commit()?)
}

/// Gives the ledger a new name, by which the projections tell it from any other.
fn identify(tx: &Tx<'_>) -> Result<()> {
    let random: Option<Vec<u8>> = tx.row("SELECT randomblob(16)", [], first)?;
    tx.set_setting("identity", &base32(hash(random), 24))
}

impl Tx<'_> {
    /// Returns the number of rows changed.
    fn run(&self, sql: &str, params: impl Params) -> Result<usize> {
        Ok(self.0.prepare_cached(sql)?.execute(params)?)
    }

    fn row<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: fn(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Option<T>> {
        Ok(self.0.prepare_cached(sql)?.query_row(params, read).optional()?)
    }

    fn rows<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: fn(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        Ok(self.0.prepare_cached(sql)?.query_map(params, read)?.collect::<rusqlite::Result<_>>()?)
    }
}

fn first<T: FromSql>(row: &Row<'_>) -> rusqlite::Result<T> {
    row.get(0)
}

fn digest_at(row: &Row<'_>, column: usize) -> rusqlite::Result<u128> {
    row.get(column).map(u128::from_be_bytes)
}

impl ToSql for RecordId {
    fn to_sql(&self, place: Assign<'_>) -> rusqlite::Result<()> {
        self.as_str().to_sql(place)
    }
}

impl FromSql for RecordId {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        value.as_str()?.parse().map_err(|error| FromSqlError::Other(Box::new(error)))
    }
}
