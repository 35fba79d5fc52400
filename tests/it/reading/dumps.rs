//! A catalogue's own dump, loaded into another.

use serde_json::Value;

use super::{verdicts, views};
use crate::support::rdf::canonical;
use crate::support::{
    Workspace, assert_contains, assert_no_faults, column, items, project, shared,
};

/// An empty catalogue under `base`, into which a dump of `source` is loaded.
fn mirror(source: &Workspace, format: &str, base: &str) -> Workspace {
    let mut mirror = Workspace::new();
    mirror.set("FAIRWEAVE_BASE_URL", base);
    mirror.load(&[&mirror.write("dump", source.ok(&["export", "--to", format]).stdout)]);
    mirror
}

const OWN_BASE: &str = "http://127.0.0.1:7878";
const VERDICT: [&str; 4] = ["kind", "profile", "conforms", "findings"];
const FACTS: [&str; 8] =
    ["title", "description", "keywords", "creators", "contacts", "license", "bbox", "temporal"];

fn assert_alike(source: &Workspace, mirror: &Workspace, keys: &[&str]) {
    let (source, mirror) = (views(source), views(mirror));
    assert_eq!(Vec::from_iter(source.keys()), Vec::from_iter(mirror.keys()));
    let mut faults = Vec::new();
    for ((id, old), new) in source.iter().zip(mirror.values()) {
        let differing = keys.iter().filter(|key| old[**key] != new[**key]);
        faults
            .extend(differing.map(|key| format!("{id} {key}: {} became {}", old[*key], new[*key])));
    }
    assert_no_faults(&faults);
}

#[test]
fn every_syntax_gives_the_same_records_under_any_base_url() {
    let source = Workspace::with_examples();
    for format in ["nquads", "trig", "turtle", "rdfxml", "jsonld"] {
        assert_alike(&source, &mirror(&source, format, OWN_BASE), &[&VERDICT[..], &FACTS].concat());
    }
    let second = mirror(&source, "nquads", "https://second.example.org");
    let third = mirror(&second, "turtle", "https://third.example.org");
    assert_alike(&source, &second, &VERDICT);
    assert_alike(&source, &third, &VERDICT);
}

#[test]
fn links_and_what_else_is_worked_out_are_stated_once() {
    let source = Workspace::with_examples();
    let links = |workspace: &Workspace| {
        let link =
            |link: &Value| format!("{} {} {}", link["role"], link["target"], link["incoming"]);
        let of = |view: Value| {
            items(&view["links"]).iter().map(link).collect::<std::collections::BTreeSet<_>>()
        };
        views(workspace).into_values().map(of).collect::<Vec<_>>()
    };
    let count = "SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o FILTER (?p NOT IN (fw:target, fw:matchedByName)) } GROUP BY ?p ORDER BY ?p";
    for format in ["nquads", "turtle"] {
        let mirror = mirror(&source, format, OWN_BASE);
        assert_eq!(links(&mirror), links(&source), "{format}");
        assert_eq!(mirror.rows(&[count]), source.rows(&[count]), "{format}");
    }
}

#[test]
fn the_corpus_loads_back() {
    let Some(corpus) = shared("corpus") else { return };
    let source = Workspace::new();
    source.run(&["load", &corpus]);
    assert!(views(&source).len() > 500);
    assert_alike(&source, &mirror(&source, "nquads", OWN_BASE), &[&VERDICT[..], &FACTS].concat());
    assert_alike(&source, &mirror(&source, "turtle", OWN_BASE), &["kind", "profile"]);
}

#[test]
fn the_dump_comes_back_whole_and_its_source_file_updates_the_record() {
    let mirror = mirror(&Workspace::with_examples(), "nquads", "https://mirror.example.org");
    let dump = std::fs::read(mirror.path("dump")).unwrap();
    let asserted = mirror.ok(&["export", "--asserted", "--to", "nquads"]).stdout;
    assert!(canonical(asserted.as_bytes(), "nq", OWN_BASE) == canonical(&dump, "nq", OWN_BASE));
    assert!(column(&mirror.load(&["dump"]), "status").iter().all(|status| *status == "unchanged"));
    assert_eq!(mirror.load(&[&project("examples/waterbirds.eml.xml")])[0]["status"], "updated");
}

