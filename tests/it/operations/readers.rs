//! No write stops the readers.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use serde_json::json;

use super::dataset;
use crate::support::{Server, Workspace, assert_contains, eventually, read, text};

fn dump(count: usize) -> String {
    (0..count).map(|n| dataset(&format!("d{n}"), &format!("Core {n}"))).collect()
}

fn start(workspace: &Workspace, arguments: &[&str]) -> Child {
    let lines = File::create(workspace.path("lines")).unwrap();
    workspace.command().args(arguments).stdout(lines).stderr(Stdio::null()).spawn().unwrap()
}

/// Keeps one of the search index's writers waiting, and with it whoever waits for that.
fn hold(workspace: &Workspace, lock: &str) -> File {
    let file = File::create(workspace.path(&format!("fairweave-data/search.{lock}"))).unwrap();
    file.lock().unwrap();
    file
}

fn stored(server: &Server) -> u64 {
    server.get("/records?limit=1", "application/json").json()["total"].as_u64().unwrap()
}

fn queried(server: &Server) -> u64 {
    server.rows("SELECT (COUNT(*) AS ?n) { ?d a dcat:Dataset }")[0].parse().unwrap()
}

fn found(server: &Server) -> u64 {
    server.get("/search?limit=0", "application/json").expect(200).json()["total"].as_u64().unwrap()
}

fn waits_until(server: &Server, waiting: usize) {
    eventually("a queue", || {
        server.get("/metrics", "*/*").body.contains(&format!("requests_waiting {waiting}\n"))
    });
}

#[test]
fn a_query_does_not_wait_for_a_load_that_has_not_been_acknowledged() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    workspace.load(&[&workspace.write("first.ttl", dataset("first", "Peat"))]);
    let mut load = start(&workspace, &["load", &workspace.write("dump.ttl", dump(3000))]);
    let mut went_ahead = false;
    while load.try_wait().unwrap().is_none() {
        let in_ledger = stored(&server);
        went_ahead |= queried(&server) < in_ledger;
        server.get("/health", "*/*").expect(200);
    }
    assert!(went_ahead && load.wait().unwrap().success());
    assert_eq!([queried(&server), found(&server)], [3001; 2]);
}

#[test]
fn a_write_is_acknowledged_only_once_every_read_shows_it() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let ada = workspace.client(&server, "ada", "contributor");
    let own = ada.create("", &dataset("own", "Peat"));
    assert_eq!(found(&server), 1);

    let index = hold(&workspace, "lock");
    let mut load = start(&workspace, &["load", "--json", &workspace.write("dump.ttl", dump(200))]);
    eventually("the commit", || stored(&server) == 201);
    assert_eq!(found(&server), 1);
    assert_eq!(server.get("/health", "*/*").expect(200).json()["search_lag"], 200);
    std::thread::scope(|scope| {
        let hiding = scope.spawn(|| ada.patch(&own, json!({"visibility": "hidden"})));
        eventually("the second commit", || stored(&server) == 200);
        assert_eq!(found(&server), 1);
        assert!(!hiding.is_finished() && read(&workspace.path("lines")).is_empty());
        drop(index);
    });
    assert_eq!([found(&server), queried(&server)], [200; 2]);
    assert!(load.wait().unwrap().success());
    assert_eq!(read(&workspace.path("lines")).lines().count(), 200);
}

#[test]
fn readers_do_not_wait_for_the_first_files_of_a_load() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    workspace.load(&[&workspace.write("first.ttl", dataset("first", "Peat"))]);
    assert_eq!(found(&server), 1);
    let index = hold(&workspace, "lock");
    let mut load = start(&workspace, &["load", &workspace.write("dump.ttl", dump(32))]);
    eventually("the commit", || stored(&server) == 33);
    assert_eq!(found(&server), 1);
    drop(index);
    assert!(load.wait().unwrap().success());
    assert_eq!([found(&server), queried(&server)], [33; 2]);
}

#[test]
fn what_a_killed_load_has_stored_is_shown_by_the_next_read() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    workspace.load(&[&workspace.write("first.ttl", dataset("first", "Peat"))]);
    let index = hold(&workspace, "lock");
    let mut load = start(&workspace, &["load", &workspace.write("dump.ttl", dump(200))]);
    eventually("the commit", || stored(&server) == 201);
    load.kill().unwrap();
    load.wait().unwrap();
    drop(index);
    assert_eq!([found(&server), queried(&server)], [201; 2]);
}

