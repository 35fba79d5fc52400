//! The ledger, which holds the truth, in SQLite or in PostgreSQL. No SQL stands outside this module.

mod erasure;
mod folder;
mod locks;
mod migrations;
mod postgres;
mod sqlite;
mod tables;
mod upkeep;
mod values;

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rusqlite::types::FromSql;
use rusqlite::{Connection, ErrorCode, params_from_iter};

pub(crate) use erasure::Purge;
pub(crate) use folder::{
    prepare_for_database, prepare_for_ledger, prepare_for_restore,
    prepare_for_restore_into_database, refuse_follower,
};
pub(crate) use locks::Lock;
pub(crate) use postgres::Database;
use postgres::Session;
use sqlite::Sqlite;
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
pub(crate) use tables::records::{Harvestable, RecordFilter, RecordOrder, RecordRow, Scope, State};
pub(crate) use tables::submissions::{Submission, Verdict};
pub(crate) use tables::vocabularies::VocabularyRow;
use values::{Params, Row};

/// "FWLG", by which SQLite's header tells a ledger from another database.
const APPLICATION_ID: u32 = 0x4657_4c47;
const FILE_NAME: &str = "ledger.sqlite";
/// The setting that tells one ledger from any other.
const IDENTITY: &str = "identity";
/// For how many items [`Tx::read_each`] reads ahead at once.
const AHEAD: usize = 4096;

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
    #[error("a file beside the ledger cannot be used")]
    File(#[from] std::io::Error),
    #[error("the ledger failed: {0}")]
    Sqlite(rusqlite::Error),
    #[error("the ledger's database {0}")]
    Postgres(String),
    /// This transaction has changed nothing, and may work in a moment.
    #[error("the ledger's database cannot be reached: {0}")]
    Away(String),
    #[error(
        "the ledger's database went away before it had confirmed this change; see whether it was stored before repeating it"
    )]
    Unconfirmed,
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
    /// The data directory. A ledger in memory has none.
    folder: Option<PathBuf>,
    backend: Backend,
}

enum Backend {
    Sqlite(Box<Sqlite>),
    Postgres(Arc<Database>),
}

/// One transaction. A reader's sees the ledger as it stood at its first query.
pub(crate) struct Tx<'a>(Open<'a>);

