//! Moving every table to fresh pages while others go on writing.
//!
//! `secure_delete` clears a deleted row and a freed page, but misses the copies that SQLite leaves in a page when it
//! moves rows to another. `VACUUM` would clear those, and keep all writers out for as long as that takes.

use std::time::{Duration, Instant};

use rusqlite::{Connection, TransactionBehavior};

use crate::ledger::{Result, Tx, first};

/// The table that is being filled, and the one that is being emptied.
const NEW: &str = "rewrite_new";
const OLD: &str = "rewrite_old";
/// Nearly all of the ledger. They move in batches; a new row always has a higher id than those that exist.
const LARGE: [&str; 2] = ["blobs", "contents"];
/// The rows that are copied or deleted at once.
const ROWS: u32 = 256;
/// For how long other writers are kept out. They try again every 100 ms, so the pause is a little longer than that.
const TURN: Duration = Duration::from_millis(400);
const PAUSE: Duration = Duration::from_millis(110);

/// Removes what an interrupted rewrite has left.
pub(super) fn drop_drafts(connection: &Connection) -> Result<()> {
    Ok(connection.execute_batch(&format!(
        "DROP TRIGGER IF EXISTS rewrite_updates; DROP TRIGGER IF EXISTS rewrite_deletions;
        DROP TABLE IF EXISTS {NEW}; DROP TABLE IF EXISTS {OLD}"
    ))?)
}

/// The connection is good for nothing else afterwards.
pub(super) fn all_tables(connection: &mut Connection) -> Result<()> {
    // Other tables' references must keep the name, and not follow the table that gives it up.
    connection.execute_batch("PRAGMA foreign_keys = OFF; PRAGMA legacy_alter_table = ON")?;
    let mut turns = Turns { connection, busy_for: Duration::ZERO };
    // The audit trail holds no values, and cannot be emptied.
    let sql = "SELECT name, sql FROM sqlite_schema WHERE type = 'table' AND name <> 'audit' AND name NOT LIKE 'sqlite%'";
    let tables: Vec<(String, String)> =
        Tx::on(turns.connection).rows(sql, [], |row| row.try_into())?;
    tables.iter().try_for_each(|(name, definition)| table(&mut turns, name, definition))
}

fn table(turns: &mut Turns<'_>, name: &str, definition: &str) -> Result<()> {
    let tx = Tx::on(turns.connection);
    let mut columns: Vec<String> =
        tx.rows("SELECT name FROM pragma_table_info(?)", [name], first)?;
    columns.extend((!definition.ends_with("WITHOUT ROWID")).then(|| "rowid".to_owned()));
    let columns = columns.join(", ");
    let sql = "SELECT name, sql FROM sqlite_schema WHERE type = 'index' AND tbl_name = ? AND sql IS NOT NULL";
    let indexes: Vec<(String, String)> = tx.rows(sql, [name], |row| row.try_into())?;

    let create = format!("CREATE TABLE {NEW} {}", &definition[definition.find('(').unwrap_or(0)..]);
    let copy = format!("INSERT INTO {NEW} ({columns}) SELECT {columns} FROM {name}");
    let indexes: String =
        indexes.iter().map(|(index, sql)| format!("DROP INDEX {index}; {sql};")).collect();
    let swap = format!(
        "ALTER TABLE {name} RENAME TO {OLD}; ALTER TABLE {NEW} RENAME TO {name}; {indexes}"
    );
    if !LARGE.contains(&name) {
        return turns.run(&format!("{create}; {copy}; {swap} DROP TABLE {OLD}"));
    }

    let last = format!("(SELECT coalesce(max(rowid), 0) FROM {NEW})");
    let forget = format!("DELETE FROM {NEW} WHERE rowid = OLD.rowid");
    turns.run(&format!(
        "{create};
        CREATE TRIGGER rewrite_updates AFTER UPDATE ON {name} WHEN OLD.rowid <= {last}
        BEGIN {forget}; {copy} WHERE rowid = OLD.rowid; END;
        CREATE TRIGGER rewrite_deletions AFTER DELETE ON {name} BEGIN {forget}; END"
    ))?;
    let copy_more = format!("{copy} WHERE rowid > {last} ORDER BY rowid");
    turns.repeat(&format!("{copy_more} LIMIT {ROWS}"))?;
    turns.run(&format!(
        "{copy_more}; DROP TRIGGER rewrite_updates; DROP TRIGGER rewrite_deletions; {swap}"
    ))?;
    turns.repeat(&format!(
        "DELETE FROM {OLD} WHERE rowid IN (SELECT rowid FROM {OLD} LIMIT {ROWS})"
    ))?;
    turns.run(&format!("DROP TABLE {OLD}"))
}

/// A writer that lets others in between its transactions.
struct Turns<'a> {
    connection: &'a mut Connection,
    busy_for: Duration,
}

impl Turns<'_> {
    fn run(&mut self, statements: &str) -> Result<()> {
        if self.busy_for > TURN {
            std::thread::sleep(PAUSE);
            self.busy_for = Duration::ZERO;
        }
        let began = Instant::now();
        let transaction =
            self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        transaction.execute_batch(statements)?;
        transaction.commit()?;
        self.busy_for += began.elapsed();
        Ok(())
    }

    /// Runs a statement until it changes less than a full batch of rows.
    fn repeat(&mut self, statement: &str) -> Result<()> {
        loop {
            self.run(statement)?;
            if self.connection.changes() < u64::from(ROWS) {
                return Ok(());
            }
        }
    }
}
