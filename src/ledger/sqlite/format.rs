//! Telling a ledger's format, and bringing it to the present one.

use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, TransactionBehavior};

use super::rewrite;
use crate::ledger::migrations::{FORMAT, MIGRATIONS};
use crate::ledger::{APPLICATION_ID, LedgerError, Result, Tx, identify};

/// Brings a new or an older ledger to the present format, in one transaction.
pub(super) fn migrate(connection: &mut Connection, path: &Path) -> Result<()> {
    match format_of(connection, path)? {
        FORMAT => return Ok(()),
        0 => start_log(connection)?,
        _ => {}
    }
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    // Another process may have got here first.
    let found = format_of(&transaction, path)?;
    if found < FORMAT {
        rewrite::drop_drafts(&transaction)?;
    }
    for migration in &MIGRATIONS[found as usize..] {
        transaction.execute_batch(migration)?;
    }
    transaction.pragma_update(None, "user_version", FORMAT)?;
    if found == 0 {
        transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
        identify(&Tx::on(&transaction))?;
    }
    Ok(transaction.commit()?)
}

/// Zero for an empty database. A ledger that a newer release has migrated is an error.
pub(super) fn format_of(connection: &Connection, path: &Path) -> Result<u32> {
    let header = "SELECT application_id, user_version, EXISTS (SELECT 1 FROM sqlite_schema)
        FROM pragma_application_id, pragma_user_version";
    match connection.prepare_cached(header)?.query_row([], |row| row.try_into())? {
        (0, 0, false) => Ok(0),
        (APPLICATION_ID, found @ 1..=FORMAT, _) => Ok(found),
        (APPLICATION_ID, found @ 1.., _) => {
            Err(LedgerError::Newer { path: path.into(), found, known: FORMAT })
        }
        _ => Err(LedgerError::Foreign(path.into())),
    }
}

/// SQLite does not wait for the lock that this needs, and two processes may be starting the ledger at once.
fn start_log(connection: &Connection) -> Result<()> {
    let mut tries = 0;
    while let Err(error) = connection.execute_batch("PRAGMA journal_mode = WAL") {
        tries += 1;
        if tries == 500 || error.sqlite_error_code() != Some(ErrorCode::DatabaseBusy) {
            return Err(error.into());
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    Ok(())
}
