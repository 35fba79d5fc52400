//! The ledger's tables in PostgreSQL, made from the migrations that are written for SQLite.

use std::sync::LazyLock;

use regex::Regex;

use super::dialect::{Query, pattern};
use super::layout::model;
use crate::ledger::migrations::{FORMAT, MIGRATIONS};
use crate::ledger::{Result, Tx, first};

/// No ledger in PostgreSQL has had an earlier format, so a new one starts with the tables of this.
const FIRST_FORMAT: usize = 4;

/// What SQLite's words cannot say.
const OWN: &str = "
    CREATE TABLE fairweave_format (format BIGINT PRIMARY KEY);
    INSERT INTO fairweave_format (format) VALUES (0);

    CREATE FUNCTION audit_keeps_rows() RETURNS trigger LANGUAGE plpgsql
        AS $$ BEGIN RAISE 'the audit trail is append-only'; END $$;
    CREATE TRIGGER audit_keeps_rows BEFORE UPDATE OR DELETE OR TRUNCATE ON audit EXECUTE FUNCTION audit_keeps_rows();

    -- An entry of an index holds 2,700 bytes, and a file may give any text as a link's target.
    ALTER TABLE links DROP CONSTRAINT links_pkey, REPLICA IDENTITY FULL;
    CREATE UNIQUE INDEX links_by_key ON links (key, record, role, md5(target));
    ALTER TABLE stated_links DROP CONSTRAINT stated_links_pkey, REPLICA IDENTITY FULL;
    CREATE UNIQUE INDEX stated_links_by_record ON stated_links (record, role, md5(target));

    -- These are compressed already, or read too often to be.
    ALTER TABLE blobs ALTER bytes SET STORAGE EXTERNAL;
    ALTER TABLE contents ALTER statements SET STORAGE EXTERNAL, ALTER summary SET STORAGE EXTERNAL,
        ALTER assessment SET STORAGE EXTERNAL, SET (toast_tuple_target = 8160)";

/// The statements that take a ledger from the format `found` to the present one. Zero is an empty database.
pub(super) fn migration(found: usize) -> Result<String> {
    let mut statements = Vec::new();
    if found == 0 {
        let sql = "SELECT sql FROM sqlite_schema WHERE type IN ('table', 'index') AND sql IS NOT NULL ORDER BY type DESC";
        let definitions: Vec<String> = Tx::on(&model(FIRST_FORMAT)?).rows(sql, [], first)?;
        statements.extend(definitions.iter().flat_map(|sql| translate(sql)));
        statements.push(OWN.into());
    }
    statements.extend(MIGRATIONS[found.max(FIRST_FORMAT)..].iter().flat_map(|sql| translate(sql)));
    statements.push(format!("UPDATE fairweave_format SET format = {FORMAT}"));
    Ok(statements.join(";\n"))
}

fn translate(script: &str) -> Vec<String> {
    static UNWANTED: LazyLock<Regex> = LazyLock::new(|| pattern("--.*| REFERENCES [a-z_]+"));
    let script = UNWANTED.replace_all(script, "");
    let statements = script.split(';').map(str::trim).filter(|statement| !statement.is_empty());
    let translate = |statement: &str| match statement.split(' ').next() {
        Some("CREATE" | "ALTER" | "DROP") => definition(statement),
        _ => Query::of(statement).text.clone(),
    };
    statements.map(translate).collect()
}

/// References are left out: each would cost a query for each row, and `check` follows them.
fn definition(statement: &str) -> String {
    let mut statement = statement.to_owned();
    if let Some(rest) = statement.strip_suffix("WITHOUT ROWID") {
        statement = rest.into();
    } else if statement.starts_with("CREATE TABLE")
        && !statement.contains("INTEGER PRIMARY KEY")
        && let Some(columns) = statement.strip_suffix(')')
    {
        statement = format!("{columns}, rowid BIGINT GENERATED ALWAYS AS IDENTITY)");
    }
    // Texts are ordered by their bytes, as SQLite and Rust order them.
    let types = [(" INTEGER", " BIGINT"), (" BLOB", " BYTEA"), (" TEXT", " TEXT COLLATE \"C\"")];
    types.iter().fold(statement, |statement, (theirs, ours)| statement.replace(theirs, ours))
}
