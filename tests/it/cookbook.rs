//! The patterns of `docs/data-model.md`, over the corpus: one question, one pattern.

use std::collections::BTreeSet;

use regex::Regex;
use serde_json::Value;

use crate::support::{
    Server, Workspace, assert_contains, assert_no_faults, column, encode, items, project, read,
    shared, text,
};

/// Each row of the table of filters: its parameters, and its pattern.
fn filters() -> Vec<(String, String)> {
    let row = Regex::new(r"(?m)^\| `([^`]+=[^`]+)` \| `(\?record.+)` \|$").unwrap();
    let page = read(&project("docs/data-model.md"));
    row.captures_iter(&page).map(|row| (row[1].to_owned(), row[2].replace("\\|", "|"))).collect()
}

fn search(server: &Server, parameters: &str) -> Value {
    server
        .get(&format!("/search?{parameters}&limit=1000&facet_limit=12"), "application/json")
        .expect(200)
        .json()
}

/// `pattern` for another value of its facet. `hits` are the records that have that value.
fn with_value(pattern: &str, [facet, example, value]: [&str; 3], hits: &[Value]) -> Option<String> {
    Some(match facet {
        "license" => {
            let only = hits.iter().find(|hit| items(&hit["licenses"]).len() == 1)?;
            let iri = Some(text(&only["license"])).filter(|iri| iri.starts_with("http"))?;
            pattern.replace("https://creativecommons.org/licenses/by/4.0/", iri)
        }
        "language" => {
            let language =
                isolang::Language::from_639_1(value).or(isolang::Language::from_639_3(value))?;
            pattern.replace("/ENG", &format!("/{}", language.to_639_3().to_uppercase()))
        }
        "conforms" | "year" => pattern.replace(example, value),
        _ => pattern.replace(&format!("\"{example}\""), &Value::from(value).to_string()),
    })
}

fn faults_of(server: &Server, parameters: &str, hits: &[Value], pattern: &str) -> Option<String> {
    let query = format!(
        "SELECT DISTINCT ?id {{ {pattern} OPTIONAL {{ ?record fw:record ?uri }} BIND (STRAFTER(STR(COALESCE(?uri, ?record)), '/id/') AS ?id) }}"
    );
    let rows = server.rows(&query);
    let by_pattern: BTreeSet<_> = rows.iter().map(String::as_str).collect();
    let by_search: BTreeSet<_> = column(hits, "id").into_iter().collect();
    let apart: Vec<_> = by_search.symmetric_difference(&by_pattern).take(3).collect();
    (!apart.is_empty()).then(|| {
        format!(
            "{parameters}: search finds {} and the pattern {}, as with {apart:?}",
            by_search.len(),
            by_pattern.len()
        )
    })
}

fn each_filter_has_a_pattern_that_finds_the_same_records(server: &Server) {
    let (facets, filters) =
        (search(server, "kind=dataset&kind=service&kind=software")["facets"].clone(), filters());
    let mut faults = Vec::new();
    for facet in facets.as_object().unwrap().keys().filter(|facet| !facet.contains('.')) {
        let facet = facet.replace("format", "data_format");
        assert!(
            filters.iter().any(|(known, _)| known.starts_with(&format!("{facet}="))),
            "{facet} has no pattern"
        );
    }
    for (parameters, pattern) in &filters {
        let found = search(server, &parameters.replace(' ', "+"));
        assert!(
            found["total"].as_u64() > Some(0) && found["total"].as_u64() <= Some(1000),
            "{parameters}"
        );
        faults.extend(faults_of(server, parameters, items(&found["results"]), pattern));
        let (facet, example) = parameters.split_once('=').unwrap();
        for value in column(items(&facets[facet.trim_start_matches("data_")]), "value")
            .into_iter()
            .filter(|_| !facet.contains('.'))
        {
            let parameters = format!("{facet}={}", encode(value));
            let found = search(server, &parameters);
            let hits = items(&found["results"]);
            let pattern = with_value(pattern, [facet, example, value], hits);
            faults
                .extend(pattern.and_then(|pattern| faults_of(server, &parameters, hits, &pattern)));
        }
    }
    assert_no_faults(&faults);
}

