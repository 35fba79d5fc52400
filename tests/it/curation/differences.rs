//! What the difference between two versions says.

use serde_json::json;

use crate::support::{Workspace, assert_contains, column, items, project, read, text};

/// Each difference between two versions of a file, as one line.
fn between(name: &str, before: &str, after: &str, title: &str) -> Vec<String> {
    assert_ne!(before, after);
    let workspace = Workspace::new();
    workspace.load(&[&workspace.write(name, before)]);
    let lines = workspace.load(&[&workspace.write(name, after)]);
    let line = lines.iter().find(|line| text(&line["title"]).contains(title)).unwrap();
    let changes = workspace.ok(&["history", text(&line["id"]), "--diff", "--json"]).json_lines();
    let told = changes.iter().map(|change| {
        format!(
            "{} of {}: {} to {}",
            change["field"], change["owner"], change["before"], change["after"]
        )
    });
    told.map(|line| line.replace('"', "")).collect()
}

fn datacite(creators: [(&str, &str); 2], title: &str) -> String {
    let creators = creators
        .map(|(name, more)| format!("<creator><creatorName>{name}</creatorName>{more}</creator>"));
    format!(
        r#"<resource xmlns="http://datacite.org/schema/kernel-4"><identifier identifierType="DOI">10.1234/a</identifier>
        <creators>{}</creators><titles><title>{title}</title></titles></resource>"#,
        creators.concat()
    )
}

#[test]
fn a_value_that_moves_is_told_with_both_owners_whatever_else_changes() {
    let orcid = "https://orcid.org/0000-0002-1825-0097";
    let element = format!("<nameIdentifier>{orcid}</nameIdentifier>");
    let before = datacite([("Wick, Zeno", &element), ("Pell, Ansa", "")], "Peat");
    let after = datacite([("Wick, Zeno", ""), ("Pell, Ansa", &element)], "Peat cores");
    let told = between("a.xml", &before, &after, "Peat");
    assert_eq!(told.len(), 3, "{told:?}");
    assert_contains(&told.join("\n"), &format!("of Wick, Zeno: [{orcid}] to []"));
    assert_contains(&told.join("\n"), &format!("of Pell, Ansa: [] to [{orcid}]"));

    let swapped = datacite([("Pell, Ansa", ""), ("Wick, Zeno", &element)], "Peat");
    let told = between("a.xml", &before, &swapped, "Peat");
    assert_eq!(told.len(), 1, "{told:?}");
    assert_contains(&told[0], "[Wick, Zeno,Pell, Ansa] to [Pell, Ansa,Wick, Zeno]");
}

#[test]
fn a_place_is_compared_by_its_geometry_and_not_by_the_name_of_its_node() {
    let file = |more: &str, point: &str| {
        super::dataset(
            "a",
            "Tides",
            &format!(
                "{more} ; dct:spatial [ a dct:Location ; locn:geometry 'POINT({point})'^^geo:wktLiteral ]"
            ),
        )
    };
    let told = between("a.ttl", &file("", "17 40"), &file("", "18 41"), "Tides");
    assert_eq!(told.len(), 1, "{told:?}");
    assert_contains(&told[0], "[POINT(17 40)] to [POINT(18 41)]");

    let with_period = "; dct:temporal [ dcat:startDate '2020'^^xsd:gYear ]";
    let told = between("a.ttl", &file("", "17 40"), &file(with_period, "17 40"), "Tides");
    assert_eq!(told.len(), 1, "{told:?}");
    assert_contains(&told[0], "[] to [2020]");
}

#[test]
fn an_edit_of_the_title_is_the_only_difference_in_every_example() {
    let workspace = Workspace::new();
    let mut lines = workspace.load(&[&project("examples")]);
    lines.retain(|line| ["dataset", "service", "software", "site"].contains(&text(&line["kind"])));
    assert!(read(&project("examples/tides.epos.ttl")).contains("dct:spatial") && lines.len() > 8);
    let server = workspace.serve(&[]);
    let curator = workspace.client(&server, "curator", "curator");
    for id in column(&lines, "id") {
        let version =
            &curator.patch(&format!("/records/{id}"), json!({"title": "Corrected"}))["version"];
        let diff = curator.get(&format!("/records/{id}/versions/{version}/diff")).json();
        let after: Vec<_> = items(&diff["changes"]).iter().map(|change| &change["after"]).collect();
        // The title that had a translation names its language.
        let is_bilingual = diff.to_string().contains("(it)");
        let expected = if is_bilingual { "Corrected (en)" } else { "Corrected" };
        assert_eq!(after, [&json!([expected])], "{diff}");
    }
}
