//! A query of `ledger/tables` in PostgreSQL's words, and what it touches.
//!
//! Translated are `?` and `?1`, `INSERT OR IGNORE`, `INSERT OR REPLACE`, `INDEXED BY`, `LIMIT -1`, and the numbering
//! of new rows. All else must mean the same to both. So write `flag = 1` for `flag`, and name a conflict's columns.

use std::sync::{LazyLock, Mutex};

use foldhash::HashMap;
use regex::{Captures, Regex};

use super::layout::{self, Table};
use crate::ledger::lock;

#[derive(Default)]
pub(super) struct Query {
    /// Tells it from every other.
    pub id: usize,
    pub text: String,
    /// The same for many sets of parameters at once, if it can be. A `SELECT` gives the number of each row's set first.
    pub for_many: Option<String>,
    /// How many parameters `for_many` takes as arrays. All sets must agree in the rest.
    pub arrays: usize,
    /// The parameters in which no two sets of `for_many` may agree.
    pub key: Vec<usize>,
    /// All that it reads or writes.
    pub tables: Vec<&'static str>,
    pub effect: Effect,
    /// The table and the column in which it takes the new row's number, as one more parameter.
    pub numbered: Option<(&'static str, &'static str)>,
    /// Columns of its only table with parameters: those that each row found is equal to, or that a new row is made of.
    pub equal: Vec<(String, usize)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Effect {
    #[default]
    Reads,
    /// Stores a row that has no values but those of [`Query::equal`].
    Adds(&'static str),
    Deletes(&'static str),
    Changes(&'static str),
}

pub(super) fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the patterns are built in, and tested")
}

static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| pattern(r"\?([0-9]*)"));
static PARAMETER: LazyLock<Regex> = LazyLock::new(|| pattern(r"\$([0-9]+)"));
static HINT: LazyLock<Regex> = LazyLock::new(|| pattern("INDEXED BY [a-z_]+ "));
static INSERT: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"^INSERT (OR IGNORE |OR REPLACE )?INTO ([a-z_]+) \(([a-z_, ]+)\) (.*?)( ON CONFLICT .*)?$",
    )
});

