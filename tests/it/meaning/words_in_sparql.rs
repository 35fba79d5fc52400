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

#[test]
fn a_limit_gives_the_rows_that_the_whole_answer_has_there() {
    let workspace = Workspace::new();
    // There are three scores, 50 datasets have each, and few pass the filters below.
    let dataset = |number: u32| {
        let title = ["Peat", "Peat bog", "Peat bog core"][number as usize % 3];
        format!(":d{number} a dcat:Dataset ; dct:title '{title}' ; :n {number} .")
    };
    workspace.load(&[&workspace.turtle("a.ttl", &(0..150).map(dataset).collect::<String>())]);
    let server = workspace.serve(&[]);
    let peat = "?d fw:matches 'peat' ; fw:score ?s ; <https://example.org/n> ?n";
    let queries = [
        format!("SELECT ?n {{ {peat} }} ORDER BY DESC(?s) ?d"),
        format!("SELECT ?n {{ {peat} }} ORDER BY DESC(?s) DESC(?n)"),
        format!("SELECT ?n {{ {peat} }} ORDER BY ?s ?n"),
        format!("SELECT ?n {{ {peat} }} ORDER BY DESC(?n)"),
        format!("SELECT ?n {{ {peat} FILTER (?n > 140) }} ORDER BY DESC(?s) ?d"),
        format!("SELECT ?n {{ {peat} MINUS {{ ?d fw:matches 'bog' }} }} ORDER BY DESC(?s) ?n"),
        format!("SELECT DISTINCT ?t {{ {peat} ; dct:title ?t }} ORDER BY DESC(?s)"),
        format!("SELECT (COUNT(*) AS ?all) {{ {peat} }}"),
        "SELECT ?t { ?d dct:title ?t MINUS { ?d fw:matches 'peat' } }".into(),
        "SELECT ?d { ?d fw:matches 'peat' ; dct:title ?t FILTER NOT EXISTS { ?e fw:matches 'peat' ; dct:title 'Peat bog core' } }".into(),
    ];
    for query in queries {
        let whole = server.rows(&query);
        for (offset, limit) in [(0, 2), (0, 20), (45, 10), (140, 20)] {
            let expected = Vec::from_iter(whole.iter().skip(offset).take(limit).cloned());
            let page = format!("{query} OFFSET {offset} LIMIT {limit}");
            assert_eq!(server.rows(&page), expected, "{page}");
        }
    }
    let by_score = format!("SELECT ?n {{ {peat} }} ORDER BY DESC(?s)");
    let page = |number: usize| server.rows(&format!("{by_score} OFFSET {} LIMIT 15", 15 * number));
    assert_eq!(Vec::from_iter((0..10).flat_map(page)), server.rows(&format!("{by_score} ?d")));
    assert_eq!(server.rows(&format!("SELECT ?n {{ {peat} FILTER (?n = 149) }} LIMIT 1")), ["149"]);
}

#[test]
fn a_random_sample_of_the_matches_is_as_large_as_its_limit() {
    let workspace = Workspace::new();
    let dataset = |number: u32| format!(":d{number} a dcat:Dataset ; dct:title 'Peat' .");
    workspace.load(&[&workspace.turtle("a.ttl", &(0..150).map(dataset).collect::<String>())]);
    let server = workspace.serve(&[]);
    let sample = "SELECT ?d { ?d fw:matches 'peat' FILTER (RAND() < 0.5) } LIMIT 20";
    assert_eq!(Vec::from_iter((0..20).map(|_| server.rows(sample).len())), [20; 20]);
}
