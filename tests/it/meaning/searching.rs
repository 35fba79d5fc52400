//! Finding records through their concepts.

use serde_json::json;

use super::{found, titles, with_thesaurus};
use crate::support::{assert_contains, column, encode, items, text};

#[test]
fn any_label_and_any_broader_concept_finds_a_record() {
    let workspace = with_thesaurus();
    let server = workspace.serve(&[]);
    let cases: [(&str, &[&str]); 10] = [
        ("fitoplancton", &["Counts", "Themed"]),
        ("drifting algae", &["Counts", "Themed"]),
        ("fytoplankton", &["Counts", "Themed"]),
        ("plant plankton", &["Counts", "Themed"]),
        ("aquatic life", &["Counts", "Themed"]),
        ("plancton", &["Counts", "Nets", "Themed"]),
        ("lagoon plancton", &["Counts", "Nets"]),
        ("plankton -lagoon", &["Themed"]),
        ("snow", &["Hauteur de neige", "Snow depth"]),
        ("\"plankton\"", &["Nets"]),
    ];
    for (words, expected) in cases {
        assert_eq!(titles(&server, words, "sort=title"), expected, "{words}");
    }
    assert_eq!(titles(&server, "plankton", "")[0], "Nets");
    assert_eq!(titles(&server, "neige", ""), ["Hauteur de neige", "Snow depth"]);
    assert_eq!(titles(&server, "plankton", "expand=false"), ["Nets"]);
    assert!(!workspace.ok(&["search", "plankton", "--no-expand"]).stdout.contains("Counts"));
    assert_contains(&workspace.ok(&["search", "--concept", "plankton"]).stdout, "Counts");
}

#[test]
fn a_result_says_why_it_is_there() {
    let workspace = with_thesaurus();
    let server = workspace.serve(&[]);
    let reason =
        |words, place: usize| found(&server, words, "")["results"][place]["reasons"].clone();
    let expected = |typed, through, label, name| json!([{"typed": typed, "through": through, "label": label, "iri": format!("https://example.org/{name}")}]);
    assert_eq!(reason("plankton", 0), json!([]));
    assert_eq!(reason("plankton", 1), expected("plankton", "narrower", "phytoplankton", "phyto"));
    assert_eq!(
        reason("fitoplancton", 0),
        expected("fitoplancton", "concept", "phytoplankton", "phyto")
    );
    assert_eq!(reason("neige", 1), expected("neige", "label", "snow", "snow"));
    let page = server.get("/search?q=plankton", "text/html").expect(200).body;
    assert_contains(&page, ">phytoplankton</a>, which comes under <em>plankton</em>");
    assert_contains(&page, "expand=false");
}

#[test]
fn the_facet_and_the_pages_of_concepts_count_all_that_is_below() {
    let workspace = with_thesaurus();
    let server = workspace.serve(&[]);
    let facet = &found(&server, "lagoon", "")["facets"]["concept"];
    assert_eq!(column(items(facet), "label"), ["aquatic life", "phytoplankton", "plankton"]);
    assert_eq!(
        (&facet[2]["count"], &facet[2]["broader"]),
        (&json!(1), &json!(["https://example.org/life"]))
    );

    let plankton = encode("https://example.org/plankton");
    assert_eq!(
        titles(&server, "", &format!("concept={plankton}&sort=title")),
        ["Counts", "Themed"]
    );
    let page = server.get(&format!("/search?concept={plankton}"), "text/html").expect(200).body;
    let tree = page.split_once("class=\"tree\"").unwrap().1;
    let places = ["aquatic life", "<strong>plankton", "phytoplankton"]
        .map(|label| tree.find(label).unwrap());
    assert!(places.is_sorted());
    server.get("/search?concept=nothing", "application/json").expect(400);

    let concept = server.get(&format!("/concepts?iri={plankton}"), "application/json").json();
    assert_eq!((&concept["total"], &concept["narrower"][0]["records"]), (&json!(2), &json!(2)));
    let landing = format!("/id/{}", text(&concept["records"][0]["id"]));
    for (path, part) in [
        (format!("/concepts?iri={plankton}").as_str(), "Themed"),
        (&landing, "/concepts?iri=https"),
        ("/vocabularies?q=fito", "phytoplankton"),
        ("/vocabularies/waters", "aquatic life"),
        ("/search/facet?facet=concept", "phytoplankton"),
    ] {
        assert_contains(&server.get(path, "text/html").expect(200).body, part);
    }
}
