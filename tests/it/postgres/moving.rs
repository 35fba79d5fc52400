//! A catalogue is the same in either database, and moves between them whole.

use rusqlite::types::Value;
use serde_json::json;

use super::{create, dataset, machine, with_token};
use crate::support::postgres::{Postgres, new_schema, psql};
use crate::support::{Workspace, assert_contains, project};

/// Every row of a backup with the name of its table, but for the name that each ledger has for itself.
fn rows(backup: &str) -> Vec<String> {
    let file = rusqlite::Connection::open(backup).unwrap();
    let select = |sql: &str| -> Vec<Vec<Value>> {
        let mut statement = file.prepare(sql).unwrap();
        let width = statement.column_count();
        let rows = statement.query_map([], |row| (0..width).map(|at| row.get(at)).collect());
        rows.unwrap().map(Result::unwrap).collect()
    };
    let mut all = Vec::new();
    for table in select("SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY name") {
        let [Value::Text(name)] = &table[..] else { panic!("{table:?}") };
        let rows = select(&format!("SELECT * FROM {name}")).into_iter();
        let rows = rows.filter(|row| row[0] != Value::Text("identity".into()));
        let mut rows: Vec<_> = rows.map(|row| format!("{name} {row:?}")).collect();
        rows.sort();
        all.extend(rows);
    }
    all
}

/// What SQLite takes and PostgreSQL does not: a zero in a text, and a key that no index can hold.
fn awkward(workspace: &Workspace) -> String {
    let long: String = (1..2000_u64).map(|n| format!("{:x}", n.pow(5) % 65_521)).collect();
    let body = format!(
        ":odd a dcat:Dataset, :{long} ; dct:title 'a\\u0000b\\u0001c' ; dct:source :{long} ."
    );
    workspace.turtle("odd.ttl", &body)
}

#[test]
fn a_backup_moves_every_row_there_and_back() {
    let postgres = Postgres::start();
    let (original, moved, back) = (machine("sqlite"), machine(&postgres.url), machine("sqlite"));
    original.load(&[&project("examples"), &awkward(&original)]);
    original.ok(&["vocabulary", "add", &project("demo/lagoon-thesaurus.ttl")]);
    original.ok(&["group", "add", "fen", "--review"]);
    let token = original.token("ada", "contributor");
    original.ok(&["group", "member", "fen", "ada", "--role", "editor"]);
    let server = original.serve(&[]);
    with_token(&server, &token)
        .send("POST", "/records?group=fen", &dataset("a", "Peat"))
        .expect(202);
    drop(server);

    let [first, second] = ["first", "second"].map(|name| original.path(name));
    original.ok(&["backup", &first]);
    moved.ok(&["restore", &first]);
    moved.ok(&["check"]);
    assert!(!std::path::Path::new(&moved.path("fairweave-data/ledger.sqlite")).exists());
    assert_contains(&moved.run(&["restore", &first]).expect_status(2).stderr, "holds a catalogue");
    moved.ok(&["backup", &second]);
    assert!(rows(&first).len() > 300);
    assert_eq!(rows(&first), rows(&second));

    // New rows are numbered after those that have come.
    let server = moved.serve(&[]);
    let curator = moved.client(&server, "bo", "curator");
    curator.send("POST", "/submissions/1/approve", "{}").expect(200);
    curator.patch(&create(&curator, "b", "Silt"), json!({"title": "Silt cores"}));
    moved.ok(&["backup", &second]);
    back.ok(&["restore", &second]);
    back.ok(&["check"]);
    assert_contains(&back.titles().concat(), "Peat");
    assert_eq!(back.ok(&["export"]).stdout, moved.ok(&["export"]).stdout);
}

#[test]
fn the_same_load_gives_the_same_catalogue_in_either() {
    let postgres = Postgres::start();
    let both = [machine("sqlite"), machine(&new_schema(&postgres.url))];
    let files =
        [project("examples"), project("tests/fixtures/complete/epos.ttl"), awkward(&both[0])];
    let [ours, theirs] = both.each_ref().map(|workspace| {
        workspace.ok(&["vocabulary", "add", &project("demo/lagoon-thesaurus.ttl")]);
        let receipts = workspace.load(&files.each_ref().map(String::as_str));
        let found = workspace.ok(&["search", "--json", "--limit", "0"]).stdout;
        (receipts, found, workspace.projection())
    });
    assert!(ours.2.len() > 1000);
    assert_eq!((ours.0, ours.1), (theirs.0, theirs.1));
    assert!(ours.2 == theirs.2);
}

#[test]
fn a_ledger_of_the_format_before_is_migrated() {
    let postgres = Postgres::start();
    let workspace = machine(&postgres.url);
    workspace.load(&[&workspace.write("a.ttl", dataset("a", "Peat"))]);
    let earlier = "DROP TABLE vocabularies, concepts; UPDATE fairweave_format SET format = 4";
    psql(&postgres.url, earlier).expect_status(0);
    workspace.ok(&["vocabulary", "add", &project("demo/lagoon-thesaurus.ttl")]);
    assert_eq!(workspace.titles(), ["Peat"]);
}
