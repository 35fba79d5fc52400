//! The graph projection in a real Virtuoso. `make test-virtuoso` also runs the other tests against one.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use super::dataset;
use crate::support::{Workspace, assert_contains, eventually, project};

struct Virtuoso(Child);

impl Virtuoso {
    /// Starts one in `folder`, on the ports that it had there before, and points a workspace to it.
    fn start(folder: &str, workspace: &mut Workspace) -> Self {
        let mut command = Command::new(project("scripts/with-virtuoso"));
        command
            .args([folder, "sh", "-c", "env | grep ^FAIRWEAVE_GRAPH; echo; cat"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        for line in BufReader::new(child.stdout.take().unwrap())
            .lines()
            .map(Result::unwrap)
            .take_while(|line| !line.is_empty())
        {
            let (name, value) = line.split_once('=').unwrap();
            workspace.set(name, value);
        }
        Self(child)
    }
}

impl Drop for Virtuoso {
    fn drop(&mut self) {
        drop(self.0.stdin.take());
        self.0.wait().ok();
    }
}

#[test]
fn writes_go_on_while_the_server_is_down_and_it_catches_up() {
    let mut workspace = Workspace::new();
    let folder = workspace.path("virtuoso");
    let virtuoso = Virtuoso::start(&folder, &mut workspace);
    let odd = "<https://example.org/a>  dcat:temporalResolution 'PT1M'^^xsd:duration ; :n 'x'^^xsd:integer .";
    workspace.load(&[&workspace.write("a.ttl", dataset("a", "Peat") + odd)]);
    let server = workspace.serve(&[]);
    let titles = "SELECT ?t { ?d dct:title ?t } ORDER BY ?t";
    assert_eq!(server.rows(titles), ["Peat"]);
    assert_eq!(server.rows("SELECT ?step { ?d dcat:temporalResolution ?step }"), ["PT1M"]);
    assert!(!std::path::Path::new(&workspace.path("fairweave-data/graph")).exists());
    assert_eq!(server.rows("SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }").len(), 1);
    assert!(server.rows("SELECT * FROM <urn:fairweave:state> { ?s ?p ?o }").is_empty());
    assert_contains(
        &server.query("SELECT (<bif:length>('a') AS ?n) {}", "text/csv").expect(400).body,
        "is not known",
    );

    drop(virtuoso);
    let ada = workspace.client(&server, "ada", "contributor");
    ada.create("", &dataset("b", "Silt"));
    server.query(titles, "text/csv").expect(503);
    assert_eq!(server.get("/health", "*/*").expect(503).json()["lag"], 1);
    assert_eq!(server.get("/search", "application/json").json()["total"], 2);

    let _virtuoso = Virtuoso::start(&folder, &mut workspace);
    eventually("catching up", || {
        server.get("/metrics", "*/*").body.contains("projection=\"graph\"} 0")
    });
    assert_eq!(server.rows(titles), ["Peat", "Silt"]);
    workspace.ok(&["check"]);
}

#[test]
fn readers_that_give_up_on_a_long_catch_up_complete_it_between_them() {
    let mut workspace = Workspace::new();
    workspace.load(&[&workspace
        .write("a.ttl", (0..400).map(|n| dataset(&format!("d{n}"), "Peat")).collect::<String>())]);
    let _virtuoso = Virtuoso::start(&workspace.path("virtuoso"), &mut workspace);
    let count = [
        "query",
        "--query-timeout",
        "1",
        "--format",
        "csv",
        "SELECT (COUNT(*) AS ?n) { ?d a dcat:Dataset }",
    ];
    let answer = (0..400).map(|_| workspace.run(&count)).find(|run| run.status == 0);
    assert_contains(&answer.unwrap().stdout, "400");
}
