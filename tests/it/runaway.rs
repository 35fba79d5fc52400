//! Queries that would take a plain SPARQL server down.

use std::io::Write;
use std::time::Duration;

use crate::support::{Server, Workspace, assert_contains, encode, eventually};

const SORTED_PRODUCT: &str = "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i } ORDER BY ?c ?f ?i";

fn product_of_values() -> String {
    let numbers = (0..300).map(|number| number.to_string()).collect::<Vec<_>>().join(" ");
    let blocks = ["a", "b", "c", "d", "e"].map(|name| format!("VALUES ?{name} {{ {numbers} }}"));
    format!("SELECT (COUNT(*) AS ?n) {{ {} }}", blocks.join(" "))
}

fn assert_serving(server: &Server) {
    server.get("/health", "*/*").expect(200);
    assert_eq!(server.rows("SELECT ?t { [] a fw:Site ; dct:title ?t }"), ["Salterne lagoon"]);
}

#[test]
fn runaway_queries_end_at_the_timeout_while_others_are_served() {
    let workspace = Workspace::with_examples();
    let server = workspace.serve(&["--query-timeout", "5"]);
    let nested = format!("ASK {{ FILTER ({}1{}) }}", "(".repeat(2000), ")".repeat(2000));
    assert_serving(&server);
    for (query, statuses) in [
        (nested, &[400][..]),
        (SORTED_PRODUCT.into(), &[504, 507]),
        (product_of_values(), &[504, 507]),
    ] {
        std::thread::scope(|scope| {
            let runaway = scope.spawn(|| server.query(&query, "*/*"));
            while !runaway.is_finished() {
                assert_serving(&server);
                std::thread::sleep(Duration::from_millis(200));
            }
            let reply = runaway.join().unwrap();
            assert!(statuses.contains(&reply.status), "{reply:?}");
            assert_contains(&reply.body, "the setting query-");
        });
        assert_serving(&server);
    }
}

#[test]
fn the_memory_limit_stops_a_query() {
    let workspace = Workspace::with_examples();
    let server = workspace.serve(&["--query-memory", "20", "--query-timeout", "120"]);
    assert_contains(&server.query(SORTED_PRODUCT, "*/*").expect(507).body, "memory limit of 20 MB");
    assert_serving(&server);
}

#[test]
fn an_answer_that_is_stopped_halfway_breaks_the_connection() {
    let workspace = Workspace::with_examples();
    let server = workspace.serve(&["--query-timeout", "3"]);
    let send = |query: &str| {
        server.try_send(
            "POST",
            "/sparql",
            &[("content-type", "application/sparql-query"), ("accept", "text/csv")],
            query.as_bytes(),
        )
    };
    assert_eq!(
        send("SELECT ?a { ?a ?b ?c . ?d ?e ?f } LIMIT 10000").unwrap().body.lines().count(),
        10_001
    );
    assert!(send("SELECT ?a { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }").is_err());
}

#[test]
fn a_query_stops_when_its_client_hangs_up() {
    let workspace = Workspace::with_examples();
    let server = workspace.serve(&["--query-timeout", "3600", "--query-concurrency", "1"]);
    let shows = |gauge: &str| server.get("/metrics", "*/*").body.contains(gauge);
    // This one sends nothing until its end, so only the hang-up can stop it.
    let (first, mut silent) = (server.begin_endless_query(), server.connect());
    let count = encode("SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }");
    write!(silent, "GET /sparql?query={count} HTTP/1.1\r\nHost: x\r\n\r\n").unwrap();
    eventually("the wait of the second query", || shows("requests_waiting 1\n"));
    drop(first);
    eventually("the end of the first", || shows("requests_waiting 0\n"));
    std::thread::scope(|scope| {
        let third = scope.spawn(|| server.rows("ASK {}"));
        eventually("the wait of the third", || shows("requests_waiting 1\n"));
        drop(silent);
        eventually("the end of the second", || third.is_finished());
    });
    assert_serving(&server);
}
