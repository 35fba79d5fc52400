//! The data directory: its format, its projections, and several processes on it.

use crate::load::dataset;
use crate::support::{Workspace, assert_contains};

#[test]
fn a_newer_format_is_refused() {
    let workspace = Workspace::new();
    workspace.load(&[&workspace.turtle("a.ttl", &dataset("a", "A"))]);
    let ledger =
        rusqlite::Connection::open(workspace.path("fairweave-data/ledger.sqlite")).unwrap();
    ledger.pragma_update(None, "user_version", 99).unwrap();
    drop(ledger);
    assert_contains(
        &workspace.run(&["list"]).expect_status(2).stderr,
        "format 99, written by a newer fairweave",
    );
}

#[test]
fn a_deleted_or_damaged_projection_is_rebuilt() {
    let workspace = Workspace::with_examples();
    let (before, graph) = (workspace.projection(), workspace.path("fairweave-data/graph"));
    workspace.ok(&["reindex"]);
    assert_eq!(workspace.projection(), before);
    std::fs::remove_dir_all(&graph).unwrap();
    assert_eq!(workspace.projection(), before);
    for file in crate::support::files_in(&graph).iter().filter(|file| file.ends_with(".sst")) {
        std::fs::write(file, "damaged").unwrap();
    }
    assert_eq!(workspace.projection(), before);
}

#[test]
fn commands_work_beside_a_server() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let files: Vec<_> = ["a", "b", "c"]
        .map(|name| workspace.turtle(&format!("{name}.ttl"), &dataset(name, name)))
        .into();
    let lines = std::thread::scope(|scope| {
        let loads: Vec<_> =
            files.iter().map(|file| scope.spawn(|| workspace.load(&[file]))).collect();
        loads.into_iter().flat_map(|load| load.join().unwrap()).collect::<Vec<_>>()
    });
    assert_eq!(server.rows("SELECT ?t { ?d dct:title ?t } ORDER BY ?t"), ["a", "b", "c"]);
    assert_eq!(workspace.titles(), ["a", "b", "c"]);
    server.get(lines[0]["uri"].as_str().unwrap(), "text/turtle").expect(200);
}

#[test]
fn a_killed_owner_of_the_graph_is_replaced() {
    let workspace = Workspace::with_examples();
    let server = workspace.serve(&[]);
    let count = || server.rows("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }");
    let before = count();
    // This test's server started the process whose id is in the lock.
    let owner = crate::support::read(&workspace.path("fairweave-data/graph.lock"));
    assert!(
        std::process::Command::new("sh")
            .args(["-c", "kill -9 $0", owner.trim()])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(count(), before);
}

#[test]
fn the_base_url_is_remembered_and_changes_every_iri() {
    let workspace = Workspace::with_examples();
    let base = "https://data.example.org/catalogue";
    let server = workspace.serve(&["--base-url", base]);
    server.get("/health", "*/*").expect(200);
    server.get("/catalogue/health", "*/*").expect(200);
    drop(server);
    let server = workspace.serve(&[]);
    assert!(
        server
            .get("/lookup?id=salterne.12.2", "*/*")
            .expect(303)
            .header("location")
            .starts_with(base)
    );
    let everything = workspace.projection().concat();
    assert!(
        everything.contains(base)
            && !everything.contains("127.0.0.1")
            && !everything.contains("fairweave.invalid")
    );
}
