//! The graph projection in a real Virtuoso. `make test-virtuoso` also runs the other tests against one.

use super::dataset;
use crate::support::virtuoso::Virtuoso;
use crate::support::{Answer, StandIn, Workspace, assert_contains, eventually, files_in, read};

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

    assert_eq!(server.get("/health", "*/*").expect(200).json()["lag"], 0);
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

#[test]
fn records_that_arrive_as_quads_are_the_same_as_those_sent_one_by_one() {
    arrive_in_bulk("conda");
}

#[test]
fn records_arrive_in_bulk_at_a_server_that_takes_no_quads() {
    arrive_in_bulk("system");
}

fn arrive_in_bulk(origin: &str) {
    let mut workspace = Workspace::new();
    let _virtuoso = Virtuoso::start_from(origin, &workspace.path("virtuoso"), &mut workspace);
    let dump = |numbers: std::ops::Range<u32>, title: &str| -> String {
        let wkt = "^^<http://www.opengis.net/ont/geosparql#wktLiteral>";
        let place = |n| format!(":d{n} :at 'POINT({n} {})'{wkt} .", numbers.start);
        numbers.clone().map(|n| dataset(&format!("d{n}"), title) + &place(n)).collect()
    };
    let odd = ":d1 dcat:temporalResolution 'PT1M'^^xsd:duration . :d2 :n 'x'^^xsd:integer .
        :d3 :n 'POLYGON ((x'^^<http://www.opengis.net/ont/geosparql#wktLiteral> .
        :d4 :x 'POLYGON((1 2,3 4,5 6))'^^<http://www.opengis.net/ont/geosparql#wktLiteral> .
        :d5 :x '<http://www.opengis.net/def/crs/EPSG/0/4326> POINT(45 12)'^^<http://www.opengis.net/ont/geosparql#wktLiteral> .";
    let source = ["--source", "https://example.org/source"];
    workspace.load(&[&workspace.write("a.ttl", dump(0..20, "Peat") + odd), source[0], source[1]]);
    let values = "SELECT ?v { ?d dcat:temporalResolution|<https://example.org/n> ?v }";
    let mut values = workspace.rows(&[values]);
    values.sort();
    assert_eq!(values, ["POLYGON ((x", "PT1M", "x"]);
    workspace.ok(&["check"]);

    // Half of these are there already.
    workspace.load(&[&workspace.write("a.ttl", dump(10..30, "Silt")), source[0], source[1]]);
    assert_eq!(workspace.titles(), [["Peat"; 10], ["Silt"; 10], ["Silt"; 10]].concat());
    assert_eq!(workspace.rows(&["SELECT ?place { ?d <https://example.org/at> ?place }"]).len(), 30);
    workspace.ok(&["check"]);

    // No record of these is refused, so they go together.
    let texts = r#":d40 :x '<b>peat</b>'^^rdf:XMLLiteral . :d41 :x "\"Tourbière\" .\n\\"@fr ."#;
    let logs = |name: &str| -> String {
        let files = files_in(&workspace.path("virtuoso")).into_iter();
        let files = files.filter(|path| path.rsplit('/').next().unwrap().starts_with(name));
        files.map(|path| read(&path)).collect()
    };
    let single_graphs = || logs("http").matches("crud-auth?graph=http").count();
    let before = single_graphs();
    workspace.load(&[&workspace.write("b.ttl", dump(40..60, "Tuff") + texts)]);
    let is_7_2_5 = logs("output").contains("Version 07.20.3229");
    assert_eq!(single_graphs() - before >= 20, is_7_2_5, "only that one takes no N-Quads");
    let datatypes =
        "SELECT (DATATYPE(?x) AS ?type) { <https://example.org/d40> <https://example.org/x> ?x }";
    assert_eq!(
        workspace.rows(&[datatypes]),
        ["http://www.w3.org/1999/02/22-rdf-syntax-ns#XMLLiteral"]
    );
    assert_eq!(workspace.rows(&["SELECT ?place { ?d <https://example.org/at> ?place }"]).len(), 50);
    workspace.ok(&["check"]);

    let refusing = StandIn::start(|_| Answer::Whole(404, "", String::new()));
    workspace.set("FAIRWEAVE_GRAPH_STORE_URL", &refusing.url);
    workspace.ok(&["reindex"]);
    let [asked] = &refusing.requests()[..] else { panic!("the Graph Store was not asked once") };
    assert_eq!(asked.header("content-type"), "text/turtle");
    workspace.ok(&["check"]);
}

#[test]
fn an_update_that_is_redirected_or_swallowed_is_not_taken_for_applied() {
    for (status, cause) in [(301, "301"), (302, "302"), (303, "303"), (200, "does not show")] {
        let server = StandIn::start(move |request| match request.target.as_str() {
            "/update" => Answer::Whole(status, "Location: /moved\r\n", String::new()),
            _ => Answer::ok(r#"{"head": {"vars": ["x"]}, "results": {"bindings": []}}"#),
        });
        let mut workspace = Workspace::new();
        workspace.set("FAIRWEAVE_GRAPH_QUERY_URL", &format!("{}/query", server.url));
        workspace.set("FAIRWEAVE_GRAPH_UPDATE_URL", &format!("{}/update", server.url));
        let loaded = workspace.ok(&["load", &workspace.write("a.ttl", dataset("a", "Peat"))]);
        assert_contains(&loaded.stderr, "queries cannot see it yet");
        assert_contains(&workspace.run(&["query", "ASK {}"]).expect_status(2).stderr, cause);
        assert!(server.requests().iter().all(|request| request.method == "POST"));
    }
}
