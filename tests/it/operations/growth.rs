//! The work that a change causes depends on the change, and not on the size of the catalogue.

use serde_json::json;

use super::dataset;
use crate::support::rdf::turtle;
use crate::support::{Server, Workspace, assert_contains, items, text};

fn sequence(server: &Server) -> u64 {
    server.get("/health", "*/*").json()["sequence"].as_u64().unwrap()
}

fn with_publisher(number: usize, more: &str) -> String {
    turtle(&format!(
        ":d{number} a dcat:Dataset ; dct:title 'Core' ; dct:publisher :fen . :fen a foaf:Organization ; foaf:name 'Fen' {more} ."
    ))
}

#[test]
fn a_file_that_repeats_a_publisher_leaves_it_and_its_other_records_alone() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    (0..40).for_each(|n| drop(workspace.write(&format!("in/{n}.ttl"), with_publisher(n, ""))));
    workspace.ok(&["load", "in"]);
    let before = sequence(&server);
    workspace.ok(&["load", &workspace.write("more.ttl", with_publisher(40, ""))]);
    assert_eq!(sequence(&server), before + 1);
    assert_eq!(server.rows("SELECT (COUNT(*) AS ?n) { ?d dct:publisher/foaf:name 'Fen' }"), ["41"]);
}

#[test]
fn a_publisher_that_each_file_adds_to_is_merged_once_for_a_load() {
    let workspace = Workspace::new();
    let write = |n| {
        drop(
            workspace
                .write(&format!("in/{n}.ttl"), with_publisher(n, &format!("; foaf:made :d{n}"))),
        )
    };
    (0..100).for_each(write);
    workspace.ok(&["load", "in", "--source", "s"]);
    let made =
        || workspace.rows(&["SELECT (COUNT(*) AS ?n) { <https://example.org/fen> foaf:made ?d }"]);
    assert_eq!(made(), ["100"]);
    assert!(
        workspace.ok(&["history", "https://example.org/fen", "--json"]).json_lines().len() < 20
    );
    (2..100).for_each(|n| std::fs::remove_file(workspace.path(&format!("in/{n}.ttl"))).unwrap());
    workspace.ok(&["load", "in", "--source", "s", "--sync"]);
    assert_eq!(made(), ["2"]);
    workspace.ok(&["check"]);
}

#[test]
fn an_edit_reads_no_other_record_of_its_graph() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let curator = workspace.client(&server, "cleo", "curator");
    let shared = ":place dct:title 'Bog' ; :depth '01'^^xsd:integer .";
    let dump =
        ["a", "b", "c"].map(|name| dataset(name, name) + &format!(":{name} dct:spatial :place ."));
    let lines = curator.send("PUT", "/store/g", &(dump.concat() + shared)).expect(201).json();
    let path = |number: usize| format!("/records/{}", text(&lines[number]["id"]));
    let in_graph = |pattern: &str| {
        server.rows(&format!(
            "SELECT ?x {{ GRAPH <{}/store/g> {{ {pattern} }} }} ORDER BY ?x",
            server.url
        ))
    };
    let titles = || in_graph("?d a dcat:Dataset ; dct:title ?x");
    assert_eq!(titles(), ["a", "b", "c"]);

    // Whatever reads this record now fails.
    let ledger =
        rusqlite::Connection::open(workspace.path("fairweave-data/ledger.sqlite")).unwrap();
    let third = [text(&lines[2]["id"])];
    ledger.execute("UPDATE contents SET summary = '!' || summary WHERE record = ?", third).unwrap();
    curator.patch(&path(0), json!({"title": "edited"}));
    assert_eq!(titles(), ["b", "c", "edited"]);
    ledger
        .execute("UPDATE contents SET summary = substr(summary, 2) WHERE record = ?", third)
        .unwrap();

    // What several of them say stays until the last has gone.
    for (number, left) in [(0, 1), (1, 1), (2, 0)] {
        curator.send("DELETE", &path(number), "").expect(204);
        assert_eq!(in_graph("?place <https://example.org/depth> ?x").len(), left);
        workspace.ok(&["check"]);
    }
}

#[test]
fn a_page_shows_the_first_incoming_links_and_leads_to_the_rest() {
    let workspace = Workspace::new();
    let parts: String = (0..250)
        .map(|n| format!(":d{n} a dcat:Dataset ; dct:title 'Part {n}' ; dct:isPartOf :hub . "))
        .collect();
    let lines = workspace.load(&[&workspace.write("a.ttl", dataset("hub", "Hub") + &parts)]);
    let hub = lines.iter().find(|line| line["title"] == "Hub").unwrap();
    let (server, path) = (workspace.serve(&[]), format!("/id/{}", text(&hub["id"])));
    let page = server.get(&path, "text/html").expect(200).body;
    assert_eq!((0..250).filter(|n| page.contains(&format!(">Part {n}<"))).count(), 100);
    assert_contains(&page, "150 more lead here");
    assert_contains(
        &server.get(&format!("{path}/links?offset=200"), "text/html").body,
        "201 to 250",
    );

    let (mut next, mut titles) =
        (json!(format!("{path}/links")), std::collections::BTreeSet::new());
    while let Some(address) = next.as_str() {
        let mut page = server.get(address, "application/json").json();
        titles.extend(items(&page["results"]).iter().map(|link| text(&link["title"]).to_owned()));
        next = page["next"].take();
    }
    assert_eq!(titles.len(), 250);
    assert_eq!(items(&server.get(&path, "application/json").json()["links"]).len(), 250);
}
