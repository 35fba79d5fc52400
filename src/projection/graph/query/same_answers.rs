//! The store, its tables and every rewrite, against a plain oxigraph that has each quad.

use std::collections::BTreeMap;
use std::time::Duration;

use oxigraph::sparql::{CancellationToken, QueryResults, SparqlEvaluator};
use oxigraph::store::Store;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{GraphNameRef, Literal, NamedNode, Term, Triple};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use sparesults::{QueryResultsFormat, QueryResultsSerializer};

use super::evaluate::prepare;
use crate::projection::graph::embedded::Graphs;
use crate::projection::graph::{Content, Format, Formats, Limits, Query};

const BASE: &str = "http://example.org";
const NODES: [&str; 8] = ["id/0", "id/1", "id/2", "id/3", "id/0#a", "id/1#a", "x", "y"];
const GRAPHS: [&str; 6] = ["records/0", "records/1", "records/2", "records/9", "g0", "g1"];
const VARIABLES: [&str; 4] = ["?a", "?b", "?c", "?d"];

/// A record's triples, each with the shared graph that it also stands in.
type Description = Vec<(Triple, Option<u8>)>;

fn node(path: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{BASE}/{path}"))
}

fn predicate() -> impl Strategy<Value = NamedNode> {
    select(vec![node("p"), node("q"), node("r"), rdf::TYPE.into()])
}

fn object() -> impl Strategy<Value = Term> {
    let literals = vec![
        Literal::from("sea"),
        Literal::new_language_tagged_literal_unchecked("sea", "en"),
        Literal::from(1),
        Literal::new_typed_literal("01", xsd::INTEGER),
        Literal::new_typed_literal("2.50", xsd::DECIMAL),
        Literal::new_typed_literal("soon", xsd::DATE),
    ];
    prop_oneof![
        4 => select(&NODES[..]).prop_map(|path| node(path).into()),
        1 => select(literals).prop_map(Term::from),
    ]
}

fn description() -> impl Strategy<Value = Description> {
    let triple = (select(&NODES[..]), predicate(), object())
        .prop_map(|(subject, predicate, object)| Triple::new(node(subject), predicate, object));
    prop_oneof![1 => Just(Vec::new()), 5 => vec((triple, prop::option::weighted(0.3, 0..2_u8)), 1..25)]
}

fn variable() -> impl Strategy<Value = String> {
    select(&VARIABLES[..]).prop_map(str::to_owned)
}

fn step() -> impl Strategy<Value = String> {
    let subject =
        prop_oneof![6 => variable(), 1 => select(&NODES[..]).prop_map(|path| format!("<{path}>"))];
    let paths =
        ["<p>/<q>", "<p>|<q>", "<p>/(<q>|<r>)", "^<r>", "(<p>|<q>)+", "<p>*", "<q>?", "!<p>"];
    let verb = prop_oneof![
        8 => predicate().prop_map(|predicate| predicate.to_string()),
        3 => select(paths.to_vec()).prop_map(str::to_owned),
        1 => variable(),
    ];
    let object = prop_oneof![
        6 => variable(),
        2 => object().prop_map(|term| term.to_string()),
        1 => Just("[]".to_owned()),
    ];
    (subject, verb, object)
        .prop_map(|(subject, verb, object)| format!("{subject} {verb} {object} ."))
}