impl Query {
    /// Each is translated once. The program has a fixed number of them.
    pub fn of(sql: &str) -> &'static Self {
        static KNOWN: LazyLock<Mutex<HashMap<String, &'static Query>>> =
            LazyLock::new(Mutex::default);
        let mut known = lock(&KNOWN);
        if let Some(query) = known.get(sql) {
            return query;
        }
        let query = Box::leak(Box::new(Self { id: known.len(), ..Self::translate(sql) }));
        known.insert(sql.into(), query);
        query
    }

    fn translate(sql: &str) -> Self {
        let sql = sql.split_whitespace().collect::<Vec<_>>().join(" ");
        let sql = HINT.replace_all(&sql, "").replace("LIMIT -1", "LIMIT ALL");
        let mut count = 0;
        let text = PLACEHOLDER.replace_all(&sql, |found: &Captures<'_>| {
            let number = found[1].parse().unwrap_or(count + 1);
            count = count.max(number);
            format!("${number}")
        });
        let query = Self { tables: tables_in(&text), text: text.to_string(), ..Self::default() };
        let Some(&target) = query.tables.first() else { return query };
        if let Some(parts) = INSERT.captures(&text)
            && let Some(table) = layout::table(&parts[2])
        {
            return query.into_insert(table, &parts, count);
        }
        match text.split(' ').next() {
            Some("SELECT") => query.into_select(count),
            Some("DELETE") => Self { effect: Effect::Deletes(target), ..query },
            _ => Self { effect: Effect::Changes(target), ..query },
        }
    }

    fn into_select(self, count: usize) -> Self {
        // The offset keeps the planner from merging the query into the one around it.
        let fence = if self.text.contains(" OFFSET ") { "" } else { " OFFSET 0" };
        let for_many = (count > 0).then(|| {
            format!(
                "SELECT given.place, found.* FROM {} AS found",
                for_each(&(self.text.clone() + fence), count)
            )
        });
        let is_simple = self.tables.len() == 1
            && self.text.matches("SELECT ").count() == 1
            && !self.text.contains(" OR ");
        let conditions =
            self.text.split_once(" WHERE ").filter(|_| is_simple).map_or("", |it| it.1);
        let conditions = conditions.split(" ORDER BY ").flat_map(|it| it.split(" LIMIT ")).next();
        let equality = |condition: &str| {
            let (column, value) = condition.split_once(" = ")?;
            let is_column = layout::table(self.tables[0])?.has_column(column);
            Some((column.to_owned(), parameter(value).filter(|_| is_column)?))
        };
        let equal = conditions.unwrap_or_default().split(" AND ").filter_map(equality).collect();
        Self { for_many, arrays: count, equal, ..self }
    }

    fn into_insert(self, table: &'static Table, parts: &Captures<'_>, count: usize) -> Self {
        let (mut columns, mut source): (Vec<_>, _) =
            (parts[3].split(", ").collect(), parts[4].to_owned());
        let numbered = table.numbered_column().filter(|column| !columns.contains(column));
        if let Some(column) = numbered {
            columns.insert(0, column);
            let start = if source.starts_with("VALUES") { "VALUES (" } else { "SELECT " };
            source.insert_str(start.len(), &format!("${}, ", count + 1));
        }
        let own_conflict = parts.get(5).map(|it| it.as_str());
        let conflict = match parts.get(1).map(|it| it.as_str()) {
            None => own_conflict.unwrap_or_default().to_owned(),
            Some("OR REPLACE ") => replacement(table),
            Some(_) => " ON CONFLICT DO NOTHING".to_owned(),
        };

        let values = source.strip_prefix("VALUES (").and_then(|rest| rest.strip_suffix(')'));
        let values = values.into_iter().flat_map(|values| values.split(", ")).map(parameter);
        let equal: Vec<_> = columns
            .iter()
            .zip(values.collect::<Option<Vec<_>>>().unwrap_or_default())
            .map(|(column, value)| (column.to_string(), value))
            .collect();
        let is_plain = equal.len() == table.columns.len() && own_conflict.is_none();
        let effect =
            if is_plain { Effect::Adds(&table.name) } else { Effect::Changes(&table.name) };

        // PostgreSQL refuses to update one row twice in one statement.
        let of_column = |name| equal.iter().find(|(column, _)| column == name).map(|it| it.1);
        let key: Option<Vec<_>> = match conflict.contains("DO UPDATE") {
            true => table.key().map(of_column).collect(),
            false => Some(Vec::new()),
        };
        let numbers = |text: &str| -> Vec<usize> {
            PARAMETER.captures_iter(text).filter_map(|found| found[1].parse().ok()).collect()
        };
        let arrays = numbers(&source).into_iter().max().unwrap_or(0);
        let can_gather = key.is_some()
            && arrays > 0
            && numbers(&conflict).iter().all(|&number| number > arrays)
            && !tables_in(&source).contains(&table.name.as_str());

        let columns = columns.join(", ");
        let head = format!("INSERT INTO {} ({columns})", table.name);
        let for_many = can_gather.then(|| {
            let found = for_each(&source, arrays);
            format!("{head} SELECT {columns} FROM {found} AS found ({columns}){conflict}")
        });
        Self {
            text: format!("{head} {source}{conflict}"),
            numbered: numbered.map(|column| (table.name.as_str(), column)),
            key: key.unwrap_or_default(),
            for_many,
            arrays,
            effect,
            equal,
            ..self
        }
    }

    pub fn shares_table_with(&self, other: &Self) -> bool {
        self.tables.iter().any(|table| other.tables.contains(table))
    }
}

