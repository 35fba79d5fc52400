//! What holds of the paths of mappings.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{LiftOptions, Mappings};
use crate::ontology::Assets;
use crate::ontology::Ontology;

static ONTOLOGY: LazyLock<Ontology> =
    LazyLock::new(|| Ontology::load(&Assets::built_in()).unwrap());

/// The values that `path` selects in an XML document, or what is wrong with the path.
fn selected(path: &str, content: &str) -> Result<Vec<String>, String> {
    let mapping = format!(
        "format test \"Test\"\nrecognise name() = \"r\"\nrecord {{\n{path} -> dct:title\n}}\n"
    );
    let mappings = Mappings::load(&Assets::of("mappings/test.map", mapping), &ONTOLOGY)
        .map_err(|error| error.to_string())?;
    let read =
        crate::read::read(format!("<r>{content}</r>").as_bytes(), "https://example.org/").unwrap();
    let crate::read::Document::Tree(tree) = read.document else { panic!("it is not RDF") };
    let lifted = mappings.entries(&tree).ok().unwrap()[0]
        .lift(&ONTOLOGY, &LiftOptions { profile: "basic", day_first: false });
    let titles = lifted.statements.objects(lifted.root, crate::rdf::vocab::iri!(dct:title));
    Ok(titles.map(|title| lifted.statements.terms.lexical(title).to_owned()).collect())
}

#[test]
fn a_statement_has_a_limit_of_steps() {
    let steps = |count: usize| "./".repeat(count - 1) + "a";
    assert_eq!(selected(&steps(500), "<a>1</a>").unwrap(), ["1"]);
    assert!(selected(&steps(501), "").unwrap_err().contains("500 steps"));

    let chain = (1..600).map(|n| format!("path p{n} = p{}()\n", n - 1)).collect::<String>();
    let assets = Assets::of("mappings/test.map", format!("path p0 = a\n{chain}"));
    let error = Mappings::load(&assets, &ONTOLOGY).unwrap_err();
    assert!(error.line == 501 && error.message.contains("500 steps"), "{error}");
}

#[test]
fn steps_that_multiply_without_visiting_nodes_come_to_an_end() {
    let doubling = |step: &str| format!("{}[z]", [step; 60].join("/"));
    for path in [doubling(r#"("a" | "b")"#), doubling(r#"join("", ., .)"#)] {
        assert_eq!(selected(&format!("a/{path}"), "<a>1</a>"), Ok(Vec::new()), "{path}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_path_selects_what_it_names_in_source_order(leaves in prop::collection::vec(("[ab]", "[xy]"), 0..10)) {
        let content: String = leaves.iter().enumerate().map(|(n, (outer, inner))| format!("<{outer}><{inner}>{n}</{inner}></{outer}>")).collect();
        let having = |test: fn(&str, &str) -> bool| {
            leaves.iter().enumerate().filter(|(_, (outer, inner))| test(outer, inner)).map(|(n, _)| n.to_string()).collect::<Vec<_>>()
        };
        let (in_a, all_x) = (having(|outer, _| outer == "a"), having(|_, inner| inner == "x"));
        let cases = [
            ("a/x", having(|outer, inner| outer == "a" && inner == "x")),
            (".//x", all_x.clone()),
            ("(b/y | a/*)", having(|outer, inner| outer == "a" || inner == "y")),
            ("*[not x]/*", having(|_, inner| inner == "y")),
            ("a[2..]/*", in_a.iter().skip(1).cloned().collect()),
            ("(a/* else */x)", if in_a.is_empty() { all_x } else { in_a }),
        ];
        for (path, expected) in cases {
            prop_assert_eq!(selected(path, &content).unwrap(), expected, "{}", path);
        }
    }

    #[test]
    fn any_text_is_a_path_or_an_error_with_its_line(path in r#"(a|x|/|//|\.|\.\.|\*|@|\[|\]|\(|\)|\|| else | not |=|~|"|1|join|name\(\)|é){1,10}"#) {
        if let Err(error) = selected(&path, "<a k='1'><x>1</x></a>") {
            prop_assert!(error.starts_with("mappings/test.map:"), "{error}");
        }
    }
}