#[test]
fn erasures_share_a_rebuild_beside_which_all_goes_on() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    workspace.load(&[&workspace.write("dump.ttl", dump(600))]);
    let ada = workspace.client(&server, "ada", "contributor");
    let erase = |path: &str| ada.send("DELETE", &format!("{path}?erase=true"), "").expect(204);
    let rebuilds = || server.log().matches("projections were rebuilt").count();
    let paths: Vec<_> =
        (0..5).map(|n| ada.create("", &dataset(&format!("e{n}"), "Zqxjkv"))).collect();
    let draft = ada.create("?visibility=hidden", &dataset("draft", "Wvbnmq"));
    assert_eq!([queried(&server), found(&server)], [605; 2]);

    let rebuild = hold(&workspace, "draft-lock");
    let mut added = 0;
    std::thread::scope(|scope| {
        let erasures: Vec<_> = paths.iter().map(|path| scope.spawn(|| erase(path))).collect();
        eventually("the erasures", || stored(&server) == 600);
        // One that was never public waits for no projection.
        erase(&draft);
        assert_eq!(workspace.files_holding("Wvbnmq"), [""; 0]);
        assert!(erasures.iter().all(|erasure| !erasure.is_finished()));
        drop(rebuild);
        while erasures.iter().any(|erasure| !erasure.is_finished()) {
            added += 1;
            ada.create("", &dataset(&format!("new{added}"), "Silt"));
            assert_eq!([queried(&server), found(&server)], [600 + added; 2]);
            server.get("/health", "*/*").expect(200);
        }
    });
    assert_eq!(
        [workspace.files_holding("Zqxjkv"), workspace.files_holding("zqxjkv")].concat(),
        [""; 0]
    );
    eventually("a line in the log", || server.log().contains("erasures=5"));
    assert!(added > 0 && rebuilds() <= 2, "{}", server.log());
    workspace.ok(&["check"]);
}

#[test]
fn queries_are_answered_while_the_graph_store_is_rebuilt() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    workspace.load(&[&workspace.write("dump.ttl", dump(2000))]);
    let is_rebuilding = || Path::new(&workspace.path("fairweave-data/graph.draft")).exists();
    let (mut reindex, mut was_beside) = (start(&workspace, &["reindex"]), false);
    while reindex.try_wait().unwrap().is_none() {
        let had_begun = is_rebuilding();
        assert_eq!(queried(&server), 2000);
        was_beside |= had_begun && is_rebuilding();
    }
    assert!(was_beside && reindex.wait().unwrap().success());
}

#[test]
fn writes_between_the_steps_of_an_erasure_are_kept() {
    let workspace = Workspace::new();
    let lines = workspace.load(&[&workspace.write("dump.ttl", dump(1500))]);
    let server = workspace.serve(&[]);
    let curator = workspace.client(&server, "cleo", "curator");
    let draft = curator.create("?visibility=hidden", &dataset("draft", "Zqxjkv"));
    let ledger =
        rusqlite::Connection::open(workspace.path("fairweave-data/ledger.sqlite")).unwrap();
    ledger.busy_timeout(std::time::Duration::from_secs(60)).unwrap();
    let is_rewriting = "SELECT count(*) FROM sqlite_schema WHERE name LIKE 'rewrite%'";
    let (mut was_seen, mut edits) = (false, Vec::new());
    std::thread::scope(|scope| {
        let erasure =
            scope.spawn(|| curator.send("DELETE", &format!("{draft}?erase=true"), "").expect(204));
        let watcher = scope.spawn(move || {
            let mut was_seen = false;
            while !erasure.is_finished() {
                was_seen |=
                    ledger.query_row(is_rewriting, [], |row| row.get::<_, u32>(0)).unwrap() > 0;
            }
            was_seen
        });
        for line in lines.iter().take_while(|_| !watcher.is_finished()) {
            let path = format!("/records/{}", text(&line["id"]));
            curator.patch(&path, json!({"title": "Edited"}));
            edits.push(path);
        }
        was_seen = watcher.join().unwrap();
    });
    assert!(was_seen, "the ledger was rewritten in one transaction");
    assert!(edits.iter().all(|path| curator.get(path).json()["title"] == "Edited"));
    assert_eq!(workspace.files_holding("Zqxjkv"), [""; 0]);
    workspace.ok(&["check"]);
}

