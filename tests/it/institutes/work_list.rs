//! What each provider has to mend.

use super::{found, with_groups};
use crate::support::{assert_contains, items, project, read, text};

#[test]
fn every_count_leads_to_its_records_and_every_finding_to_its_line() {
    let workspace = with_groups();
    let plankton = read(&project("examples/plankton.eml.xml"));
    let position = regex::Regex::new("<positionName>[^<]*</positionName>").unwrap();
    let faulty = position.replace(&plankton, "").replacen("@", " at ", 1);
    let line = faulty
        .lines()
        .position(|line| line.contains("electronicMailAddress") && line.contains(" at "))
        .unwrap()
        + 1;
    workspace.load(&[
        &workspace.write("plankton.xml", &faulty),
        "--group",
        "fen",
        "--source",
        "fen-files",
    ]);
    workspace.load(&[
        &project("examples/waterbirds.eml.xml"),
        &project("examples/tides.epos.ttl"),
        "--source",
        "others",
    ]);

    let reports = workspace.ok(&["report", "--by", "source", "--json"]).json_lines();
    for report in &reports {
        for missed in items(&report["missed"]).iter().take(4) {
            let filters = [
                "--source",
                text(&report["source"]),
                "--profile",
                text(&report["profile"]),
                "--finding",
                text(&missed["field"]),
            ];
            assert_eq!(missed["records"], found(&workspace, &filters), "{filters:?}");
        }
    }
    let own = workspace.ok(&["report", "--group", "fen", "--json"]).json_lines().remove(0);
    let first: Vec<_> =
        items(&own["missed"])[..2].iter().map(|missed| text(&missed["field"])).collect();
    assert!(
        ["creator.position-name", "creator.email"]
            .iter()
            .all(|end| first.iter().any(|field| field.ends_with(end))),
        "{first:?}"
    );

    let table = workspace.ok(&["report", "--group", "fen", "--csv"]).stdout;
    let rows: Vec<csv::StringRecord> =
        csv::Reader::from_reader(table.as_bytes()).into_records().flatten().collect();
    let email = rows.iter().find(|row| row[8].ends_with("creator.email")).unwrap();
    assert_eq!([&email[3], &email[5], &email[10]], ["fen-files", "fen", &line.to_string()]);
    assert!(rows.iter().all(|row| !row[12].is_empty()));

    let server = workspace.serve(&[]);
    assert_contains(
        &server.get("/dashboard?by=group", "text/html").expect(200).body,
        "group=fen&amp;finding=",
    );
    server.get("/dashboard?by=source", "*/*").expect(401);
    let public = server.get("/dashboard/findings?group=fen", "*/*").expect(200).body;
    assert!(public.contains("creator.email") && !public.contains("fen-files"), "{public}");
}