fn pattern() -> impl Strategy<Value = String> {
    let steps = || vec(step(), 1..4).prop_map(|steps| steps.join(" "));
    steps().prop_recursive(3, 4, 2, move |inner| {
        let graph = prop_oneof![
            Just("?g".to_owned()),
            select(&GRAPHS[..]).prop_map(|name| format!("<{name}>"))
        ];
        let parts = (0..11, inner.clone(), inner, variable(), graph, step());
        parts.prop_map(|(kind, one, other, variable, graph, step)| match kind {
            0..=2 => format!("{one} OPTIONAL {{ {step} }}"),
            3 => format!("{{ {one} }} UNION {{ {other} }}"),
            4 => format!("{one} MINUS {{ {other} }}"),
            5 => format!("{one} FILTER (isIRI({variable}))"),
            6 => format!("{one} FILTER NOT EXISTS {{ {step} }}"),
            7 => format!("VALUES {variable} {{ <id/0> <x> <nowhere> }} {one}"),
            8 => format!("{step} {{ SELECT DISTINCT {variable} {{ {other} }} }}"),
            9 => format!("{step} GRAPH {graph} {{ {other} }}"),
            _ => format!("GRAPH {graph} {{ {one} }}"),
        })
    })
}

#[derive(Clone, Debug)]
struct Question {
    text: String,
    /// How many rows are skipped, and how many kept, in the order of the first column.
    slice: Option<(usize, usize)>,
}

fn question() -> impl Strategy<Value = Question> {
    let from = prop_oneof![
        8 => Just(""),
        1 => Just("FROM <g0> FROM NAMED <records/1> FROM NAMED <g1>"),
        1 => Just("FROM <records/0>"),
    ];
    let all = (from, pattern())
        .prop_map(|(from, body)| format!("SELECT ?a ?b ?c ?d ?g {from} {{ {body} }}"));
    let counted =
        (0..5, step(), variable(), variable()).prop_map(|(kind, step, key, other)| match kind {
            0 => format!("SELECT (COUNT(*) AS ?n) {{ {step} }}"),
            1 => format!("SELECT (COUNT(DISTINCT {other}) AS ?n) {{ {step} }}"),
            2 => format!("SELECT {key} (COUNT({other}) AS ?n) {{ {step} }} GROUP BY {key}"),
            3 => {
                format!("SELECT {key} (COUNT(DISTINCT {other}) AS ?n) {{ {step} }} GROUP BY {key}")
            }
            _ => format!("SELECT DISTINCT {key} {{ {step} }} ORDER BY {key}"),
        });
    let kept = vec![
        "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }",
        "SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p",
        "SELECT ?t (COUNT(?s) AS ?n) { ?s a ?t } GROUP BY ?t HAVING (COUNT(*) > 1)",
        "SELECT DISTINCT ?p { [] ?p [] }",
        "SELECT ?g { GRAPH ?g {} }",
    ];
    let sorted = (pattern(), step(), step(), 0..3_usize, 0..6_usize).prop_map(
        |(body, one, other, skip, keep)| {
            let body = format!("{body} OPTIONAL {{ {one} }} OPTIONAL {{ {other} }}");
            Question {
                text: format!("SELECT ?a ?b ?c ?d {{ {body} }} ORDER BY STR(?a)"),
                slice: Some((skip, keep)),
            }
        },
    );
    let whole = prop_oneof![6 => all, 2 => counted, 1 => select(kept).prop_map(str::to_owned)];
    prop_oneof![4 => whole.prop_map(|text| Question { text, slice: None }), 1 => sorted]
}

fn content(description: &Description) -> Content {
    let part = |number| {
        let own = description.iter().filter(|(_, shared)| *shared == Some(number));
        (node(&format!("g{number}")), own.map(|(triple, _)| triple.clone()).collect())
    };
    let triples = description.iter().map(|(triple, _)| triple.clone()).collect();
    Content { triples, parts: vec![part(0), part(1)] }
}

fn plain_store(records: &BTreeMap<NamedNode, Description>) -> Store {
    let store = Store::new().unwrap();
    for (name, description) in records {
        let Content { triples, parts } = content(description);
        for triple in &triples {
            store.insert(triple.as_ref().in_graph(GraphNameRef::DefaultGraph)).unwrap();
        }
        for (graph, triples) in parts.iter().chain([&(name.clone(), triples)]) {
            for triple in triples {
                store.insert(triple.as_ref().in_graph(graph)).unwrap();
            }
        }
    }
    store
}

