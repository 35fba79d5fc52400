//! The ledger in PostgreSQL. `make test-postgres` also runs the tests of loading, curation and review on one.

mod connecting;
mod moving;
mod servers;

use crate::support::rdf::turtle;
use crate::support::{Client, Server, Workspace, items, text};

const BASE_URL: &str = "https://data.example.org";

/// A machine with a data directory of its own.
fn machine(ledger: &str) -> Workspace {
    let mut workspace = Workspace::new();
    workspace.set("FAIRWEAVE_LEDGER", ledger);
    workspace.set("FAIRWEAVE_BASE_URL", BASE_URL);
    workspace
}

fn dataset(name: &str, title: &str) -> String {
    turtle(&format!(":{name} a dcat:Dataset ; dct:title '{title}' ."))
}

fn with_token<'a>(server: &'a Server, token: &str) -> Client<'a> {
    Client { server, authorization: Some(format!("Bearer {token}")) }
}

/// Stores a record, and returns its path.
#[track_caller]
fn create(client: &Client<'_>, name: &str, title: &str) -> String {
    let receipts = client.send("POST", "/records", &dataset(name, title)).expect(201).json();
    format!("/records/{}", text(&receipts[0]["id"]))
}

/// The titles in order, on which the graph and the search index must agree.
#[track_caller]
fn titles(server: &Server) -> Vec<String> {
    let queried = server.rows("SELECT ?t { ?d a dcat:Dataset ; dct:title ?t } ORDER BY ?t");
    let found = server.get("/search?limit=100&sort=title", "application/json").expect(200).json();
    assert_eq!(found["total"], queried.len());
    assert!(items(&found["results"]).iter().all(|it| queried.contains(&text(&it["title"]).into())));
    queried
}