#[test]
fn a_record_that_was_changed_in_the_dump_is_validated_again() {
    let (source, mirror) = (Workspace::new(), Workspace::new());
    source.load(&[&source.turtle("a.ttl", "[] a dcat:Dataset ; dct:title 'Tides' .")]);
    let dump = source.ok(&["export"]).stdout;
    let mended =
        dump.replace("dct:title \"Tides\"", "dct:title \"Tides\" ; dct:description \"Hourly.\"");
    let further = "<https://example.org/b> a dcat:Dataset ; dct:title 'B' .";
    let lines = mirror.load(&[&mirror.write("dump", format!("{mended}{further}"))]);
    assert_eq!(column(&lines, "title"), ["Tides", "B"]);
    assert_eq!(Some(column(&lines, "id")[0]), verdicts(&source).keys().next().map(String::as_str));
    assert_eq!((&lines[0]["conforms"], &lines[1]["conforms"]), (&true.into(), &false.into()));
}

#[test]
fn a_violation_in_a_private_field_still_counts_and_a_missing_profile_is_named() {
    let source = Workspace::new();
    let shapes = ":Lab a sh:NodeShape ; sh:targetClass dcat:Dataset ;
        sh:property [ sh:path :code ; sh:name 'Code' ; fw:private true ; sh:maxLength 2 ] .";
    let profile = source.turtle("lab.ttl", shapes);
    source.ok(&["profile", "add", &profile]);
    source.load(&[
        &source.turtle("a.ttl", ":a a dcat:Dataset ; :code 'marker' ."),
        "--profile",
        "lab",
    ]);
    let dump = source.write("dump", source.ok(&["export", "--to", "nquads"]).stdout);
    assert!(!crate::support::read(&dump).contains("marker"));
    let mirror = Workspace::new();
    assert_contains(
        &mirror.load(&[&dump, "--dry-run"])[0]["findings"].to_string(),
        "has no profile \\\"lab",
    );
    mirror.ok(&["profile", "add", &profile]);
    assert_eq!(mirror.load(&[&dump])[0]["conforms"], false);
    assert_eq!(verdicts(&mirror), verdicts(&source));
}

#[test]
fn a_contributor_takes_no_id_and_brings_no_verdict() {
    let (source, workspace) = (Workspace::new(), Workspace::new());
    let id = source.load(&[&source.turtle("a.ttl", "[] a dcat:Dataset ; dct:title 'Tides' .")])[0]
        ["id"]
        .take();
    let dump = source.ok(&["--base-url", "https://peer.example.org", "export"]).stdout;
    // The fingerprint covers neither the verdict nor the findings.
    let forged = dump.replace("sh:Violation", "sh:Info").replace(
        "fw:conforms false",
        "fw:conforms true ; fw:fetchedFrom <https://peer.example.org/>",
    );
    assert_eq!(source.load(&[&source.write("forged", &forged), "--dry-run"])[0]["conforms"], true);
    let server = workspace.serve(&[]);
    let answer = workspace.client(&server, "ines", "contributor").send_with(
        "POST",
        "/records",
        &[("content-type", "text/turtle")],
        &forged,
    );
    assert_eq!(answer.status, 201, "{}", answer.body);
    let records = workspace.ok(&["list", "--json"]).json_lines();
    assert!(
        records.len() == 1 && records[0]["id"] != id && records[0]["conforms"] == false,
        "{records:?}"
    );
    assert_eq!(
        workspace.rows(&["SELECT ?o { ?s fw:conforms|fw:fetchedFrom|fw:report ?o }"]),
        ["false"]
    );
}
