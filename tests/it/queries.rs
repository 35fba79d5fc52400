//! Each named query, with its known answer on `examples/`.

use crate::support::{Workspace, assert_contains, column, encode, files_in, items, project};

const ALERT: &str = "record=https://salterne.example.org/software/bloom-alert";
const PLANKTON: &str = "Phytoplankton of the Salterne lagoon";
const BIRDS: &str = "Wintering waterbirds of the Salterne salt pans";
const TIDES: &str = "Sea level at the Salterne inlet";
const WORKFLOW: &str = "Plankton diversity trends";
const BY: &str = "https://creativecommons.org/licenses/by/4.0/";

/// A query's name, its parameters, a variable, and that variable's values in order.
const ANSWERS: &[(&str, &[&str], &str, &[&str])] = &[
    (
        "conformance-by-profile",
        &[],
        "conforming",
        &["1", "1", "4", "1", "1", "1", "1", "1", "1", "1", "1"],
    ),
    ("datasets-by-period", &["from=2012-06", "to=2019"], "title", &[PLANKTON, TIDES, BIRDS]),
    ("datasets-by-period", &["to=2011-08-31"], "title", &[BIRDS]),
    ("datasets-by-period", &["from=2030"], "title", &[TIDES]),
    ("datasets-by-place", &["place=17.2,40.7,17.3,40.8"], "title", &[PLANKTON, TIDES]),
    ("datasets-by-place", &["place=POINT(17.6 40.55)"], "title", &[BIRDS]),
    ("datasets-by-taxon", &["taxon=phoenicopterus"], "title", &[BIRDS]),
    ("datasets-by-taxon", &["taxon=Diatoms"], "title", &[PLANKTON]),
    (
        "dependencies",
        &[ALERT],
        "title",
        &[
            "",
            "Diversity calculator",
            PLANKTON,
            WORKFLOW,
            TIDES,
            "Taxon name checker",
            "Tide gauge service",
        ],
    ),
    (
        "impact",
        &["record=doi:10.5072/SALTERNE.plankton"],
        "title",
        &["Bloom alert", "Lagoon virtual laboratory", WORKFLOW, "Taxon name checker"],
    ),
    ("keywords", &["least=4"], "keyword", &["lagoon", "phytoplankton"]),
    (
        "licence-chain",
        &["record=salterne-tide-service"],
        "licence",
        &[BY, "https://creativecommons.org/licenses/by-nc/4.0/"],
    ),
    ("licences", &[], "records", &["9", "1", "1", "1", "1", "1"]),
    ("links-of-record", &["record=salterne-tides"], "role", &["isAccessedThrough", "isServedBy"]),
    (
        "outputs-of-person",
        &["person=0000-0002-1825-0097"],
        "title",
        &[
            "Counting flocks in photographs",
            PLANKTON,
            "Spring blooms come earlier in the Salterne lagoon",
        ],
    ),
    ("records-by-keyword", &["keyword=BIRDS"], "title", &["Counting flocks in photographs", BIRDS]),
    ("records-by-keyword", &["keyword=\") || true) #"], "title", &[]),
    ("services-for-dataset", &["dataset=salterne.12.2"], "title", &["Taxon name checker"]),
    ("services-for-dataset", &["dataset=salterne-tides"], "title", &["Tide gauge service"]),
    ("unresolved-links", &[], "role", &["followsProfile", "followsProfile", "requires"]),
    (
        "workflow-steps",
        &["workflow=4e9b2c70-51d8-4a36-b7f2-000000000004"],
        "serviceTitle",
        &["Taxon name checker", "Diversity calculator"],
    ),
    ("workflows-for-site", &["site=4e9b2c70-51d8-4a36-b7f2-000000000001"], "title", &[WORKFLOW]),
];

#[test]
fn each_named_query_gives_its_known_answer() {
    let workspace = Workspace::with_examples();
    let server = workspace.serve(&[]);
    // Virtuoso has no GeoSPARQL, and does not order by the result of `MIN`.
    let is_elsewhere = std::env::var_os("TEST_GRAPH_ELSEWHERE").is_some();
    let can_run = |name: &str| name != "datasets-by-place" || !is_elsewhere;
    for (name, parameters, variable, expected) in ANSWERS.iter().filter(|case| can_run(case.0)) {
        let pairs: Vec<_> =
            parameters.iter().map(|pair| encode(pair).replacen("%3D", "=", 1)).collect();
        let answer =
            server.get(&format!("/queries/{name}?{}", pairs.join("&")), "*/*").expect(200).json();
        let cells: Vec<_> =
            items(&answer["results"]["bindings"]).iter().map(|row| row[variable].clone()).collect();
        let (mut found, mut expected) = (column(&cells, "value"), expected.to_vec());
        if is_elsewhere {
            found.sort();
            expected.sort();
        }
        assert_eq!(found, expected, "{name} {parameters:?}");
    }
    let graph = workspace.ok(&["query", "neighbourhood", "--param", "record=salterne.12.2"]).stdout;
    assert_eq!(crate::support::rdf::count_with_rio(&graph), 3);
    for file in files_in(&project("queries"))
        .iter()
        .filter(|file| file.ends_with(".rq") && !file.ends_with("neighbourhood.rq"))
    {
        assert!(
            ANSWERS.iter().any(|(name, ..)| file.ends_with(&format!("/{name}.rq"))),
            "{file} has no test"
        );
    }
    assert!(items(&server.get("/queries", "*/*").json()).len() >= 15);
}

#[test]
fn wrong_names_and_parameters_are_explained() {
    let workspace = Workspace::with_examples();
    for (arguments, message) in [
        (&["impacts"][..], "the nearest is impact"),
        (&["impact"], "needs the parameter record"),
        (&["impact", "--param", "id=1"], "it takes record"),
        (&["impact", "--param", "record=nothing"], "no record has the identifier"),
        (&["keywords", "--param", "least=few"], "is not an xsd:integer"),
        (&["SELECT * {\n ?s ex:p ?o }"], "the prefix ex: is not declared"),
    ] {
        assert_contains(
            &workspace.run(&[&["query"], arguments].concat()).expect_status(2).stderr,
            message,
        );
    }
}

#[test]
fn a_query_may_be_a_file_and_its_answer_a_table() {
    let workspace = Workspace::with_examples();
    let file = workspace.write(
        "q.rq",
        "\u{feff}SELECT ?t ?n {\r\n [] a fw:Site ; dct:title ?t BIND (1 AS ?n) }\r\n",
    );
    assert_eq!(workspace.ok(&["query", &file]).stdout, "t                n\nSalterne lagoon  1\n");
    assert_eq!(
        workspace.ok(&["query", &file, "--format", "csv"]).stdout,
        "t,n\r\nSalterne lagoon,1\r\n"
    );
    assert_eq!(workspace.ok(&["query", "ASK { [] a fw:Site }"]).stdout, "true\n");
}
