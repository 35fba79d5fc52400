//! The SQLite ledger, which holds the truth. No SQL stands outside this module.

mod connections;
mod erasure;
mod folder;
mod locks;
mod migrations;
mod rewrite;
mod tables;
mod upkeep;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rusqlite::types::{Assign, FromSql, FromSqlError, FromSqlResult, ValueRef};
use rusqlite::{Connection, ErrorCode, OptionalExtension, Params, Row, ToSql, TransactionBehavior};

use connections::{Readers, connect};
pub(crate) use erasure::Purge;
pub(crate) use folder::{prepare_for_ledger, prepare_for_restore};
pub(crate) use locks::Lock;
pub(crate) use tables::accounts::{Account, Privilege};
pub(crate) use tables::batches::BatchRow;
pub(crate) use tables::contents::{Content, ContentId};
pub(crate) use tables::credentials::TokenRow;
pub(crate) use tables::descriptions::{Description, Fetch, SourceRow};
pub(crate) use tables::documents::{Document, DocumentId};
pub(crate) use tables::dois::DoiRow;
pub(crate) use tables::groups::{Group, GroupRole, Membership};
pub(crate) use tables::harvests::HarvestRow;
pub(crate) use tables::history::{AuditRow, VersionRow};
pub(crate) use tables::merges::HandedOver;
pub(crate) use tables::names::{Holder, Namesake};
pub(crate) use tables::records::{Harvestable, RecordFilter, RecordRow, Scope, State};
pub(crate) use tables::submissions::{Submission, Verdict};
pub(crate) use tables::vocabularies::VocabularyRow;

use crate::record::RecordId;
use crate::value::hash::{base32, hash};

/// "FWLG", by which SQLite's header tells a ledger from another database.
const APPLICATION_ID: u32 = 0x4657_4c47;
const FILE_NAME: &str = "ledger.sqlite";

#[derive(Debug, thiserror::Error)]
pub(crate) enum LedgerError {
    #[error(
        "{} has format {found}, written by a newer fairweave; this one reads format {known}. \
         Upgrade fairweave, or choose another directory with --data",
        path.display()
    )]
    Newer { path: PathBuf, found: u32, known: u32 },
    #[error("{} is not a fairweave ledger; restore it from a backup, or choose another directory with --data", .0.display())]
    Foreign(PathBuf),
    #[error(
        "the disk is full, so this change was not stored; earlier ones are safe. Free some space and try again"
    )]
    Full,
    #[error("the ledger is damaged ({0}); restore it from a backup")]
    Damaged(String),
    #[error("the ledger has too many readers; try again shortly")]
    Busy(#[from] r2d2::Error),
    #[error("a lock file of the ledger cannot be used")]
    Lock(#[from] std::io::Error),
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
    readers: Option<Readers>,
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
        let opened = connect(&path).and_then(|mut connection| {
            migrations::apply(&mut connection, &path).map(|()| connection)
        });
        match opened {
            Ok(connection) => Ok(Self {
                readers: Some(Readers::of(&path)),
                path: Some(path),
                writer: connection.into(),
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
        connections::keep_statements(&connection)?;
        migrations::apply(&mut connection, Path::new(""))?;
        Ok(Self { path: None, writer: connection.into(), readers: None })
    }

    pub fn read<T, E: From<LedgerError>>(
        &self,
        work: impl FnOnce(&Tx<'_>) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        match &self.readers {
            Some(readers) => readers.read(work),
            None => work(&Tx(&lock(&self.writer))),
        }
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
        migrations::format_of(&transaction, self.path.as_deref().unwrap_or(Path::new("")))?;
        let _writing = self.announce_write()?;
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

    fn exists(&self, sql: &str, params: impl Params) -> Result<bool> {
        Ok(self.0.prepare_cached(sql)?.exists(params)?)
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
