//! The formats of data repositories, and files that only look like them.

use serde_json::{Value, json};

use super::converted;
use crate::support::{Workspace, assert_contains, column, project, shared};

const ORCID: &str = "https://orcid.org/0000-0002-1825-0097";

/// Checks the first record of each file in `folder`, by JSON pointers into its `json` view.
fn assert_values(folder: &str, expected: &Value) {
    let workspace = Workspace::new();
    for (file, values) in expected.as_object().unwrap() {
        let record = converted(&workspace, &format!("{folder}/{file}")).remove(0);
        assert_eq!(record["profile"], "basic", "{file}");
        for (pointer, value) in values.as_object().unwrap() {
            assert_eq!(record.pointer(pointer), Some(value), "{file}: {pointer}");
        }
    }
}

fn fixture(name: &str) -> String {
    project(&format!("tests/fixtures/repositories/{name}"))
}

#[test]
fn each_sample_gives_its_values() {
    let Some(samples) = shared("samples") else { return };
    let expected = json!({
        "cff/commonmeta.cff": {
            "/kind": "software", "/title": "Ruby CFF Library", "/identifiers/0": "https://doi.org/10.5281/zenodo.1184077",
            "/license": "https://spdx.org/licenses/Apache-2.0", "/links/0/role": "references"
        },
        "cff/every-key.cff": {"/keywords": ["One", "Two", "Three", "4"], "/contacts/0/family": "van der Real Person"},
        "datacite-json/dataset-4.5.json": {
            "/title": "Example Title", "/description": "Example Abstract", "/publisher/identifier": "https://ror.org/04z8jg394",
            "/identifiers": ["https://doi.org/10.82433/b09z-4k37", "12345"], "/bbox/1": [-123.27, 49.195, -123.02, 49.315]
        },
        "datacite-json/user-example.json": {"/kind": "publication", "/fields/basic.issued": ["2019"]},
        "dataverse/every-field.json": {
            "/creators/1/organisation": "AuthorAffiliation2", "/bbox/1": [-18.0, 28.0, -13.0, 29.0]
        },
        "dataverse/finch.json": {
            "/title": "Darwin's Finches", "/identifiers": ["https://doi.org/10.5072/fk2/pca2e3"],
            "/temporal/0": {"start": "2002-08-16", "end": "2016-06-30"}, "/contacts/0/organisation": "Finch Academy"
        },
        "ddi/dataverse-export.xml": {
            "/license": "https://creativecommons.org/publicdomain/zero/1.0/", "/bbox": [[-72.0, 42.0, -70.0, 43.0]],
            "/temporal/1": {"start": "1005-02-01", "end": "1005-02-02"}
        },
        "frictionless/cpi.json": {
            "/license": "https://creativecommons.org/licenses/by/4.0/", "/keywords/0": "CPI", "/links/0/role": "wasDerivedFrom"
        },
        "invenio/from-ro-crate.json": {"/kind": "dataset", "/fields/basic.issued": ["2018-06-20"], "/publisher": null},
        "invenio/zenodo-software.json": {
            "/kind": "software", "/title": "commonmeta-ruby", "/license": "https://spdx.org/licenses/MIT", "/publisher/name": "Zenodo"
        },
        "stac/collection.json": {
            "/bbox": [[-180.0, -56.0, 180.0, 83.0]], "/temporal": [{"start": "2015-06-23T00:00:00Z", "end": null}]
        }
    });
    assert_values(&samples, &expected);
}