/// The place among the parameters that `$3` stands for, which is 2.
fn parameter(text: &str) -> Option<usize> {
    text.strip_prefix('$')?.parse::<usize>().ok()?.checked_sub(1)
}

/// A `FROM` clause that runs `query` for each set of values in `count` arrays.
fn for_each(query: &str, count: usize) -> String {
    let list = |sign: &str| {
        (1..=count).map(|number| format!("{sign}{number}")).collect::<Vec<_>>().join(", ")
    };
    let query = PARAMETER.replace_all(query, "given.p$1");
    format!(
        "unnest({}) WITH ORDINALITY AS given ({}, place), LATERAL ({query})",
        list("$"),
        list("p")
    )
}

fn replacement(table: &Table) -> String {
    let others = table.columns.iter().filter(|column| !column.is_key);
    let sets: Vec<_> = others.map(|column| format!("{0} = excluded.{0}", column.name)).collect();
    if sets.is_empty() {
        return " ON CONFLICT DO NOTHING".into();
    }
    let key = table.key().collect::<Vec<_>>().join(", ");
    format!(" ON CONFLICT ({key}) DO UPDATE SET {}", sets.join(", "))
}

/// The one that is written comes first. `descriptions` is a table, but also a column of `documents`.
fn tables_in(sql: &str) -> Vec<&'static str> {
    let is_separator = |sign: char| !sign.is_ascii_alphanumeric() && sign != '_';
    let words: Vec<_> = sql.split(is_separator).filter(|word| !word.is_empty()).collect();
    let introduced =
        words.windows(2).filter(|pair| ["FROM", "JOIN", "INTO", "UPDATE"].contains(&pair[0]));
    let certain: Vec<_> = introduced.filter_map(|pair| layout::table(pair[1])).collect();
    let others = words.iter().filter(|word| !certain.iter().any(|table| table.has_column(word)));
    let all = certain.iter().copied().chain(others.filter_map(|word| layout::table(word)));
    crate::record::distinct(all.map(|table| table.name.as_str()))
}

#[cfg(test)]
mod tests {
    use super::{Effect, Query};

    #[test]
    fn a_replacement_names_the_key_and_a_new_row_gets_its_number() {
        let query = Query::of("INSERT OR REPLACE INTO settings (name, value) VALUES (?, ?)");
        assert!(
            query
                .text
                .ends_with("($1, $2) ON CONFLICT (name) DO UPDATE SET value = excluded.value")
        );
        assert_eq!((query.effect, &query.key[..]), (Effect::Adds("settings"), &[0][..]));
        let query = Query::of("INSERT INTO harvest_runs (harvest, report) VALUES (?, ?)");
        assert_eq!(
            query.text,
            "INSERT INTO harvest_runs (number, harvest, report) VALUES ($3, $1, $2)"
        );
    }

    #[test]
    fn only_conditions_that_every_row_meets_are_known() {
        let equal = |sql| Query::of(sql).equal.clone();
        let sql =
            "SELECT descriptions FROM documents WHERE id > ? AND name = ? ORDER BY id LIMIT 1";
        assert_eq!(equal(sql), [("name".to_owned(), 1)]);
        for sql in [
            "SELECT id FROM records WHERE id = ? AND kind = ? OR key = ?",
            "SELECT id FROM records WHERE NOT id = ? AND key = ? || id",
            "SELECT id FROM records, names WHERE record = ?",
            "SELECT id FROM records WHERE EXISTS (SELECT 1 FROM records WHERE kind = ? AND id = ? AND TRUE)",
        ] {
            assert_eq!(equal(sql), [], "{sql}");
        }
    }

    #[test]
    fn an_insertion_that_reads_its_own_table_is_not_gathered() {
        let sql = "INSERT INTO watches (key, content, seen) SELECT key, ?, seen FROM watches WHERE content = ?";
        assert!(Query::of(sql).for_many.is_none());
    }
}
