//! Writes that overlap, and answers that must not depend on it.

use std::collections::BTreeSet;
use std::process::Stdio;

use regex::Regex;

use super::dataset;
use crate::support::{Server, Workspace, assert_contains, encode, eventually, project};

/// The time of a harvest, and the identifiers of all its pages.
fn harvest(server: &Server, from: &str) -> (String, BTreeSet<String>) {
    let texts = |xml: &str, name: &str| -> Vec<String> {
        let pattern = Regex::new(&format!("<{name}(?: [^>]*)?>([^<]+)</")).unwrap();
        pattern.captures_iter(xml).map(|found| found[1].to_owned()).collect()
    };
    let ask = |query: String| server.get(&format!("/oai?verb=ListIdentifiers&{query}"), "*/*").body;
    let mut page = ask(format!("metadataPrefix=oai_dc&from={from}"));
    let (time, mut identifiers) = (texts(&page, "responseDate").remove(0), BTreeSet::new());
    loop {
        identifiers.extend(texts(&page, "identifier"));
        let Some(token) = texts(&page, "resumptionToken").pop() else { return (time, identifiers) };
        page = ask(format!("resumptionToken={}", encode(&token)));
    }
}

fn signal(name: &str, process: u32) {
    assert!(
        std::process::Command::new("kill")
            .args([name, &process.to_string()])
            .status()
            .unwrap()
            .success()
    );
}

#[test]
fn a_harvester_misses_nothing_that_a_long_transaction_stores() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let dump: String = (0..2000).map(|n| dataset(&format!("d{n}"), "Peat")).collect();
    let file = workspace.write("dump.ttl", dump);
    let ledger =
        rusqlite::Connection::open(workspace.path("fairweave-data/ledger.sqlite")).unwrap();
    ledger.busy_timeout(std::time::Duration::ZERO).unwrap();
    let mut load = workspace.command().args(["load", &file]).stderr(Stdio::null()).spawn().unwrap();
    // The load is held inside its transaction until the clock has passed the time that it began.
    let mut busy = 0;
    while busy < 20 {
        busy =
            if ledger.execute_batch("BEGIN IMMEDIATE; ROLLBACK").is_err() { busy + 1 } else { 0 };
        assert!(load.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    signal("-STOP", load.id());
    std::thread::sleep(std::time::Duration::from_millis(1100));
    let (time, before) = harvest(&server, "2000-01-01T00:00:00Z");
    signal("-CONT", load.id());
    assert!(load.wait().unwrap().success());
    assert_eq!((before.len(), harvest(&server, &time).1.len()), (0, 2000));
}

#[test]
fn withdrawing_creators_gives_harvesters_the_records_that_had_them() {
    let workspace = Workspace::new();
    let files = ["bloom-alert.slices.json", "plankton.eml.xml"]
        .map(|name| project(&format!("examples/{name}")));
    let lines = workspace.load(&[&files[0], &files[1], "--publish-creators"]);
    let server = workspace.serve(&[]);
    let since = std::cell::RefCell::new(String::from("2000-01-01T00:00:00Z"));
    eventually("a harvest with no news", || {
        let (time, news) = harvest(&server, &since.borrow());
        since.replace(time);
        news.is_empty()
    });
    workspace.ok(&["list", "--publish-creators=false"]);
    let id = lines[0]["id"].as_str().unwrap();
    assert_eq!(
        Vec::from_iter(harvest(&server, &since.borrow()).1),
        [format!("{}/id/{id}", server.url)]
    );
    // DataCite is sent each record whose version it lacks.
    assert_eq!(
        workspace.ok(&["history", id, "--json"]).json_lines()[1]["action"],
        "creators withheld"
    );
    workspace.ok(&["check"]);
}

#[test]
fn a_record_that_is_removed_during_a_merge_stays_removed() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let curator = workspace.client(&server, "cleo", "curator");
    let dump: String = (0..150).map(|n| dataset(&format!("d{n}"), "Peat")).collect();
    let lines = curator.send("PUT", "/store/g", &dump).expect(201).json();
    for round in 0..6 {
        let path = format!("/records/{}", lines[round]["id"].as_str().unwrap());
        std::thread::scope(|scope| {
            scope.spawn(|| {
                curator
                    .send("POST", "/store/g", &dataset(&format!("new{round}"), "Silt"))
                    .expect(200)
            });
            std::thread::sleep(std::time::Duration::from_millis(10 << round));
            curator.send("DELETE", &path, "").expect(204);
        });
        curator.get(&path).expect(410);
    }
    assert_eq!(workspace.titles().len(), 150);
}

#[test]
fn of_two_synchronising_loads_one_wins_whole() {
    let workspace = Workspace::new();
    workspace.token("cleo", "curator");
    let folders = ["a", "b"];
    for (folder, n) in folders.into_iter().flat_map(|folder| (0..120).map(move |n| (folder, n))) {
        workspace.write(&format!("{folder}/{n}.ttl"), dataset(&format!("{folder}{n}"), folder));
    }
    std::thread::scope(|scope| {
        for folder in &folders {
            scope.spawn(|| workspace.ok(&["load", folder, "--source", "s", "--sync"]));
        }
    });
    let titles = workspace.titles();
    assert!(titles == ["a"; 120] || titles == ["b"; 120], "{titles:?}");
}

#[test]
fn a_source_is_emptied_only_by_force() {
    let workspace = Workspace::new();
    workspace.write("in/a.ttl", dataset("a", "Peat"));
    workspace.write("wrong/notes.txt", "Nothing to load.");
    std::fs::create_dir(workspace.path("empty")).unwrap();
    workspace.ok(&["load", "in", "--source", "s"]);
    for folder in ["empty", "wrong"] {
        let held_back =
            workspace.run(&["load", folder, "--source", "s", "--sync"]).expect_status(1);
        assert_contains(&held_back.stderr, "--force withdraws its 1 record");
        assert_eq!(workspace.titles(), ["Peat"]);
    }
    workspace.ok(&["load", "empty", "--source", "s", "--sync", "--force"]);
    assert!(workspace.titles().is_empty());
}
