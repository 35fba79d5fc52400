//! The `inspire` profile, requirement by requirement. `profile_rules` takes away and repeats each element.

use serde_json::Value;

use crate::support::{
    Workspace, assert_contains, assert_no_faults, column, items, project, read, run, shared, text,
};

const DATASET: usize = 0;
const SERVICE: usize = 1;

/// A requirement, a record, a text, what replaces that everywhere in the record, and the one field that is then wrong.
#[rustfmt::skip]
const BREACHES: &[(&str, usize, &str, &str, &str)] = &[
    ("C.5", DATASET, "\"eng\"", "\"jpn\"", "metadata.language"),
    ("C.6", DATASET, "\"pointOfContact\"", "\"author\"", "metadata.contact"),
    ("C.6", SERVICE, "library@salterne.example.org", "", "metadata.contact.email"),
    ("C.7", DATASET, "2024-05-06", "", "metadata.date"),
    ("C.8", DATASET, "Reed beds of the Salterne lagoon", " ", "title"),
    ("C.9", SERVICE, "Draws the habitats of the lagoon at any scale.", "", "abstract"),
    ("C.10", DATASET, "gmd:pointOfContact>", "gmd:other>", "contact"),
    ("C.10", DATASET, "Salterne Wetland Survey", "", "contact.organisation-name"),
    ("C.11", DATASET, "\"creation\"", "\"adopted\"", "date.type"),
    ("C.12", DATASET, "\"revision\"", "\"creation\"", "date"),
    ("C.13", DATASET, "\"creation\"", "\"revision\"", "date"),
    ("C.14", DATASET, "2020-10-31", "soon", "temporal-extent.end"),
    ("C.15", DATASET, "2019-02-11", "", "dataset.keywords.vocabulary.published"),
    ("C.17", DATASET, "/noLimitations", "/none", "constraint.limitation"),
    ("C.17", SERVICE, "gmd:accessConstraints", "gmd:useConstraints", "constraint"),
    ("C.18", DATASET, "Name the survey as the source.", "", "constraint"),
    ("C.19", DATASET, "17.15", "17.1", "dataset.bounding-box.west"),
    ("C.19", DATASET, "40.45", "41.45", "dataset.bounding-box.south"),
    ("C.19", SERVICE, "17.65", "197.65", "service.bounding-box.east"),
    ("C.20", SERVICE, "DQ_DomainConsistency", "DQ_FormatConsistency", "service.conformity"),
    ("C.21", SERVICE, "2009-10-20", "", "service.conformity.specification.published"),
    ("C.22", DATASET, ">true<", ">partly<", "dataset.conformity.degree"),
    ("1.1", DATASET, "gmd:hierarchyLevel>", "gmd:other>", "dataset.type"),
    ("1.3", DATASET, "https://data.example.org/id/reed-beds", "", "dataset.identifier"),
    ("1.4", DATASET, "Habitats and biotopes", "Habitats", "dataset.keywords"),
    ("1.4", DATASET, "GEMET - INSPIRE themes", "GEMET", "dataset.keywords"),
    ("1.5", DATASET, ">25000<", ">large<", "dataset.scale"),
    ("1.6", DATASET, "\"ita\"", "\"\"", "dataset.language"),
    ("1.7", DATASET, ">biota<", ">plants<", "dataset.topic-category"),
    ("1.8", DATASET, "https://data.example.org/reed-beds.gml", "ask us", "locator.linkage"),
    ("1.9", DATASET, "\"dataset\"/></gmd:level>", "\"tile\"/></gmd:level>", "dataset.quality-scope"),
    ("1.10", DATASET, "1089/2010", "1205/2008", "dataset.conformity"),
    ("1.11", DATASET, "Traced from photographs and checked by boat.", "", "dataset.lineage"),
    ("3.1", SERVICE, "\"service\"/></gmd:hier", "\"dataset\"/></gmd:hier", "service.type"),
    ("3.1", SERVICE, "Map service", "", "service.type-name"),
    ("3.4", SERVICE, "infoMapAccessService", "maps", "service.keywords"),
    ("3.5", SERVICE, ">view<", ">OGC:WMS<", "service.service-type"),
    ("3.7", SERVICE, "https://maps.example.org/capabilities.xml", "ask us", "locator.linkage"),
    ("3.8", SERVICE, "The whole service", "", "service.quality-scope"),
];

/// Changes after which a record still meets the requirements.
const ALLOWED: &[(usize, &str, &str)] = &[
    (DATASET, "\"dataset\"", "\"series\""),
    (DATASET, "\"ita\"", "\"zxx\""),
    (DATASET, "\"eng\"", "\"ger\""),
    (DATASET, "Habitats and biotopes", "Bio-geographical regions"),
    (DATASET, "gmd:useConstraints", "gmd:accessConstraints"),
    (DATASET, "<gco:Boolean>true</gco:Boolean>", ""),
    (DATASET, "17.15", "179.00"),
    (SERVICE, "srv:extent>", "srv:other>"),
];