#[test]
fn other_versions_and_envelopes_give_theirs() {
    let expected = json!({
        "citation-1.1.cff": {"/creators/0/identifier": ORCID, "/fields/basic.version": ["1.10"]},
        "datacite-list.json": {"/creators/0/identifier": ORCID, "/titles/de": "Gezeiten", "/bbox": [[1.0, 2.0, 3.0, 4.0]]},
        "datapackage-2.json": {"/creators/0/identifier": ORCID, "/publisher/name": "Salterne Press"},
        "dataverse-answer.json": {
            "/creators/0/identifier": ORCID, "/creators/0/organisation": "Salterne Marine Station",
            "/links/0/target": "https://example.org/winds"
        },
        "ddi-without-namespace.xml": {
            "/creators/0/identifier": ORCID, "/temporal/0": {"start": "2010", "end": null},
            "/temporal/1": {"start": "2015", "end": "2016-03"}
        },
        "invenio.json": {"/creators/0/identifier": ORCID, "/contacts/0/name": "Fenn, Ada", "/fields/basic.issued": ["2021-05"]},
        "stac-collections.json": {
            "/bbox": [[1.0, 2.0, 3.0, 4.0]], "/temporal/0": {"start": null, "end": "2016-03-31T00:00:00Z"}
        },
        "zenodo-hits.json": {"/kind": "publication", "/license": "https://creativecommons.org/publicdomain/zero/1.0/"},
        "zenodo-upload.json": {"/kind": "software", "/creators/0/identifier": ORCID, "/description": "Fits tides."}
    });
    assert_values(&project("tests/fixtures/repositories"), &expected);
    let listed = converted(&Workspace::new(), &fixture("datacite-list.json"));
    assert_eq!(column(&listed, "title"), ["Tides", "Winds"]);
}

#[test]
fn funding_and_files_reach_the_exports_and_accounts_do_not() {
    let workspace = Workspace::new();
    let to = |name: &str, format: &str| {
        workspace.ok(&["convert", &fixture(name), "--to", format]).stdout
    };
    for name in ["invenio.json", "zenodo-hits.json", "ddi-without-namespace.xml"] {
        assert_contains(&to(name, "datacite"), "<funderName>Salterne Trust<");
        assert!(!to(name, "turtle").contains("\"4711\""), "{name}");
    }
    assert_contains(&to("invenio.json", "datacite"), "\"Created\">2020-01-02<");
    assert_contains(&to("invenio.json", "dcat-ap"), "/files/tides.csv/content>");
    assert_contains(&to("dataverse-answer.json", "dcat-ap"), "\"tides.csv\"");
}

#[test]
fn our_own_datacite_json_and_ddi_are_read_again() {
    let workspace = Workspace::new();
    let file = project("examples/waterbirds.eml.xml");
    let original = converted(&workspace, &file).remove(0);
    for format in ["datacite-json", "ddi"] {
        let written = workspace.ok(&["convert", &file, "--to", format]).stdout;
        let again = converted(&workspace, &workspace.write("again", written)).remove(0);
        for key in ["kind", "title", "description", "keywords", "licenses", "bbox", "temporal"] {
            assert_eq!(again[key], original[key], "{format}: {key}");
        }
    }
}

#[test]
fn a_file_of_an_unknown_kind_is_not_read_as_another() {
    let workspace = Workspace::new();
    for document in [
        json!({"name": "x", "title": "X", "version": "1.0.0", "private": true, "dependencies": {}}),
        json!({"id": 1, "name": "x", "full_name": "a/x", "private": false, "organization": {"login": "a"}}),
        json!({"id": 1, "title": "Tides", "doi": "10.5072/x", "tags": ["sea"], "authors": [{"full_name": "A"}]}),
        json!({"id": 1, "title": "Buy milk", "notes": "Soon.", "tags": ["home"]}),
        json!({"id": 1, "first_name": "A", "last_name": "B", "email": "a@example.org", "avatar": "a.png"}),
        json!({"resourceType": "Patient", "identifier": [{"value": "1"}], "name": [{"family": "A"}]}),
        json!({"$type": "Shop.Order, Shop", "name": "x"}),
        json!({"name": "api", "resources": [{"name": "users", "path": "/users"}]}),
        json!({"type": "FeatureCollection", "features": []}),
        json!({"type": "Feature", "stac_version": "1.0.0", "id": "a"}),
        json!({"type": "Catalog", "stac_version": "1.0.0", "id": "a", "title": "A"}),
    ] {
        let file = workspace.write("a.json", document.to_string());
        let refusal = workspace.run(&["convert", &file, "--to", "json"]).expect_status(2);
        assert_contains(&refusal.stderr, "not a record");
    }
}
