//! The ledger in PostgreSQL, which the processes of several machines may share.

mod address;
mod advisory;
mod copy;
mod dialect;
mod layout;
mod link;
mod memo;
mod schema;
mod session;

use std::cell::RefCell;
use std::convert::Infallible;
use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use r2d2::{ManageConnection, Pool};

use super::migrations::FORMAT;
use super::{LedgerError, Open, Result, Tx, first, identify, lock};
use address::Address;
pub(super) use advisory::{Advisory, Locks, Mode};
use link::{Link, Request};
pub(super) use session::Session;

const READ: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";
/// Each statement sees what the writer before has committed, since this one then waits for its turn.
const WRITE: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";
/// Waits for anyone else who is making tables. The key is "FWLG".
const TAKE_TURN_TO_CREATE: &str = "SELECT pg_advisory_xact_lock(1180126279)";
const IDLE_TIME: Duration = Duration::from_secs(60);

/// A database that holds a ledger, or is to. Nothing connects to it before it is used.
pub(crate) struct Database {
    address: Arc<Address>,
    readers: Pool<Opener>,
    writer: Mutex<RefCell<Session>>,
    locks: Locks,
}

/// Ends a transaction that has not been committed, also after a panic.
struct Transaction<'a>(&'a RefCell<Session>);

impl<'a> Transaction<'a> {
    fn begin(session: &'a RefCell<Session>, start: &'static str) -> Self {
        session.borrow_mut().begin(start);
        Self(session)
    }

    fn tx(&self) -> Tx<'a> {
        Tx(Open::Postgres(self.0))
    }

    fn script(&self, script: impl Into<String>) -> Result<()> {
        self.0.borrow_mut().script(script)
    }

    /// Takes it back. A failure of the database comes before whatever `outcome` has made of it.
    fn end<T, E: From<LedgerError>>(
        self,
        outcome: std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let fault = self.0.borrow_mut().roll_back();
        fault.map_or(outcome, |fault| Err(fault.into()))
    }

    fn commit(self) -> Result<()> {
        self.0.borrow_mut().commit()
    }
}

impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        self.0.borrow_mut().roll_back();
    }
}

impl Database {
    /// `password` serves if `url` has none.
    pub fn at(url: &str, password: Option<String>) -> anyhow::Result<Self> {
        let address = Arc::new(Address::parse(url, password)?);
        let pool = Pool::builder()
            .max_size(address.readers)
            .min_idle(Some(0))
            .idle_timeout(Some(IDLE_TIME));
        Ok(Self {
            readers: pool.test_on_check_out(false).build_unchecked(Opener(Arc::clone(&address))),
            writer: RefCell::new(Session::new(Arc::clone(&address))).into(),
            locks: Locks::new(Arc::clone(&address)),
            address,
        })
    }

    pub fn holds_ledger(&self) -> Result<bool> {
        self.read(has_tables)
    }

    pub(super) fn locks(&self) -> &Locks {
        &self.locks
    }

    pub(super) fn read<T, E: From<LedgerError>>(
        &self,
        work: impl FnOnce(&Tx<'_>) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let session = self.readers.get().map_err(LedgerError::from)?;
        let transaction = Transaction::begin(&session, READ);
        let outcome = work(&transaction.tx());
        transaction.end(outcome)
    }

    pub(super) fn transact<T, E: From<LedgerError>>(
        &self,
        commit: bool,
        work: impl FnOnce(&Tx<'_>) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let session = lock(&self.writer);
        let transaction = Transaction::begin(&session, WRITE);
        transaction.script(advisory::TAKE_TURN)?;
        format_of(&transaction.tx())?;
        // Whoever has taken over a lost lock writes only after this transaction.
        self.locks.confirm()?;
        match work(&transaction.tx()) {
            Ok(result) if commit => Ok(transaction.commit().map(|()| result)?),
            Ok(result) => {
                let flushed = session.borrow_mut().flush();
                transaction.end(flushed.map(|()| result).map_err(E::from))
            }
            failed => transaction.end(failed),
        }
    }

    /// Brings a new or an older ledger to the present format, in one transaction.
    pub(super) fn migrate(&self) -> Result<()> {
        let format = |tx: &Tx<'_>| if has_tables(tx)? { format_of(tx) } else { Ok(0) };
        if self.read(format)? == FORMAT {
            return Ok(());
        }
        let session = lock(&self.writer);
        let transaction = Transaction::begin(&session, WRITE);
        transaction.script(TAKE_TURN_TO_CREATE)?;
        // Another process may have got here first.
        let found = format(&transaction.tx())?;
        if found > 0 {
            transaction.script(advisory::TAKE_TURN)?;
        }
        transaction.script(schema::migration(found as usize)?)?;
        if found == 0 {
            identify(&transaction.tx())?;
        }
        transaction.commit()
    }

    /// Writes the rows of one moment into the empty tables of `file`.
    pub(super) fn copy_into(&self, file: &Tx<'_>) -> Result<()> {
        let session = self.readers.get()?;
        let transaction = Transaction::begin(&session, READ);
        format_of(&transaction.tx())?;
        copy::to_file(&session, file)
    }

    /// Starts the ledger with all that `file` holds, in one transaction.
    pub(super) fn fill_from(&self, file: &Tx<'_>) -> Result<()> {
        let session = lock(&self.writer);
        let transaction = Transaction::begin(&session, WRITE);
        transaction.script(TAKE_TURN_TO_CREATE)?;
        transaction.script(schema::migration(0)?)?;
        copy::from_file(file, &mut session.borrow_mut())?;
        transaction.script(format!("ANALYZE {}", table_names()))?;
        transaction.commit()
    }

    /// Frees the space of deleted rows, which keeps neither readers nor writers out.
    pub(super) fn vacuum(&self) -> Result<()> {
        let script = format!("VACUUM (INDEX_CLEANUP ON, TRUNCATE OFF) {}", table_names());
        Ok(Link::connect(&self.address)?.exchange(&[Request::Script(script.into())]).map(drop)?)
    }
}

impl fmt::Display for Database {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.address.fmt(out)
    }
}

fn table_names() -> String {
    layout::tables().iter().map(|table| table.name.as_str()).collect::<Vec<_>>().join(", ")
}

/// Asks the catalogue's tables, since `to_regclass` may miss one that was made while this transaction waited.
fn has_tables(tx: &Tx<'_>) -> Result<bool> {
    let sql = "SELECT 1 FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
        WHERE relname = 'fairweave_format' AND nspname = ANY (current_schemas(FALSE))";
    tx.exists(sql, [])
}

/// A ledger that a newer release has migrated is an error.
fn format_of(tx: &Tx<'_>) -> Result<u32> {
    match tx.row("SELECT format FROM fairweave_format", [], first)? {
        Some(found @ 1..=FORMAT) => Ok(found),
        Some(found @ 1..) => Err(LedgerError::Postgres(format!(
            "has format {found}, written by a newer fairweave; this one reads format {FORMAT}. Upgrade fairweave"
        ))),
        _ => Err(LedgerError::Damaged("it does not say its format".into())),
    }
}

/// A session connects by itself, so that a reader hears at once if the database is away.
struct Opener(Arc<Address>);

impl ManageConnection for Opener {
    type Connection = RefCell<Session>;
    type Error = Infallible;

    fn connect(&self) -> std::result::Result<Self::Connection, Infallible> {
        Ok(Session::new(Arc::clone(&self.0)).into())
    }

    fn is_valid(&self, _: &mut Self::Connection) -> std::result::Result<(), Infallible> {
        Ok(())
    }

    fn has_broken(&self, _: &mut Self::Connection) -> bool {
        false
    }
}
