//! The answers that one transaction has had, for as long as its own writes leave them true. Nobody else's reach it.

use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::HashMap;

use super::dialect::{Effect, Query};
use super::link::Values;
use crate::ledger::values::Value;

const MOST_BYTES: usize = 64 << 20;
/// What an entry takes besides its values.
const ENTRY_BYTES: usize = 96;

pub(super) type Rows = Arc<Vec<Values>>;
/// The number of writes so far.
type Moment = u64;

#[derive(Default)]
pub(super) struct Memo {
    answers: HashMap<(usize, Values), (Rows, Moment)>,
    now: Moment,
    /// When each table was last written to.
    written: HashMap<&'static str, Moment>,
    /// When each last got values that are not in `added`.
    changed: HashMap<&'static str, Moment>,
    /// When a row was last added with a value in a column, by a hash of the table, the column and the value.
    added: HashMap<u64, Moment>,
    bytes: usize,
}

impl Memo {
    pub fn get(&self, query: &Query, values: &Values) -> Option<Rows> {
        let (rows, asked) = self.answers.get(&(query.id, values.clone()))?;
        let is_since = |moment: Option<&Moment>| moment.is_some_and(|moment| moment > asked);
        let is_untouched = query.tables.iter().all(|table| !is_since(self.written.get(table)));
        // A load asks of each record whether it is there. Adding other records does not change that it is not.
        let is_still_absent = |(column, place): &(String, usize)| {
            let table = query.tables[0];
            !is_since(self.changed.get(table))
                && !is_since(self.added.get(&self.hash(table, column, &values[*place])))
        };
        let holds = is_untouched || rows.is_empty() && query.equal.iter().any(is_still_absent);
        holds.then(|| Arc::clone(rows))
    }

    pub fn keep(&mut self, query: &Query, values: Values, rows: &Rows) {
        let size =
            ENTRY_BYTES + rows.iter().flatten().chain(&values).map(Value::size).sum::<usize>();
        if size < MOST_BYTES / 4 && !query.tables.is_empty() {
            self.make_room(size);
            self.answers.insert((query.id, values), (Arc::clone(rows), self.now));
        }
    }

    pub fn note_write(&mut self, query: &Query, values: &[Value<'_>]) {
        self.make_room(query.equal.len() * size_of::<(u64, Moment)>());
        self.now += 1;
        let table = match query.effect {
            Effect::Reads => return,
            Effect::Deletes(table) => table,
            Effect::Adds(table) => {
                for (column, place) in &query.equal {
                    self.added.insert(self.hash(table, column, &values[*place]), self.now);
                }
                table
            }
            Effect::Changes(table) => {
                self.changed.insert(table, self.now);
                table
            }
        };
        self.written.insert(table, self.now);
    }

    fn hash(&self, table: &str, column: &str, value: &Value<'_>) -> u64 {
        self.added.hasher().hash_one((table, column, value))
    }

    fn make_room(&mut self, size: usize) {
        if self.bytes + size > MOST_BYTES {
            *self = Self::default();
        }
        self.bytes += size;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rusqlite::params_from_iter;

    use super::*;
    use crate::ledger::migrations::MIGRATIONS;
    use crate::ledger::postgres::layout::model;

    const STATEMENTS: [&str; 9] = [
        "SELECT value FROM settings WHERE name = ?1 AND value > ?2",
        "SELECT value FROM settings WHERE name = ? AND value = ?",
        "SELECT name FROM settings WHERE value = ? OR name = ? ORDER BY name",
        "SELECT graph FROM graph_members JOIN settings ON name = record WHERE graph = ? AND value = ? ORDER BY name",
        "INSERT OR REPLACE INTO settings (name, value) VALUES (?, ?)",
        "INSERT INTO settings (name, value) VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET value = 'a'",
        "INSERT OR IGNORE INTO graph_members (graph, record) VALUES (?, ?)",
        "UPDATE settings SET value = ? WHERE name <> ?",
        "DELETE FROM settings WHERE name = ? AND value <> ?",
    ];

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(32))]

        #[test]
        fn what_is_remembered_is_what_the_database_would_say(
            steps in prop::collection::vec((0..STATEMENTS.len(), "[a-c]", "[a-c]"), 400)
        ) {
            let (database, mut memo) = (model(MIGRATIONS.len()).unwrap(), Memo::default());
            for (statement, one, other) in steps {
                let (sql, query) = (STATEMENTS[statement], Query::of(STATEMENTS[statement]));
                let values = vec![Value::Text(Some(one.into())), Value::Text(Some(other.into()))];
                let mut statement = database.prepare_cached(sql).unwrap();
                let text = |row: &rusqlite::Row<'_>| Ok(vec![Value::Text(Some(row.get::<_, String>(0)?.into()))]);
                let rows = statement.query_map(params_from_iter(&values), text).unwrap();
                let rows = Arc::new(rows.map(Result::unwrap).collect());
                match (query.effect, memo.get(query, &values)) {
                    (Effect::Reads, Some(remembered)) => prop_assert_eq!(remembered, rows),
                    (Effect::Reads, None) => memo.keep(query, values, &rows),
                    _ => memo.note_write(query, &values),
                }
            }
        }
    }
}