#[derive(Clone, Copy)]
enum Open<'a> {
    Sqlite(&'a Connection),
    Postgres(&'a RefCell<Session>),
}

impl Ledger {
    pub fn exists_in(folder: &Path) -> bool {
        folder.join(FILE_NAME).exists()
    }

    /// Opens the ledger in `folder`, or starts one there.
    pub fn open(folder: &Path) -> Result<Self> {
        let backend = Backend::Sqlite(Sqlite::open(folder.join(FILE_NAME))?.into());
        Ok(Self { folder: Some(folder.into()), backend })
    }

    /// Opens the ledger in `database`, or starts one there. `folder` holds this server's projections.
    pub fn in_database(database: &Arc<Database>, folder: &Path) -> Result<Self> {
        database.migrate()?;
        let backend = Backend::Postgres(Arc::clone(database));
        let ledger = Self { folder: Some(folder.into()), backend };
        ledger.mark_folder()?;
        Ok(ledger)
    }

    pub fn in_memory() -> Result<Self> {
        Ok(Self { folder: None, backend: Backend::Sqlite(Sqlite::in_memory()?.into()) })
    }

    pub fn folder(&self) -> Option<&Path> {
        self.folder.as_deref()
    }

    /// Whether it is in a database, which other machines may use too.
    pub fn is_shared(&self) -> bool {
        self.database().is_some()
    }

    fn database(&self) -> Option<&Database> {
        match &self.backend {
            Backend::Sqlite(_) => None,
            Backend::Postgres(database) => Some(database),
        }
    }

    pub fn read<T, E: From<LedgerError>>(
        &self,
        work: impl FnOnce(&Tx<'_>) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        match &self.backend {
            Backend::Sqlite(sqlite) => sqlite.read(work),
            Backend::Postgres(database) => database.read(work),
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
        match &self.backend {
            Backend::Sqlite(sqlite) => sqlite.transact(commit, || self.announce_write(), work),
            Backend::Postgres(database) => database.transact(commit, work),
        }
    }
}

/// A transaction that was cut short by a panic has been rolled back, so the connection is still good.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives the ledger a new name, by which the projections tell it from any other.
fn identify(tx: &Tx<'_>) -> Result<()> {
    tx.set_setting(IDENTITY, &crate::value::hash::random_text()?)
}

/// Queries are written for SQLite, in the part of its SQL that `postgres/dialect.rs` can translate.
impl<'a> Tx<'a> {
    fn on(connection: &'a Connection) -> Self {
        Self(Open::Sqlite(connection))
    }

    /// Fetches at once all that `read` asks for any of `items`, so that asking again later crosses no network.
    ///
    /// `read` runs several times or not at all, and finds nothing where the answer has not yet come.
    /// So it must neither write nor keep anything, as a cache would. Its result is dropped.
    pub fn ahead<I, T>(&self, items: &[I], read: impl Fn(&I) -> T) -> Result<()> {
        match self.0 {
            Open::Sqlite(_) => Ok(()),
            Open::Postgres(session) => {
                Session::ahead(session, items.len(), &|place| drop(read(&items[place])))
            }
        }
    }

    /// What `read` gives for each of `items`, for which it is run [ahead](Self::ahead).
    pub fn read_each<I, T, E: From<LedgerError>>(
        &self,
        items: &[I],
        read: impl Fn(&I) -> std::result::Result<T, E>,
    ) -> std::result::Result<Vec<T>, E> {
        let mut results = Vec::with_capacity(items.len());
        for some in items.chunks(AHEAD) {
            self.ahead(some, &read)?;
            some.iter().try_for_each(|item| read(item).map(|result| results.push(result)))?;
        }
        Ok(results)
    }

    /// Whether an earlier answer shows that a query would find nothing. Only PostgreSQL's are remembered.
    fn is_known_to_be_empty(&self, sql: &str, params: impl Params) -> bool {
        let Open::Postgres(session) = self.0 else { return false };
        session
            .borrow()
            .remembered(sql, params.values().as_ref())
            .is_some_and(|rows| rows.is_empty())
    }

    /// Returns the number of rows changed.
    fn run(&self, sql: &str, params: impl Params) -> Result<usize> {
        let values = params.values();
        match self.0 {
            Open::Sqlite(connection) => {
                Ok(connection.prepare_cached(sql)?.execute(params_from_iter(values.as_ref()))?)
            }
            Open::Postgres(session) => session.borrow_mut().run(sql, values.as_ref()),
        }
    }

    /// Like [`Self::run`], without waiting. If it fails, so does a later query or the commit.
    fn put(&self, sql: &str, params: impl Params) -> Result<()> {
        self.insert(sql, params).map(drop)
    }

    /// Like [`Self::put`], for one row of a table that numbers its rows. Returns the number.
    fn insert(&self, sql: &str, params: impl Params) -> Result<i64> {
        match self.0 {
            Open::Sqlite(connection) => {
                self.run(sql, params).map(|_| connection.last_insert_rowid())
            }
            Open::Postgres(session) => session.borrow_mut().put(sql, params.values().as_ref()),
        }
    }

    fn row<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: fn(&Row<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        let Open::Sqlite(connection) = self.0 else {
            return Ok(self.rows(sql, params, read)?.into_iter().next());
        };
        let mut statement = connection.prepare_cached(sql)?;
        let mut rows = statement.query(params_from_iter(params.values().as_ref()))?;
        rows.next()?.map(|row| read(&Row::Sqlite(row))).transpose()
    }

    fn exists(&self, sql: &str, params: impl Params) -> Result<bool> {
        let found = match self.0 {
            Open::Sqlite(_) => self.row(sql, params, |_| Ok(())),
            Open::Postgres(_) => self.row(&format!("{sql} LIMIT 1"), params, |_| Ok(())),
        };
        Ok(found?.is_some())
    }

    fn rows<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: fn(&Row<'_>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let values = params.values();
        match self.0 {
            Open::Sqlite(connection) => connection
                .prepare_cached(sql)?
                .query_and_then(params_from_iter(values.as_ref()), |row| read(&Row::Sqlite(row)))?
                .collect(),
            Open::Postgres(session) => {
                let rows = session.borrow_mut().rows(sql, values.as_ref())?;
                rows.iter().map(|row| read(&Row::Postgres(row))).collect()
            }
        }
    }
}

fn first<T: FromSql>(row: &Row<'_>) -> Result<T> {
    row.get(0)
}

fn digest_at(row: &Row<'_>, column: usize) -> Result<u128> {
    row.get(column).map(u128::from_be_bytes)
}