/// A CSW response with a dataset and a service.
fn complete() -> String {
    read(&project("tests/fixtures/complete/inspire.xml"))
}

/// The report on one of the complete records after some replacements in it.
fn report_after(record: usize, changes: &[(&str, &str)]) -> Value {
    let mut parts: Vec<_> =
        complete().split_inclusive("</gmd:MD_Metadata>").map(str::to_owned).collect();
    for &(old, new) in changes {
        assert_contains(&parts[record], old);
        parts[record] = parts[record].replace(old, new);
    }
    let workspace = Workspace::new();
    let file = workspace.write("records.xml", parts.concat());
    workspace.run(&["validate", &file, "--format", "json"]).json_lines().remove(record)
}

fn violations(report: &Value) -> impl Iterator<Item = &Value> {
    items(&report["findings"]).iter().filter(|finding| finding["severity"] == "violation")
}

/// The fields that have a violation, without the profile's name.
fn wrong_fields(report: &Value) -> Vec<&str> {
    let mut fields: Vec<_> = violations(report)
        .map(|finding| finding["field"].as_str().unwrap_or("none").trim_start_matches("inspire."))
        .collect();
    fields.sort_unstable();
    fields.dedup();
    fields
}

#[test]
fn each_breach_is_found_in_its_field_and_names_its_requirement() {
    let mut faults = Vec::new();
    for &(requirement, record, old, new, field) in BREACHES {
        let report = report_after(record, &[(old, new)]);
        let is_named =
            violations(&report).any(|finding| text(&finding["message"]).contains(requirement));
        if wrong_fields(&report) != [field] || !is_named {
            faults.push(format!("{requirement}, {old}: {report}"));
        }
    }
    assert_no_faults(&faults);
}

#[test]
fn the_keywords_of_one_vocabulary_stand_in_one_group() {
    let title = ("Salterne wetland terms", "GEMET - INSPIRE themes, version 1.0");
    assert_eq!(report_after(DATASET, &[title])["conforms"], true);
    let report = report_after(DATASET, &[title, ("2019-02-11", "2008-06-01")]);
    assert_eq!(wrong_fields(&report), ["dataset.keywords"]);
    assert_contains(&report.to_string(), "C.16");
}

#[test]
fn what_the_guidance_allows_conforms() {
    for &(record, old, new) in ALLOWED {
        let report = report_after(record, &[(old, new)]);
        assert_eq!(report["conforms"], true, "{old}: {report}");
    }
}

#[test]
fn an_iso_record_is_basic_unless_the_profile_is_asked_for() {
    let workspace = Workspace::new();
    let file = workspace.write("a.xml", complete().replace("fairweave profile inspire", "INSPIRE"));
    let reports = |arguments: &[&str]| workspace.ok(arguments).json_lines();
    let plain = ["validate", file.as_str(), "--format", "json"];
    assert_eq!(column(&reports(&plain), "profile"), ["basic"; 2]);
    let asking = ["validate", file.as_str(), "--format", "json", "--profile", "inspire"];
    assert_eq!(column(&reports(&asking), "profile"), ["inspire"; 2]);
    workspace.write("fairweave.toml", "[default-profiles]\niso19139 = \"inspire\"\n");
    assert_eq!(column(&reports(&plain), "profile"), ["inspire"; 2]);
}

#[test]
fn real_records_fail_only_where_they_fall_short() {
    let verdicts = [
        ("owslib-csw-getrecords-inspire-2", ""),
        ("owslib-dataset-eems-anchors", ""),
        ("semic-series-ocean-model-multilingual", ""),
        // Its conditions are empty anchors, and its period ends in "None".
        ("deims-dataset-lake-santo", "constraint temporal-extent.end"),
        // It translates the title of the themes, and has no anchor for its limitations.
        ("owslib-csw-getrecordbyid-flanders-groundwater", "constraint dataset.keywords"),
        // It has no category, and only its distributor has an e-mail address.
        ("owslib-service-alkis-wfs", "contact.email metadata.contact.email service.keywords"),
        // It has two names for its level.
        ("semic-csw-service-czech-multilingual", "service.type-name"),
    ];
    for (name, fields) in verdicts {
        let Some(file) = shared(&format!("corpus/iso/{name}.xml")) else { return };
        let arguments = ["validate", file.as_str(), "--profile", "inspire", "--format", "json"];
        let reports = run(arguments).expect_status(i32::from(!fields.is_empty())).json_lines();
        assert_eq!(wrong_fields(&reports[0]).join(" "), fields, "{name}");
    }
}
