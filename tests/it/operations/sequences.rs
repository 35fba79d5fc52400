//! Any sequence of changes leaves the projections equal to a rebuild.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::json;

use crate::support::rdf::turtle;
use crate::support::{Workspace, encode};

/// One of four records, which link to each other by IRI, DOI or title and share an organisation.
fn description(record: u8, variant: u8) -> String {
    let other = (record + 1 + variant) % 4;
    let link = [format!(":d{other}"), format!("'doi:10.5072/D{other}'"), format!("'Core {other}'")];
    turtle(&format!(
        ":d{record} a dcat:Dataset ; dct:title 'Core {record}' ; dct:identifier '10.5072/d{}' ; dct:requires {} ; dct:publisher :fen ;
            dcat:keyword 'word{variant}' . :fen a foaf:Organization ; foaf:name 'Fen {}' .",
        if variant == 3 { other } else { record },
        link[usize::from(variant % 3)],
        variant % 2
    ))
}

proptest! {
    #![proptest_config(Config { cases: 8, max_shrink_iters: 0, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn projections_equal_a_rebuild(steps in prop::collection::vec((0..9_u8, 0..4_u8, 0..4_u8), 10..30)) {
        let workspace = Workspace::new();
        let server = workspace.serve(&[]);
        let curator = workspace.client(&server, "cleo", "curator");
        let path = |name: String| curator.get(&format!("/lookup?id={}", encode(&format!("https://example.org/{name}")))).header("location").replace("/id/", "/records/");
        for (action, record, variant) in steps {
            let (own, graph) = (path(format!("d{record}")), format!("/store/g{}", variant % 2));
            let visibility = json!({"visibility": if variant % 2 == 0 { "hidden" } else { "public" }}).to_string();
            let (method, target, body) = match action {
                0 | 1 => ("POST", "/records".into(), description(record, variant)),
                2 | 3 => ("PUT", graph, description(record, variant)),
                4 => ("DELETE", graph, String::new()),
                5 => ("PATCH", own, json!({"title": format!("Core {variant}")}).to_string()),
                6 => ("PATCH", own, visibility),
                7 => ("PATCH", path("fen".into()), visibility),
                _ => ("DELETE", own, String::new()),
            };
            let status = if target.is_empty() { 404 } else { curator.send(method, &target, &body).status };
            // Only a description is sure to be taken, since the others need a record or a graph to be there.
            prop_assert!(status < if action < 4 { 300 } else { 500 }, "{method} {target}: {status}");
            server.get("/search", "application/json").expect(200);
            server.rows("ASK {}");
        }
        workspace.ok(&["check"]);
        let both = || (workspace.projection(), workspace.ok(&["search", "--json"]).stdout);
        let followed = both();
        workspace.ok(&["reindex"]);
        prop_assert_eq!(followed, both());
    }
}
