//! Backups, and the data of earlier releases.

use std::io::Read;
use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use super::dataset;
use crate::support::{Client, Workspace, assert_contains, column, project};

#[test]
fn a_backup_of_a_served_catalogue_is_restored_whole() {
    let (original, copy) = (Workspace::with_examples(), Workspace::new());
    let server = original.serve(&["--base-url", "https://data.example.org"]);
    let ada = original.client(&server, "ada", "contributor");
    let id =
        ada.send("POST", "/records?visibility=hidden", &dataset("a", "Peat")).expect(201).json()[0]
            ["id"]
            .take();
    let path = format!("/records/{}", id.as_str().unwrap());
    ada.patch(&path, json!({"title": "Peat cores"}));
    let file = copy.path("backup");
    original.ok(&["backup", &file]);
    original.ok(&["backup", &file]);
    assert_contains(
        &original.run(&["backup", &copy.write("notes", "text")]).expect_status(2).stderr,
        "no earlier backup",
    );
    copy.ok(&["restore", &file]);
    let mode = std::fs::metadata(copy.path("fairweave-data")).unwrap().permissions().mode();
    assert_eq!(mode & 0o777, 0o700);
    copy.ok(&["check"]);

    assert_eq!(copy.ok(&["export"]).stdout, original.ok(&["export"]).stdout);
    assert_eq!(copy.projection(), original.projection());
    let restored = copy.serve(&[]);
    let same = Client { server: &restored, authorization: ada.authorization.clone() };
    for below in ["", "/versions", "/audit", "/source?version=1"] {
        assert_eq!(
            same.get(&format!("{path}{below}")).expect(200).body,
            ada.get(&format!("{path}{below}")).body
        );
    }

    assert_contains(&copy.run(&["restore", &file]).expect_status(2).stderr, "holds a catalogue");
    let whole = std::fs::read(&file).unwrap();
    for wrong in [&whole[..whole.len() / 2], b"text"] {
        copy.run(&["--data", "other", "restore", &copy.write("wrong", wrong)]).expect_status(2);
        assert!(!std::path::Path::new(&copy.path("other/ledger.sqlite")).exists());
    }
}

#[test]
fn neither_a_backup_nor_a_ledger_is_replaced_by_something_worse() {
    let workspace = Workspace::new();
    let file = workspace.write("a.ttl", dataset("a", "Peat"));
    workspace.load(&[&file]);
    workspace.ok(&["--data", "other", "load", &file]);
    workspace.run(&["backup", "other/ledger.sqlite"]).expect_status(2);
    workspace.ok(&["backup", "good"]);
    assert_eq!(
        std::fs::metadata(workspace.path("good")).unwrap().permissions().mode() & 0o777,
        0o600
    );

    let by_hand =
        workspace.write("copied/ledger.sqlite", std::fs::read(workspace.path("good")).unwrap());
    let run = workspace.run(&["--data", "copied", "backup", &by_hand]).expect_status(2);
    assert_contains(&run.stderr, "the ledger itself");

    let ledger = workspace.path("fairweave-data/ledger.sqlite");
    rusqlite::Connection::open(&ledger)
        .unwrap()
        .execute("UPDATE contents SET statements = x'00'", [])
        .unwrap();
    assert_contains(&workspace.run(&["backup", "good"]).expect_status(2).stderr, "damaged");
    std::fs::write(&ledger, "").unwrap();
    for command in [&["backup", "good"][..], &["check"], &["load", &file]] {
        assert_contains(&workspace.run(command).expect_status(2).stderr, "missing or empty");
    }
    std::fs::remove_file(&ledger).unwrap();
    workspace.run(&["check"]).expect_status(2);

    let log = workspace.write("fairweave-data/ledger.sqlite-wal", "left by a crash");
    assert_contains(&workspace.run(&["restore", "good"]).expect_status(2).stderr, "-wal");
    std::fs::remove_file(log).unwrap();
    workspace.ok(&["restore", "good"]);
    assert_eq!(workspace.titles(), ["Peat"]);
}

/// The fixture is never made again: every later release must open it.
#[test]
fn a_data_directory_of_format_1_opens_whole() {
    let (workspace, mut ledger) = (Workspace::new(), Vec::new());
    let packed = std::fs::read(project("tests/fixtures/format-1/ledger.sqlite.gz")).unwrap();
    flate2::read::GzDecoder::new(&packed[..]).read_to_end(&mut ledger).unwrap();
    workspace.write("fairweave-data/ledger.sqlite", ledger);
    workspace.ok(&["check"]);
    assert_eq!(workspace.ok(&["list", "--json"]).json_lines().len(), 8);
    let plankton = workspace
        .ok(&["search", "phytoplankton", "edited", "--json"])
        .json_lines()
        .remove(0)["results"][0]
        .take();
    assert_eq!(plankton["title"], "Phytoplankton, edited");
    assert!(plankton["uri"].as_str().unwrap().starts_with("https://data.example.org/id/"));
    let versions =
        workspace.ok(&["history", plankton["id"].as_str().unwrap(), "--json"]).json_lines();
    assert_eq!(
        (column(&versions, "action"), column(&versions, "actor")),
        (vec!["created", "updated"], vec!["ada", "ada"])
    );
    assert_contains(&workspace.ok(&["list"]).stdout, "hidden");
    assert_contains(&workspace.ok(&["token", "list"]).stdout, "contributor");
    assert_contains(&workspace.ok(&["harvest", "list"]).stdout, "https://peer.example.org/oai");
    assert_contains(&workspace.ok(&["profile", "list"]).stdout, "radio");
    workspace.ok(&["refresh", "--all"]);
    workspace.ok(&["check"]);
}
