//! What earlier releases stored still opens, and what they offered is still there.

use std::collections::BTreeSet;
use std::process::{Command, Stdio};
use std::time::Instant;

use rusqlite::Connection;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::dataset;
use crate::support::{
    Client, Server, Workspace, assert_contains, assert_no_faults, items, read, run, shared, text,
};

const LEDGER: &str = "fairweave-data/ledger.sqlite";

/// The catalogue of format 1 with its projections, its backup and its accounts, and what is expected of it.
fn format_1() -> Option<(Workspace, Value)> {
    let (folder, workspace) = (shared("releases/format-1")?, Workspace::new());
    let unpack = [
        "-xzf",
        &format!("{folder}/catalogue.tar.gz"),
        "--no-same-owner",
        "-C",
        &workspace.path(""),
    ];
    assert!(Command::new("tar").args(unpack).status().unwrap().success());
    std::fs::rename(workspace.path("data"), workspace.path("fairweave-data")).unwrap();
    Some((workspace, serde_json::from_str(&read(&format!("{folder}/expected.json"))).unwrap()))
}

fn client<'a>(workspace: &Workspace, server: &'a Server, name: &str) -> Client<'a> {
    let accounts: Value = serde_json::from_str(&read(&workspace.path("accounts.json"))).unwrap();
    Client { server, authorization: accounts[name]["Authorization"].as_str().map(str::to_owned) }
}

fn format_of(workspace: &Workspace) -> u32 {
    let ledger = Connection::open(workspace.path(LEDGER)).unwrap();
    ledger.pragma_query_value(None, "user_version", |row| row.get(0)).unwrap()
}

#[track_caller]
fn assert_whole(workspace: &Workspace, expected: &Value) {
    let server = workspace.serve(&[]);
    let curator = client(workspace, &server, "cora");
    client(workspace, &server, "gone").get("/records").expect(401);
    for (id, record) in expected["records"].as_object().unwrap() {
        let path = format!("/records/{id}");
        for (name, status) in record["status"].as_object().unwrap() {
            assert_eq!(
                client(workspace, &server, name).get(&path).status,
                *status,
                "{id} as {name}"
            );
        }
        if record["kind"].is_null() {
            continue;
        }
        let view = curator.get(&path).json();
        // A record that had no title may have been given one.
        for key in ["title", "kind", "owner", "visibility"]
            .into_iter()
            .filter(|&key| key != "title" || !record[key].is_null())
        {
            assert_eq!(view[key], record[key], "{key} of {id}");
        }
        assert_eq!(view["version"], items(&record["titles"]).len());
        for (title, number) in
            items(&record["titles"]).iter().zip(1..).filter(|(title, _)| !title.is_null())
        {
            assert_eq!(curator.get(&format!("{path}/versions/{number}")).json()["title"], *title);
        }
        // The source of an edit holds the base URL.
        if view["version"] == 1 {
            let source = Sha256::digest(curator.get(&format!("{path}/source")).expect(200).body);
            assert_eq!(
                source.iter().map(|byte| format!("{byte:02x}")).collect::<String>(),
                record["source"]
            );
        }
    }
    assert_eq!(server.get("/search?q=third+title", "application/json").json()["total"], 1);
    assert_eq!(
        server.rows(
            "SELECT ?t { GRAPH <https://example.org/graph> { ?d a dcat:Dataset ; dct:title ?t } }"
        ),
        ["Reed beds"]
    );
    workspace.ok(&["check"]);
}

#[test]
fn format_1_opens_whole_in_place_and_from_its_backup() {
    let Some((workspace, expected)) = format_1() else { return };
    assert_whole(&workspace, &expected);
    // The graph store's process may still be saving.
    crate::support::eventually("removing the data", || {
        std::fs::remove_dir_all(workspace.path("fairweave-data")).is_ok()
    });
    workspace.ok(&["restore", "catalogue.backup"]);
    assert!(format_of(&workspace) > 1);
    assert_whole(&workspace, &expected);
}

#[test]
fn the_first_command_after_an_upgrade_leaves_nothing_to_refresh_or_reindex() {
    let Some((workspace, _)) = format_1() else { return };
    // This stands for all that older mappings read differently.
    let ledger = Connection::open(workspace.path(LEDGER)).unwrap();
    let stale = "UPDATE contents SET summary = replace(summary, 'Reed beds', 'Stale'); UPDATE records SET title = 'Stale' WHERE title = 'Reed beds'";
    ledger.execute_batch(stale).unwrap();
    let listed = workspace.ok(&["list"]);
    assert_contains(&listed.stderr, "records read again");
    assert!(listed.stdout.contains("Reed beds") && !listed.stdout.contains("Stale"));

    let both =
        || (workspace.projection(), workspace.ok(&["search", "--json", "--limit", "50"]).stdout);
    let upgraded = both();
    assert_contains(&workspace.ok(&["refresh", "--all"]).stderr, " 0 changed");
    workspace.ok(&["reindex"]);
    assert_eq!(both(), upgraded);
}

