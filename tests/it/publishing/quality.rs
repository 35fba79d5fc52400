//! Quality measures, and what the catalogue adds by itself.

use serde_json::json;

use crate::support::{Workspace, assert_contains};

#[test]
fn measures_are_triples_and_are_summed_up() {
    let workspace = Workspace::new();
    let shapes = ":S sh:targetClass dcat:Dataset ; sh:property [ sh:path dct:title ; sh:minCount 1 ], [ sh:path :band ; sh:minCount 1 ], [ sh:path :gain ] .";
    workspace.ok(&["profile", "add", &workspace.turtle("radio.ttl", shapes)]);
    let data = ":a a dcat:Dataset ; dct:title 'A' ; dct:requires :b, :absent . :b a dcat:Dataset ; dct:title 'B' ; :band 'L' .";
    workspace.load(&["--profile", "radio", &workspace.turtle("a.ttl", data)]);
    let measures = workspace.rows(&["SELECT (STRAFTER(STR(?m), '#') AS ?name) ?v { <https://example.org/a> dqv:hasQualityMeasurement [ dqv:isMeasurementOf ?m ; dqv:value ?v ] } ORDER BY ?name"]);
    assert_eq!(
        measures,
        [
            "conformance | 0",
            "fairness | 0.154",
            "linkResolution | 0.5",
            "mandatoryCompleteness | 0.5",
            "optionalCompleteness | 0"
        ]
    );

    let report = workspace.ok(&["report", "--json"]).json_lines().remove(0);
    assert_eq!(
        (&report["conforming"], &report["measures"][0]["mean"], &report["missed"][0]["field"]),
        (&json!(1), &json!(0.75), &json!("radio.dataset.band"))
    );
    assert_contains(&workspace.ok(&["report"]).stdout, "1 of 2");
    let page = workspace.serve(&[]).get(
        &format!("/id/{}", workspace.show("https://example.org/a")["id"].as_str().unwrap()),
        "text/html",
    );
    assert_contains(&page.body, "Name a standard licence");
}

#[test]
fn suggested_keywords_stand_apart_from_the_authors() {
    let workspace = Workspace::new();
    let data = ":a a dcat:Dataset ; dct:title 'Peat cores of the moor' ; dcat:keyword 'Peat' ;
        dct:description 'These cores hold pollen. The pollen was counted, and other pollen dated, with these peat layers.' .";
    workspace.load(&[&workspace.turtle("a.ttl", data)]);
    let view = workspace.show("https://example.org/a");
    assert_eq!(
        (&view["keywords"], &view["suggested_keywords"]),
        (&json!(["Peat"]), &json!(["cores", "pollen"]))
    );
    assert_eq!(
        workspace.rows(&["SELECT ?k { ?d fw:suggestedKeyword ?k } ORDER BY ?k"]),
        ["cores", "pollen"]
    );
    assert!(!workspace.ok(&["export", "--asserted"]).stdout.contains("suggested"));
}

#[test]
fn a_data_file_is_measured() {
    let workspace = Workspace::new();
    let record = workspace.turtle("a.ttl", ":a a dcat:Dataset ; dct:title 'A' .");
    let describe = |content: &[u8]| {
        workspace.load(&[&record, "--describe", &workspace.write("cores.csv", content)]).remove(0)["status"].take()
    };
    assert_eq!([describe(b"abc"), describe(b"abc")], ["created", "unchanged"]);
    let facts = "SELECT ?size ?type ?sum { [] dcat:byteSize ?size ; dcat:mediaType ?type ; spdx:checksum/spdx:checksumValue ?sum }";
    let sum = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    assert_eq!(
        workspace.rows(&[facts]),
        [format!("3 | https://www.iana.org/assignments/media-types/text/csv | {sum}")]
    );
    for content in [
        &b"\xef\xbb\xbfsite,\"depth, \xc2\xb5m\"\r\n1,2\r\n"[..],
        b"sep=;\nsite;\"depth, \xb5m\"\n",
        b"# note\nsite\t\"depth, \xc2\xb5m\"\n",
    ] {
        assert_eq!(describe(content), "updated");
        assert_eq!(
            workspace.rows(&[
                "SELECT ?n { [] fw:column [ schema:name ?n ; schema:position ?p ] } ORDER BY ?p"
            ]),
            ["site", "depth, µm"]
        );
    }
}