#[test]
fn an_erasure_that_was_killed_is_finished_by_the_next_command() {
    let workspace = Workspace::new();
    workspace.load(&[&workspace.write("a.ttl", dataset("a", "Zqxjkv"))]);
    let rebuild = hold(&workspace, "draft-lock");
    let mut erase = start(&workspace, &["remove", "--erase", "https://example.org/a"]);
    eventually("the erasure", || {
        workspace.ok(&["list", "--visibility", "erased"]).stdout.contains("erased")
    });
    erase.kill().unwrap();
    erase.wait().unwrap();
    drop(rebuild);
    workspace.ok(&["list"]);
    assert_eq!(
        [workspace.files_holding("Zqxjkv"), workspace.files_holding("zqxjkv")].concat(),
        [""; 0]
    );
}

#[test]
fn writers_that_wait_keep_no_reader_out() {
    let workspace = Workspace::new();
    let server = workspace.serve(&["--requests", "4"]);
    let ada = &workspace.client(&server, "ada", "contributor");
    let ledger =
        rusqlite::Connection::open(workspace.path("fairweave-data/ledger.sqlite")).unwrap();
    ledger.execute_batch("BEGIN IMMEDIATE").unwrap();
    std::thread::scope(|scope| {
        for n in 0..12 {
            scope.spawn(move || ada.create("", &dataset(&format!("d{n}"), "Peat")));
        }
        waits_until(&server, 11);
        let answers = [stored(&server), queried(&server), found(&server)];
        ledger.execute_batch("ROLLBACK").unwrap();
        assert_eq!(answers, [0; 3]);
    });
    assert_eq!(stored(&server), 12);
}

#[test]
fn queries_that_wait_keep_no_reader_out_and_void_takes_its_turn() {
    let workspace = Workspace::with_examples();
    let server = &workspace.serve(&[
        "--requests",
        "2",
        "--query-concurrency",
        "1",
        "--query-timeout",
        "600",
        "--client-timeout",
        "600",
    ]);
    let endless = server.begin_endless_query();
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| server.rows("ASK {}"));
        }
        let void = scope.spawn(|| server.get("/.well-known/void", "text/turtle"));
        waits_until(server, 9);
        let page = server.get("/", "text/html");
        drop(endless);
        page.expect(200);
        assert_contains(&void.join().unwrap().body, "void:triples");
    });
}

#[test]
fn a_search_that_runs_out_of_files_leaves_the_index_alone() {
    let workspace = Workspace::with_examples();
    let label = || read(&workspace.path("fairweave-data/search/meta.json"));
    let (before, mut failures) = (label(), 0);
    for files in 6..16 {
        let script = format!("ulimit -n {files}; exec timeout 5 \"$0\" search lagoon");
        let mut search = Command::new("sh");
        search
            .args(["-c", &script, env!("CARGO_BIN_EXE_fairweave")])
            .current_dir(workspace.path(""));
        failures += usize::from(!search.output().unwrap().status.success());
        assert_eq!(label(), before, "with {files} files");
    }
    assert!((1..10).contains(&failures), "{failures}");
}

#[test]
fn the_parts_of_a_form_share_one_limit_of_unpacking() {
    let workspace = Workspace::new();
    let server = workspace.serve(&["--upload-size", "1"]);
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all((dataset("a", "Peat") + &" ".repeat(3 << 20)).as_bytes()).unwrap();
    let head =
        b"--cut\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a.ttl.gz\"\r\n\r\n";
    let part = [&head[..], &packer.finish().unwrap(), b"\r\n"].concat();
    let send = |parts: usize| {
        let body = [part.repeat(parts), b"--cut--\r\n".into()].concat();
        server
            .try_send(
                "POST",
                "/validate",
                &[("content-type", "multipart/form-data; boundary=cut")],
                &body,
            )
            .unwrap()
    };
    send(1).expect(200);
    assert_contains(&send(2).expect(413).body, "upload-size");
}
