//! The DCAT-AP feed.

use serde_json::Value;

use super::with_corpus;
use crate::support::rdf::Lookup;
use crate::support::{
    Workspace, assert_contains, assert_no_faults, items, project, python, shared, text,
};

#[test]
fn the_feed_of_the_corpus_meets_the_official_shapes() {
    let Some((workspace, folder)) = with_corpus().zip(shared("standards/dcat-ap")) else { return };
    let server = workspace.serve(&[]);
    let [shapes, generated, ranges] = ["shapes", "generated-shapes", "generated-ranges"]
        .map(|name| format!("{folder}/dcat-ap-3.0.1-{name}.ttl"));
    let (script, feed) =
        (project("tests/python/check_dcat_ap_feed.py"), format!("{}/dcat-ap", server.url));
    let found = python(&[&script, &feed, &shapes, &generated, &ranges]).json_lines().remove(0);
    assert_no_faults(&items(&found["violations"]).iter().map(Value::to_string).collect::<Vec<_>>());

    let all = server.get("/records?kind=dataset", "application/json").json()["total"]
        .as_u64()
        .unwrap() as usize;
    let listed = items(&found["datasets"]).len();
    println!("{listed} of {all} datasets");
    assert!(found["pages"].as_u64() > Some(2) && listed * 100 >= all * 85);
    let reports = workspace.ok(&["report", "--json"]).json_lines();
    let left_out = reports.iter().flat_map(|report| items(&report["left_out_of_dcat_ap"]));
    let kind = |record: &Value| {
        server.get(&format!("/id/{}.json", text(&record["id"])), "*/*").json()["kind"].take()
    };
    let datasets = left_out.filter(|record| kind(record) == "dataset");
    assert_eq!(listed + datasets.count(), all);
}

#[test]
fn a_record_has_its_values_and_one_that_lacks_a_mandatory_one_is_left_out() {
    let workspace = Workspace::new();
    let bare = workspace.turtle("a.ttl", ":a a dcat:Dataset ; dct:title 'Bare' .");
    let lines = workspace.load(&[&bare, &project("examples/plankton.eml.xml")]);
    let server = workspace.serve(&[]);
    let feed = server.get("/dcat-ap", "*/*").expect(200).body;
    let graph = Lookup::parse(&feed, &server.url);
    for (property, value) in [
        ("http://www.w3.org/2006/vcard/ns#fn", "\"Ilaria Venturelle\""),
        (
            "http://www.w3.org/ns/dcat#byteSize",
            "\"48213\"^^<http://www.w3.org/2001/XMLSchema#nonNegativeInteger>",
        ),
        ("http://purl.org/dc/terms/creator", "<https://orcid.org/0000-0002-1825-0097>"),
        (
            "http://purl.org/dc/terms/accessRights",
            "<http://publications.europa.eu/resource/authority/access-right/PUBLIC>",
        ),
    ] {
        assert_eq!(
            graph.all(property).iter().map(ToString::to_string).collect::<Vec<_>>(),
            [value]
        );
    }
    assert!(!feed.contains("Bare"));
    assert_contains(&workspace.ok(&["report"]).stdout, "it has no description");
    let converted = workspace.ok(&["convert", &bare, "--to", "dcat-ap"]);
    assert!(converted.stdout.is_empty() && converted.stderr.contains("it has no description"));
    server.get(&format!("/id/{}?format=dcat-ap", text(&lines[0]["id"])), "*/*").expect(406);
}
