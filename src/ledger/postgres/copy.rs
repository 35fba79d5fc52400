//! Every row of a ledger, between PostgreSQL and the file of a backup.

use std::cell::RefCell;

use rusqlite::types::ValueRef;

use super::layout::{Column, Table, tables};
use super::session::Session;
use crate::ledger::values::Value;
use crate::ledger::{LedgerError, Open, Result, Tx};

/// The bytes that are fetched at once, as far as the last rows tell.
const STEP_BYTES: usize = 8 << 20;

/// The query for all rows of a table, and the statement that stores one.
fn statements(table: &Table) -> (String, String) {
    let Table { name, columns, has_rowid } = table;
    let marks = vec!["?"; columns.len()].join(", ");
    let columns = columns.iter().map(|column| column.name.as_str()).collect::<Vec<_>>().join(", ");
    let order = if *has_rowid { table.numbered_column().unwrap_or("rowid") } else { "1" };
    (
        format!("SELECT {columns} FROM {name} ORDER BY {order}"),
        format!("INSERT INTO {name} ({columns}) VALUES ({marks})"),
    )
}

pub(super) fn to_file(session: &RefCell<Session>, file: &Tx<'_>) -> Result<()> {
    let mut session = session.borrow_mut();
    for (number, table) in tables().iter().enumerate() {
        // A prepared FETCH remembers its cursor's columns, so each table has its own.
        let ((select, insert), cursor) = (statements(table), format!("copy_{number}"));
        session.script(format!("DECLARE {cursor} NO SCROLL CURSOR FOR {select}"))?;
        let mut step = 1;
        loop {
            let rows = session.rows(&format!("FETCH {step} FROM {cursor}"), &[])?;
            rows.iter().try_for_each(|row| file.put(&insert, &row[..]))?;
            if rows.len() < step {
                break;
            }
            let is_small = rows.iter().flatten().map(Value::size).sum::<usize>() < STEP_BYTES;
            step = if is_small { 2 * step } else { step.div_ceil(2) };
        }
    }
    Ok(())
}

pub(super) fn from_file(file: &Tx<'_>, session: &mut Session) -> Result<()> {
    let Open::Sqlite(connection) = file.0 else {
        return Err(LedgerError::Postgres("can be filled only from a file".into()));
    };
    for table in tables() {
        let (select, insert) = statements(table);
        let mut statement = connection.prepare(&select)?;
        let mut rows = statement.query([])?;
        while let Some(row) = rows.next()? {
            let values = table.columns.iter().enumerate();
            let values = values.map(|(place, column)| value(row.get_ref(place)?, column));
            session.put(&insert, &values.collect::<Result<Vec<_>>>()?)?;
        }
    }
    Ok(())
}

fn value<'a>(stored: ValueRef<'a>, column: &Column) -> Result<Value<'a>> {
    let value = match (&column.null, stored) {
        (null, ValueRef::Null) => Some(null.clone()),
        (Value::Integer(_), ValueRef::Integer(number)) => Some(Value::Integer(Some(number))),
        (Value::Text(_), ValueRef::Text(text)) => {
            str::from_utf8(text).ok().map(|text| Value::text(Some(text)))
        }
        (Value::Blob(_), ValueRef::Blob(bytes)) => Some(Value::Blob(Some(bytes.into()))),
        _ => None,
    };
    value.ok_or_else(|| {
        LedgerError::Damaged(format!("a value of {} has the wrong type", column.name))
    })
}