fn rows(table: Vec<u8>) -> Vec<String> {
    String::from_utf8(table).unwrap().lines().skip(1).map(str::to_owned).collect()
}

fn plain_answer(store: &Store, text: &str) -> Vec<String> {
    let evaluator = SparqlEvaluator::new().with_base_iri(format!("{BASE}/")).unwrap();
    let results = evaluator.parse_query(text).unwrap().on_store(store).execute().unwrap();
    let QueryResults::Solutions(solutions) = results else { panic!("{text} has no rows") };
    let mut table = QueryResultsSerializer::from_format(QueryResultsFormat::Tsv)
        .serialize_solutions_to_writer(Vec::new(), solutions.variables().to_vec())
        .unwrap();
    solutions.for_each(|row| table.serialize(&row.unwrap()).unwrap());
    rows(table.finish().unwrap())
}

fn our_answer(graphs: &Graphs, text: &str, keeps_tables: bool) -> Vec<String> {
    let formats = Formats { rows: Some(Format::Tsv), graph: None };
    let query = Query { text: text.into(), base_url: BASE.into(), formats, ..Query::default() };
    let limits = Limits {
        time: Duration::MAX,
        memory_megabytes: 100,
        text_bytes: 9999,
        nesting: 99,
        keeps_tables,
    };
    let mut table = Vec::new();
    let outcome =
        prepare(&query, limits).unwrap().evaluate(graphs, CancellationToken::new(), &mut table);
    assert!(outcome.is_ok(), "{text} failed");
    rows(table)
}

fn compare(question: &Question, graphs: &Graphs, plain: &Store) -> Result<(), TestCaseError> {
    let Question { text, slice } = question;
    let mut expected = plain_answer(plain, text);
    for keeps_tables in [false, true] {
        let Some((skip, keep)) = *slice else {
            let mut found = our_answer(graphs, text, keeps_tables);
            found.sort();
            expected.sort();
            prop_assert_eq!(&found, &expected, "{}", text);
            continue;
        };
        // Rows with the same key may come in any order.
        let found = our_answer(graphs, &format!("{text} OFFSET {skip} LIMIT {keep}"), keeps_tables);
        let key = |row: &String| row.split(['\t', '@']).next().map(str::to_owned);
        let keys: Vec<_> = expected.iter().skip(skip).take(keep).map(key).collect();
        prop_assert_eq!(found.iter().map(key).collect::<Vec<_>>(), keys, "{}", text);
        let times = |rows: &[String], row| rows.iter().filter(|other| *other == row).count();
        prop_assert!(
            found.iter().all(|row| times(&found, row) <= times(&expected, row)),
            "{}",
            text
        );
    }
    Ok(())
}

fn compare_after_edits(seed: u64) {
    let config = ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(seed),
        max_shrink_iters: 300,
        ..ProptestConfig::default()
    };
    proptest!(config, |(rounds in vec((vec((0..5, description()), 1..5), vec(question(), 8)), 1..5))| {
        let folder = tempfile::tempdir().unwrap();
        let (graphs, mut records) = (Graphs::open(folder.path()).unwrap(), BTreeMap::new());
        for (edits, questions) in rounds {
            let name = |number: i32| node(&format!("records/{number}"));
            let changed = edits.iter().map(|(number, _)| name(*number)).collect();
            records.extend(edits.into_iter().map(|(number, description)| (name(number), description)));
            graphs.update(changed, |name| Ok(content(&records[name]))).unwrap();
            let plain = plain_store(&records);
            questions.iter().try_for_each(|question| compare(question, &graphs, &plain))?;
        }
    });
}

#[test]
fn every_answer_is_that_of_a_plain_store() {
    std::thread::scope(|scope| {
        for seed in [1, 2] {
            scope.spawn(move || compare_after_edits(seed));
        }
    });
}