#[test]
fn all_that_format_1_offered_is_still_there() {
    let Some((workspace, expected)) = format_1() else { return };
    let (server, mut faults) = (workspace.serve(&[]), Vec::new());
    let mut look = |wanted: &Value, is_there: &dyn Fn(&str) -> bool| {
        assert!(!items(wanted).is_empty());
        faults.extend(
            items(wanted).iter().map(text).filter(|name| !is_there(name)).map(str::to_owned),
        );
    };
    for (command, flags) in expected["commands"].as_object().unwrap() {
        let help = run(command.split_whitespace().chain(["--help"])).expect_status(0).stdout;
        look(flags, &|flag| help.split([' ', '[', '\n']).any(|word| word == flag));
    }
    let routes = server.get("/openapi.json", "*/*").json();
    look(&expected["routes"], &|route| {
        route
            .split_once(' ')
            .is_some_and(|(method, path)| routes["paths"][path][method].is_object())
    });
    let queries = server.get("/queries", "application/json").json();
    look(&expected["queries"], &|name| items(&queries).iter().any(|query| query["name"] == name));
    let view = server.get("/id/4ffj2odlkldla2q2", "application/json").json();
    look(&expected["view"], &|key| view.get(key).is_some());
    let found = server.get("/search", "application/json").json();
    look(&expected["search"], &|key| found.get(key).is_some());
    let terms: BTreeSet<_> = server
        .rows("SELECT DISTINCT ?term { { ?s ?term ?o } UNION { ?s a ?term } }")
        .into_iter()
        .collect();
    look(&expected["terms"], &|term| terms.contains(term));
    assert_no_faults(&faults);
}

#[test]
fn a_migration_that_fails_or_is_killed_changes_nothing() {
    let Some((workspace, expected)) = format_1() else { return };
    let original = std::fs::read(workspace.path(LEDGER)).unwrap();
    let change =
        |sql| Connection::open(workspace.path(LEDGER)).unwrap().execute_batch(sql).unwrap();
    // One of the migration's last steps makes this table.
    change("CREATE TABLE unmerged (obstacle)");
    workspace.run(&["list"]).expect_status(2);
    assert_eq!(format_of(&workspace), 1);
    change("DROP TABLE unmerged");
    let began = Instant::now();
    workspace.ok(&["list"]);
    let time = began.elapsed();

    // The migration comes first, and then the refresh.
    for share in [0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.3, 0.6, 0.9] {
        std::fs::remove_dir_all(workspace.path("fairweave-data")).unwrap();
        workspace.write(LEDGER, &original);
        let mut list = workspace
            .command()
            .arg("list")
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        std::thread::sleep(time.mul_f64(share));
        list.kill().unwrap();
        list.wait().unwrap();
        workspace.ok(&["check"]);
    }
    assert_whole(&workspace, &expected);
}

#[test]
fn what_a_curator_took_down_in_format_1_stays_down() {
    let Some((workspace, _)) = format_1() else { return };
    let (removed, draft) = ("/records/azr2ujzqgpmqq3gp", "/records/xr4ns6mvp4kfzs3e");
    let ledger = Connection::open(workspace.path(LEDGER)).unwrap();
    ledger.execute("UPDATE versions SET actor = 'cora' WHERE action = 'removed'", []).unwrap();
    let server = workspace.serve(&[]);
    let ines = client(&workspace, &server, "ines");
    ines.send("POST", &format!("{removed}/versions/1/restore"), "").expect(403);
    ines.patch(draft, json!({"visibility": "public"}));
}

#[test]
fn a_running_server_does_not_write_to_a_ledger_that_a_newer_release_has_migrated() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let ada = workspace.client(&server, "ada", "contributor");
    Connection::open(workspace.path(LEDGER))
        .unwrap()
        .pragma_update(None, "user_version", 99)
        .unwrap();
    ada.send("POST", "/records", &dataset("a", "Peat")).expect(500);
    assert_eq!(ada.get("/records").json()["total"], 0);
}
