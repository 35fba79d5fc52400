//! The tables of the present format, as SQLite describes them once it has had every migration.

use std::sync::LazyLock;

use rusqlite::Connection;

use crate::ledger::migrations::MIGRATIONS;
use crate::ledger::values::Value;
use crate::ledger::{Result, Tx};

pub(super) struct Table {
    pub name: String,
    pub columns: Vec<Column>,
    /// Whether SQLite keeps its rows in the order of their arrival.
    pub has_rowid: bool,
}

pub(super) struct Column {
    pub name: String,
    pub is_key: bool,
    /// Tells its type.
    pub null: Value<'static>,
}

pub(super) fn tables() -> &'static [Table] {
    static TABLES: LazyLock<Vec<Table>> =
        LazyLock::new(|| read_tables().expect("the migrations are built in, and tested"));
    &TABLES
}

pub(super) fn table(name: &str) -> Option<&'static Table> {
    tables().iter().find(|table| table.name == name)
}

/// An empty ledger that has had this many migrations.
pub(super) fn model(format: usize) -> Result<Connection> {
    let connection = Connection::open_in_memory()?;
    MIGRATIONS[..format].iter().try_for_each(|migration| connection.execute_batch(migration))?;
    Ok(connection)
}

fn read_tables() -> Result<Vec<Table>> {
    let model = model(MIGRATIONS.len())?;
    let tx = Tx::on(&model);
    let sql =
        "SELECT name, NOT wr FROM pragma_table_list WHERE name NOT LIKE 'sqlite%' ORDER BY name";
    let table = |(name, has_rowid): (String, bool)| {
        let sql = "SELECT name, pk > 0, type FROM pragma_table_info(?)";
        let columns = tx.rows(sql, [&name], |row| {
            let (name, is_key, kind): (_, _, String) = row.try_into()?;
            let null = match kind.as_str() {
                "INTEGER" => Value::Integer(None),
                "BLOB" => Value::Blob(None),
                _ => Value::Text(None),
            };
            Ok(Column { name, is_key, null })
        })?;
        Ok(Table { name, columns, has_rowid })
    };
    tx.rows(sql, [], |row| row.try_into())?.into_iter().map(table).collect()
}

impl Table {
    pub fn key(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().filter(|column| column.is_key).map(|column| column.name.as_str())
    }

    /// The column in which SQLite gives a new row the greatest number plus one.
    pub fn numbered_column(&self) -> Option<&str> {
        let column = self.columns.iter().find(|column| column.is_key)?;
        let is_numbered =
            self.has_rowid && self.key().count() == 1 && column.null == Value::Integer(None);
        is_numbered.then_some(&column.name)
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.columns.iter().any(|column| column.name == name)
    }
}
