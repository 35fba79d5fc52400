//! Faults that no profile's shapes see by themselves, and findings that repeat.

use serde_json::Value;

use super::converted;
use crate::support::{Workspace, assert_contains, column, items, project, read, run};

/// The line and the message of each finding of one severity.
fn found(record: &Value, severity: &str) -> Vec<String> {
    let all = items(&record["findings"]).iter().filter(|finding| finding["severity"] == severity);
    all.map(|finding| format!("{}: {}", finding["line"], finding["message"].as_str().unwrap()))
        .collect()
}

fn dataset(body: &str) -> Value {
    let workspace = Workspace::new();
    converted(&workspace, &workspace.turtle("a.ttl", body)).remove(0)
}

#[test]
fn an_empty_text_is_no_value() {
    for empty in ["''", "'  '@en", "'\u{a0}'^^xsd:string"] {
        let record =
            dataset(&format!(":a a dcat:Dataset ; dct:description 'D' ;\n dct:title {empty} ."));
        assert_eq!(
            found(&record, "violation"),
            ["3: Title (dct:title): empty, but mandatory; fill it in"]
        );
        assert_eq!(record["conforms"], false);
    }
    let translated = ":a a dcat:Dataset ; dct:description 'D' ; dct:title ''@de, 'Tides'@en .";
    assert_eq!(dataset(translated)["conforms"], true);
    assert_contains(
        &found(&dataset(":a a foaf:Person ; foaf:name '' ."), "violation")[0],
        "has no name",
    );
    let recommended = dataset(":a a schema:Dataset ; schema:name 'A' ; schema:description '' .");
    assert_contains(&found(&recommended, "warning").concat(), "empty, but recommended");
}

#[test]
fn no_unfilled_template_conforms() {
    let workspace = Workspace::new();
    for name in column(&run(["profile", "list", "--json"]).json_lines(), "name") {
        let file = workspace.write("template", run(["profile", "template", name]).stdout);
        let records = converted(&workspace, &file);
        assert!(
            !records.is_empty() && records.iter().all(|record| record["conforms"] == false),
            "{name}"
        );
    }
}

#[test]
fn a_period_must_not_end_before_it_starts() {
    let violations = |period: &str| {
        let body = format!(":a a schema:Dataset ; schema:name 'A' ; dct:temporal {period} .");
        found(&dataset(&body), "violation")
    };
    let between =
        |start: &str, end: &str| format!("[ dcat:startDate '{start}' ; dcat:endDate '{end}' ]");
    for period in [
        between("2020", "2019-12-31"),
        between("-0100", "-0200"),
        between("2020-01-01T12:00:00Z", "2020-01-01T12:30:00+01:00"),
        "[ schema:startDate '1 May 2020' ; schema:endDate '2020-04' ]".into(),
        "'2020/2010'".into(),
    ] {
        let violations = violations(&period);
        assert!(
            violations.len() == 1 && violations[0].contains("before it starts"),
            "{period}: {violations:?}"
        );
    }
    for (start, end) in
        [("2020-06-01", "2020"), ("2020-06-01T10:00:00", "2020-06-01"), ("-0200", "-0100")]
    {
        assert_eq!(violations(&between(start, end)), [""; 0], "{start} {end}");
    }
    let workspace = Workspace::new();
    let eml = read(&project("examples/waterbirds.eml.xml"));
    let eml =
        eml.replace("beginDate", "swap").replace("endDate", "beginDate").replace("swap", "endDate");
    let record = converted(&workspace, &workspace.write("a.xml", eml)).remove(0);
    assert_contains(&found(&record, "violation").concat(), "before it starts");
}

#[test]
fn a_misspelt_class_is_named_and_its_record_is_kept() {
    for class in ["dcat:DataSet", "dcat:Datset", "dcat:dataset"] {
        let record = dataset(&format!(":a a {class} ; dct:title 'Tides' ."));
        assert_eq!((&record["kind"], &record["title"]), (&"dataset".into(), &"Tides".into()));
        assert_eq!(record["profile"], "dcat-ap");
        let violations = found(&record, "violation").concat();
        assert_contains(
            &violations,
            &format!("{class} is not a class of its vocabulary, and was read as dcat:Dataset"),
        );
        assert_contains(&violations, "Description (dct:description): missing");
    }
    let record = dataset(
        ":a a schema:Dataset ; schema:name 'A' ; dct:temporal [ a dct:PeriodofTime ] ;
         dct:rights [ a dct:Permission ] ; schema:spatialCoverage [ a schema:Resort ] .",
    );
    let warnings = found(&record, "warning").concat();
    assert_contains(&warnings, "write dct:PeriodOfTime");
    assert_contains(&warnings, "dct:Permission is not a class");
    assert!(record["conforms"] == true && !warnings.contains("Resort"), "{warnings}");
}

#[test]
fn a_repeated_finding_keeps_every_line_and_is_folded_for_a_reader() {
    let workspace = Workspace::new();
    let files: String = (0..14)
        .map(|n| {
            format!(":a dcat:distribution [ a dcat:Distribution ; dct:description 'Part {n}' ] .\n")
        })
        .collect();
    let file = workspace.turtle(
        "a.ttl",
        &format!(":a a dcat:Dataset ; dct:title 'A' ; dct:description 'D' .\n{files}"),
    );
    let loaded = workspace.load(&[&file]).remove(0);
    for record in
        [converted(&workspace, &file).remove(0), workspace.show("https://example.org/a"), loaded]
    {
        let violations =
            items(&record["findings"]).iter().filter(|finding| finding["severity"] == "violation");
        let lines: Vec<_> = violations.map(|finding| finding["line"].as_u64().unwrap()).collect();
        assert_eq!(lines, Vec::from_iter(3..17));
    }
    for shown in
        [workspace.run(&["validate", &file]), workspace.ok(&["show", "https://example.org/a"])]
    {
        assert_eq!(shown.stdout.matches(": violation: ").count(), 1);
        assert_contains(&shown.stdout, "(and 13 more like it, on lines 4, 5, ");
    }
}