fn each_query_of_the_cookbook_has_an_answer(server: &Server) {
    let page = read(&project("docs/data-model.md"));
    let queries: Vec<_> =
        page.split("```sparql").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(queries.len() >= 8);
    for query in queries {
        assert!(!server.rows(query).is_empty(), "{query}");
    }
}

fn epos_has_names_titles_and_addresses(server: &Server) {
    let count = |pattern: &str| server.rows(&format!("SELECT DISTINCT ?r {{ {pattern} }}")).len();
    let named = count(
        "?r fw:kind 'dataset' ; fw:profile ?p ; dcat:contactPoint/foaf:name ?n FILTER (STRSTARTS(?p, 'epos'))",
    );
    assert!(named >= 100, "{named}");
    let operations = search(server, "kind=operation");
    assert!(operations["total"].as_u64() >= Some(110));
    let is_title = |title: &&str| title.contains(' ');
    assert!(column(items(&operations["results"]), "title").iter().all(is_title));
    assert_eq!(count("?r owl:sameAs <https://orcid.org/0000-0000-0000-0000>"), 0);
    assert_eq!(
        count("?r a foaf:Person ; owl:sameAs ?id FILTER (STRSTARTS(STR(?id), 'https://ror.org/'))"),
        0
    );
    assert_eq!(
        count(
            "?r dct:license ?l ; fw:kind [] FILTER (CONTAINS(STR(?l), 'licenses/by/4.0') && ?l != <https://creativecommons.org/licenses/by/4.0/>)"
        ),
        0
    );
}

/// One test, since loading the corpus takes longer than all its questions.
#[test]
fn the_obvious_pattern_gives_the_whole_answer_over_the_corpus() {
    let Some(corpus) = shared("corpus") else { return };
    let workspace = Workspace::with_examples();
    workspace.run(&["load", &corpus]);
    workspace.ok(&["vocabulary", "add", &project("demo/lagoon-thesaurus.ttl")]);
    workspace.ok(&["group", "add", "lagoon"]);
    workspace.ok(&["transfer", "salterne.12.2", "--to-group", "lagoon"]);
    let server = workspace.serve(&[]);
    each_query_of_the_cookbook_has_an_answer(&server);
    epos_has_names_titles_and_addresses(&server);
    each_filter_has_a_pattern_that_finds_the_same_records(&server);
}

#[test]
fn real_records_have_their_place_and_no_false_licence() {
    let Some(folder) = shared("") else { return };
    let views = |file: &str| {
        Workspace::new().ok(&["convert", &format!("{folder}{file}"), "--to", "json"]).json_lines()
    };
    assert!(views("samples/iso/from-fgdc.xml")[0]["licenses"] == Value::Array(Vec::new()));
    assert!(
        !views("samples/iso/from-fgdc.xml")[0]["license"]
            .to_string()
            .contains("Access Constraints")
    );
    let mut datasets = views("corpus/dcat/belgium-enterprise-register.rdf");
    datasets.retain(|view| view["kind"] == "dataset");
    assert!(!datasets.is_empty() && datasets.iter().all(|view| !items(&view["bbox"]).is_empty()));
}

#[test]
fn a_data_link_is_an_address_that_gives_data() {
    let workspace = Workspace::new();
    let links = |file: &str| {
        let described =
            workspace.ok(&["convert", file, "--to", "schemaorg"]).json_lines().remove(0);
        column(items(&described["distribution"]), "contentUrl").join(" ")
    };
    // The example's operation needs a start that has no default, so its link is the page with its form.
    let tides = read(&project("examples/tides.epos.ttl"));
    assert_contains(&links(&workspace.write("form.ttl", &tides)), "/id/");
    let built = links(
        &workspace.write("built.ttl", tides.replace("hydra:required true", "hydra:required false")),
    );
    assert_contains(&built, "https://salterne.example.org/tides?format=csv");
    for address in ["https://example.org/a.csv", "ftp://example.org/a.csv"] {
        let record = serde_json::json!({"identifier": "a", "name": "Casts", "resourceType": "Dataset", "metadataProfile": "x", "file": [address]});
        assert_contains(&links(&workspace.write("a.json", record.to_string())), address);
    }
}
