//! schema.org, RO-Crate and CodeMeta as they are really written.

use serde_json::{Value, json};

use super::converted;
use crate::support::{Workspace, assert_contains, column, shared, text};

fn records(document: &Value) -> Vec<Value> {
    let workspace = Workspace::new();
    converted(&workspace, &workspace.write("a.jsonld", document.to_string()))
}

/// A dataset in schema.org with some further keys.
fn dataset(keys: Value) -> Value {
    let mut document =
        json!({"@context": "https://schema.org/", "@type": "Dataset", "name": "Casts"});
    document.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    document
}

fn ro_crate(name: &str) -> String {
    let graph = json!([
        {"@id": "ro-crate-metadata.json", "@type": "CreativeWork", "about": {"@id": "./"}},
        {"@id": "./", "@type": "Dataset", "name": name, "author": {"@id": "#ada"}, "hasPart": [{"@id": "calls/"}]},
        {"@id": "calls/", "@type": "Dataset", "name": "Calls", "description": "By night.", "hasPart": {"@id": "calls/1.wav"}},
        {"@id": "calls/1.wav", "@type": "File", "contentUrl": "https://example.org/1.wav", "encodingFormat": "audio/wav"},
        {"@id": "#ada", "@type": "Person", "name": format!("Ada of {name}")},
        {"@id": "https://example.org/recorder", "@type": "SoftwareApplication", "name": "Recorder"},
    ]);
    json!({"@context": "https://w3id.org/ro/crate/1.1/context", "@graph": graph}).to_string()
}

#[test]
fn each_crate_is_one_record_with_nodes_of_its_own() {
    let workspace = Workspace::new();
    let [bats, owls] = ["Bats", "Owls"]
        .map(|name| workspace.write(&format!("in/{name}/ro-crate-metadata.json"), ro_crate(name)));
    assert_eq!(column(&workspace.load(&[&bats]), "status"), ["created"]);
    assert_eq!(column(&workspace.load(&[&owls]), "status"), ["created"]);
    assert_eq!(column(&workspace.load(&["in"]), "status"), ["unchanged", "unchanged"]);
    assert_eq!(
        workspace.rows(&["SELECT ?t ?n { ?d fw:profile 'basic' ; dct:title ?t ; dct:creator/schema:name ?n } ORDER BY ?t"]),
        ["Bats | Ada of Bats", "Owls | Ada of Owls"]
    );
    workspace
        .write("in/Bats/ro-crate-metadata.json", ro_crate("Bats").replace("By night", "At dusk"));
    assert_eq!(column(&workspace.load(&[&bats]), "status"), ["updated"]);
}

#[test]
fn what_a_record_only_mentions_is_no_record() {
    let page = "https://example.org/casts";
    let found = records(&dataset(json!({
        "@id": page, "url": page,
        "citation": {"@type": "ScholarlyArticle", "@id": "https://doi.org/10.5072/paper", "name": "A paper"},
        "isBasedOn": {"@type": "Dataset", "name": "Raw casts", "description": "As logged."},
        "includedInDataCatalog": {"@type": "DataCatalog", "name": "Archive", "dataset": {"@id": page}},
        "license": {"@type": "CreativeWork", "@id": "https://example.org/terms", "name": "Terms", "description": "Free."},
        "hasPart": {"@type": "Dataset", "name": "Winter", "description": "The casts of winter."},
    })));
    assert_eq!(column(&found, "title"), ["Casts", "Winter"]);
    let catalogue =
        json!({"@type": "DataCatalog", "dataset": [{"@type": "Dataset", "name": "Listed"}]});
    assert_eq!(column(&records(&dataset(catalogue)), "kind"), ["dataset", "catalogue"]);
}

#[test]
fn any_creative_work_is_a_record_and_has_the_basic_profile() {
    for (class, kind) in [
        ("BlogPosting", "publication"),
        ("Report", "publication"),
        ("WebApplication", "software"),
        ("Map", "resource"),
        ("CreativeWork", "resource"),
    ] {
        for context in [json!("http://schema.org"), json!({"@vocab": "https://schema.org/"})] {
            let found = records(&dataset(json!({"@type": class, "@context": context})));
            assert_eq!(
                json!([found[0]["kind"], found[0]["profile"], found[0]["conforms"]]),
                json!([kind, "basic", true]),
                "{class}"
            );
        }
    }
}

#[test]
fn a_built_in_context_gives_the_triples_that_were_meant() {
    let workspace = Workspace::new();
    let document = dataset(
        json!({"spatialCoverage": {"geo": {"box": "1 2 3 4"}}, "license": "MIT", "dct:subject": "Salt"}),
    );
    let triples = workspace
        .ok(&["convert", &workspace.write("a", document.to_string()), "--to", "ntriples"])
        .stdout;
    for part in [
        "<http://schema.org/geo>",
        "<http://schema.org/license> \"MIT\"",
        "<http://purl.org/dc/terms/subject>",
    ] {
        assert_contains(&triples, part);
    }
    assert_eq!(records(&document)[0]["license"], "https://spdx.org/licenses/MIT");
}

#[test]
fn an_unknown_further_context_costs_only_its_own_terms() {
    let record = records(&dataset(
        json!({"@context": ["https://schema.org/", "https://example.org/terms"]}),
    ))
    .remove(0);
    assert_eq!(record["title"], "Casts");
    assert_contains(
        &record["findings"].to_string(),
        "https://example.org/terms\\\" is not built in",
    );
}

#[test]
fn each_sample_is_one_work() {
    let Some(samples) = shared("samples") else { return };
    let workspace = Workspace::new();
    for (file, kind, title) in [
        ("codemeta/context-by-address.json", "software", "R Interface"),
        ("codemeta/with-dependencies.json", "software", "codemetar"),
        ("ro-crate/rainfall-1.2.json", "dataset", "Example dataset"),
        ("ro-crate/rohub.json", "dataset", "A new index"),
        ("schemaorg/blog-posting.json", "publication", "Eating"),
        ("schemaorg/esip-full.jsonld", "dataset", "Larval krill"),
        ("schemaorg/topmed.json", "dataset", "NWD"),
    ] {
        let mut found = converted(&workspace, &format!("{samples}/{file}"));
        found.retain(|record| {
            !file.starts_with("schemaorg")
                || !["person", "organisation"].contains(&text(&record["kind"]))
        });
        assert_eq!(
            (column(&found, "kind"), column(&found, "profile")),
            (vec![kind], vec!["basic"]),
            "{file}"
        );
        assert!(
            text(&found[0]["title"]).starts_with(title) && found[0]["conforms"] == true,
            "{}",
            found[0]
        );
    }
}

#[test]
fn the_publisher_comes_before_the_provider_and_cited_works_are_exported() {
    let body = |name| json!({"@type": "Organization", "name": name});
    let document = dataset(json!({
        "provider": body("Host"), "publisher": body("Press"), "citation": {"@id": "https://doi.org/10.99999/paper"},
    }));
    assert_eq!(records(&document)[0]["publisher"]["name"], "Press");
    let workspace = Workspace::new();
    let file = workspace.write("a.jsonld", document.to_string());
    for format in ["datacite", "schemaorg"] {
        assert_contains(
            &workspace.ok(&["convert", &file, "--to", format]).stdout,
            "10.99999/paper",
        );
    }
}
