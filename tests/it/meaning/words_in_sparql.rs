//! `fw:matches`.

use super::{titles, with_thesaurus};
use crate::support::{Workspace, assert_contains, project};

#[test]
fn words_join_any_pattern_and_rank_as_search_does() {
    let workspace = with_thesaurus();
    let server = workspace.serve(&[]);
    for words in ["plankton lagoon", "neige", "volcano"] {
        let query = format!(
            "SELECT ?t {{ ?d dct:title ?t ; fw:matches '{words}' ; fw:score ?s }} ORDER BY DESC(?s)"
        );
        assert_eq!(server.rows(&query), titles(&server, words, ""), "{words}");
    }
    // These two have the same score, so their order is open.
    let tied = "SELECT ?t { ?d dct:title ?t ; fw:matches 'plankton -net' } ORDER BY ?t";
    assert_eq!(server.rows(tied), ["Counts", "Themed"]);
    let cases: [(&str, &[&str]); 6] = [
        ("?d fw:matches 'plankton', 'lagoon' ; dcat:keyword 'lagoon' ; dct:title ?t", &["Counts"]),
        (
            "?d dct:title ?t ; fw:matches 'plankton' FILTER NOT EXISTS { ?d fw:matches 'lagoon' }",
            &["Themed"],
        ),
        (
            "?d dct:title ?t ; fw:matches 'snow' MINUS { ?d fw:matches 'depth' }",
            &["Hauteur de neige"],
        ),
        (
            "{ ?d fw:matches 'traffic' } UNION { ?d fw:matches 'volcano' } ?d a ?t FILTER (?t = dcat:Dataset)",
            &["http://www.w3.org/ns/dcat#Dataset"],
        ),
        ("<https://example.org/nets> fw:matches 'net' ; dct:title ?t", &["Nets"]),
        ("<https://example.org/nets> fw:matches 'snow' ; dct:title ?t", &[]),
    ];
    for (pattern, expected) in cases {
        assert_eq!(workspace.rows(&[&format!("SELECT ?t {{ {pattern} }}")]), expected, "{pattern}");
    }
    for (pattern, advice) in
        [("?d fw:matches ?words", "as a string"), ("?d fw:score ?s", "beside its fw:matches")]
    {
        assert_contains(
            &server.query(&format!("SELECT * {{ {pattern} }}"), "*/*").expect(400).body,
            advice,
        );
    }
    workspace.ok(&["update", "INSERT { ?d dcat:keyword 'cold' } WHERE { ?d fw:matches 'neige' }"]);
    assert_eq!(titles(&server, "keyword:cold", "sort=title"), ["Hauteur de neige", "Snow depth"]);
}

#[test]
fn every_record_that_search_finds_is_joined_whatever_it_came_in() {
    let workspace = Workspace::new();
    let blank = workspace.turtle("a.ttl", "[] a dcat:Dataset ; dct:title 'A lagoon with no IRI' .");
    workspace.load(&[&project("examples"), &blank]);
    let server = workspace.serve(&[]);
    let joined = server.rows("SELECT DISTINCT ?d { ?d fw:matches 'lagoon' ; fw:kind ?kind }");
    assert!(joined.len() > 5);
    assert_eq!(joined.len(), titles(&server, "lagoon", "").len());
}

#[test]
fn more_matches_than_one_update_holds_are_all_joined() {
    let workspace = Workspace::new();
    let dataset = |number| format!(":d{number} a dcat:Dataset ; dct:title 'Peat {number}' .");
    workspace.load(&[&workspace.turtle("a.ttl", &(0..450).map(dataset).collect::<String>())]);
    let query = "SELECT (COUNT(?t) AS ?n) { ?d fw:matches 'peat' ; fw:score ?s ; dct:title ?t }";
    assert_eq!(workspace.rows(&[query]), ["450"]);
}
