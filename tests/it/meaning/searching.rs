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

/// Pages that come from two servers fit together only if this holds.
#[test]
fn records_rank_the_same_however_the_index_came_to_hold_them() {
    const WORDS: [&str; 5] = ["lagoon", "lake", "lava", "plankton", "snow"];
    let text = |seed: usize, length: usize| {
        Vec::from_iter((1..=length).map(|it| WORDS[(seed / it + it * it) % WORDS.len()])).join(" ")
    };
    let record = |n: usize, title: String| {
        let (description, keyword) = (text(n * 7, n % 60 + 1), text(n / 3, 1));
        format!(
            ":r{n} a dcat:Dataset ; dct:title '{title}' ; dct:description '{description}' ; dcat:keyword '{keyword}' .\n"
        )
    };
    let workspace = with_thesaurus();
    let kept: String = (0..100).map(|n| record(n, text(n, n % 3 + 1))).collect();
    let changed = |title: &str| {
        let records: String = (100..120).map(|n| record(n, title.into())).collect();
        workspace.turtle("changed.ttl", &records)
    };
    // Too few are replaced for the segment to be merged.
    workspace.load(&[&workspace.turtle("kept.ttl", &kept), &changed("Lahar by a lava lake")]);
    workspace.load(&[&changed("Snow")]);
    workspace.load(&[&workspace.turtle("b.ttl", &record(120, "Lahar".into()))]);
    workspace.load(&[
        &workspace.turtle("c.ttl", &[121, 122].map(|n| record(n, "Lahn".into())).concat())
    ]);

    let answers = || {
        let server = workspace.serve(&[]);
        let ranked = |words: &str| {
            let ids = found(&server, words, "limit=200");
            let scores =
                format!("SELECT ?r ?s {{ ?r fw:matches '{words}' ; fw:score ?s }} ORDER BY ?r");
            (column(items(&ids["results"]), "id").join(" "), server.rows(&scores))
        };
        let completed = server.get("/search/suggest?q=lah", "application/json").expect(200).json();
        assert_eq!(completed, json!(["lahn", "lahar"]));
        ["lava", "lake snow", "lagoon OR lava OR plankton", "neige"].map(ranked)
    };
    let updated = answers();
    assert!(updated.iter().all(|(_, scores)| scores.len() > 20));
    workspace.ok(&["reindex"]);
    assert_eq!(answers(), updated);
}
