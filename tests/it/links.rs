//! Links between records of any format, in any order.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::load::dataset;
use crate::support::{Workspace, assert_contains, column, items, project, read, text};

const PLANKTON: &str = "10.5072/salterne.plankton";
const SITE: &str = "4e9b2c70-51d8-4a36-b7f2-000000000001";

/// Each link as its role and its target's title, or else what was written.
fn links(record: &Value) -> Vec<String> {
    let shown = |link: &Value| {
        format!(
            "{} {}",
            link["role"].as_str().unwrap(),
            link["title"].as_str().or(link["target"].as_str()).unwrap()
        )
    };
    items(&record["links"]).iter().map(shown).collect()
}

fn orders(items: &[usize]) -> Vec<Vec<usize>> {
    if items.is_empty() {
        return vec![Vec::new()];
    }
    let starting_with = |&first: &usize| {
        let rest: Vec<_> = items.iter().copied().filter(|&item| item != first).collect();
        orders(&rest).into_iter().map(move |order| [vec![first], order].concat())
    };
    items.iter().flat_map(starting_with).collect()
}

/// Some of `all`, among which the items but any one stand in each of their orders.
fn covering(all: &[Vec<usize>]) -> Vec<&Vec<usize>> {
    let shorter = |order: &[usize]| -> Vec<Vec<usize>> {
        (0..order.len())
            .map(|left_out| [&order[..left_out], &order[left_out + 1..]].concat())
            .collect()
    };
    let mut missing: BTreeSet<_> = all.iter().flat_map(|order| shorter(order)).collect();
    let mut chosen = Vec::new();
    while !missing.is_empty() {
        let gain =
            |order: &&Vec<usize>| shorter(order).iter().filter(|it| missing.contains(*it)).count();
        let best = all.iter().max_by_key(gain).unwrap();
        missing.retain(|it| !shorter(best).contains(it));
        chosen.push(best);
    }
    chosen
}

#[test]
fn every_load_order_of_any_four_files_gives_the_same_graph() {
    let names = [
        "plankton.eml.xml",
        "name-checker.iso.xml",
        "workflow.iso.xml",
        "bloom-alert.slices.json",
        "tides.epos.ttl",
    ];
    let files = names.map(|name| project(&format!("examples/{name}")));
    let graph_after = |order: &[usize]| {
        let workspace = Workspace::new();
        // Each load brings the graph store up to date, so later ones have to mend what earlier ones wrote.
        order.iter().for_each(|&file| drop(workspace.load(&[&files[file]])));
        (workspace.projection(), workspace)
    };
    let all = orders(&[0, 1, 2, 3, 4]);
    let (expected, workspace) = graph_after(&all[0]);
    let chain = workspace
        .rows(&[
            "dependencies",
            "--param",
            "record=https://salterne.example.org/software/bloom-alert",
        ])
        .concat();
    for title in [
        "Plankton diversity trends",
        "Taxon name checker",
        "Phytoplankton of",
        "Tide gauge service",
    ] {
        assert_contains(&chain, title);
    }
    for order in covering(&all) {
        assert!(graph_after(order).0 == expected, "{order:?}");
    }
}

#[test]
fn a_link_shows_from_both_ends_and_comes_loose_with_its_target() {
    let workspace = Workspace::new();
    workspace.turtle(
        "in/a.ttl",
        &format!(r#"{} :a dct:requires "doi:10.5072/B"^^xsd:anyURI ."#, dataset("a", "A")),
    );
    let target = workspace.turtle(
        "in/b.ttl",
        &format!(r#"{} :b dct:identifier "https://dx.doi.org/10.5072/b" ."#, dataset("b", "B")),
    );
    workspace.load(&["in", "--source", "s"]);
    assert_eq!(links(&workspace.show("https://example.org/a")), ["requires B"]);
    assert_eq!(links(&workspace.show("10.5072/B")), ["isRequiredBy A"]);
    let both = "SELECT ?t { ?a dct:requires ?b ; dcat:qualifiedRelation [ a dcat:Relationship ; dct:relation ?b ; \
                dcat:hadRole fw:role-requires ] . ?b dct:isRequiredBy ?a ; dct:title ?t }";
    assert_eq!(workspace.rows(&[both]), ["B"]);
    assert!(workspace.ok(&["links", "--unresolved", "--format", "json"]).stdout.is_empty());

    std::fs::remove_file(target).unwrap();
    workspace.load(&["in", "--source", "s", "--sync"]);
    assert!(workspace.rows(&[both]).is_empty());
    assert_eq!(
        column(
            &workspace.ok(&["links", "--unresolved", "--format", "json"]).json_lines(),
            "target"
        ),
        ["doi:10.5072/B"]
    );
}

#[test]
fn a_name_resolves_only_while_one_record_of_the_right_kind_has_it() {
    let workspace = Workspace::new();
    let service = ":s a dcat:DataService ; dct:title 'S' ; dcat:servesDataset 'Bog cores' .";
    let others = format!(
        "{} :tool a schema:SoftwareApplication ; schema:name 'Bog cores' .",
        dataset("a", "Bog Cores")
    );
    workspace.load(&[&workspace.turtle("s.ttl", service), &workspace.turtle("a.ttl", &others)]);
    let link = workspace.show("https://example.org/s")["links"][0].clone();
    assert_eq!((&link["kind"], &link["matched_by_name"]), (&"dataset".into(), &true.into()));
    workspace.load(&[&workspace.turtle("b.ttl", &dataset("b", "Bog cores"))]);
    assert_eq!(workspace.rows(&["SELECT ?r { [] fw:resolved ?r }"]), ["false"]);
}

#[test]
fn revisions_and_records_that_share_an_alias_are_linked() {
    let workspace = Workspace::new();
    let eml = read(&project("examples/plankton.eml.xml"));
    for revision in [10, 1, 3] {
        let text = eml
            .replace("salterne.12.2", &format!("salterne.12.{revision}"))
            .replace("Salterne lagoon</title>", &format!("{revision}</title>"));
        workspace.load(&[&workspace.write(&format!("{revision}.xml"), text)]);
    }
    let pairs = workspace.rows(&["SELECT ?a ?b { ?x dcat:previousVersion/dct:identifier ?b ; dct:identifier ?a } ORDER BY ?a"]);
    assert_eq!(pairs, ["salterne.12.10 | salterne.12.3", "salterne.12.3 | salterne.12.1"]);
    assert_eq!(workspace.rows(&["SELECT (COUNT(*) AS ?n) { ?a fw:possiblySameAs ?b }"]), ["6"]);
    let mut ids = workspace.ok(&["list", "--json"]).json_lines();
    ids.sort_by_key(|entry| entry["id"].to_string());
    assert_eq!(workspace.show(PLANKTON)["id"], ids[0]["id"]);
}

#[test]
fn a_stated_link_survives_reloads_until_it_is_removed() {
    let workspace = Workspace::new();
    let file = workspace.turtle("a.ttl", &dataset("a", "A"));
    workspace.load(&[&file, &project("examples/site.iso.xml")]);
    assert_contains(
        &workspace
            .run(&["links", "add", "https://example.org/a", "wasColectedAt", SITE])
            .expect_status(2)
            .stderr,
        "the nearest is wasCollectedAt",
    );
    workspace.ok(&["links", "add", "https://example.org/a", "was collected at", SITE]);
    workspace.load(&[&workspace.turtle("a.ttl", &dataset("a", "Renamed"))]);
    let query = "SELECT ?t { ?site fw:isOriginOf/dct:title ?t }";
    assert_eq!(workspace.rows(&[query]), ["Renamed"]);
    workspace.ok(&["links", "remove", SITE, "isOriginOf", "https://example.org/a"]);
    assert!(workspace.rows(&[query]).is_empty());
    workspace
        .run(&["links", "remove", SITE, "isOriginOf", "https://example.org/a"])
        .expect_status(2);
}

#[test]
fn a_walk_ends_on_a_cycle_and_follows_its_direction() {
    let workspace = Workspace::new();
    let ring = [("a", "b"), ("b", "c"), ("c", "a")].map(|(from, to)| {
        format!("{} :{from} dct:requires :{to} .", dataset(from, &format!("\\\"{from}\\\"")))
    });
    workspace.load(&[&workspace.turtle("ring.ttl", &ring.join("\n"))]);
    let walk =
        |options: &[&str]| workspace.ok(&[&["links", "https://example.org/a"], options].concat());
    assert_eq!(
        column(
            &walk(&["--depth", "50", "--direction", "out", "--format", "json"]).json_lines(),
            "title"
        ),
        ["\"b\"", "\"c\"", "\"a\""]
    );
    assert_eq!(
        column(&walk(&["--direction", "in", "--format", "json"]).json_lines(), "title"),
        ["\"c\""]
    );
    assert_eq!(walk(&["--depth", "50", "--format", "json"]).json_lines().len(), 3);
    assert_contains(&walk(&["--format", "dot"]).stdout, r#"n0 [label="\"a\""];"#);
    assert_contains(&walk(&["--format", "mermaid"]).stdout, "n0[\"#34;a#34;\"]\n");
}

#[test]
fn one_vocabulary_finds_every_format() {
    let workspace = Workspace::with_examples();
    workspace.load(&[
        &project("tests/fixtures/complete/slices-service.json"),
        &workspace.turtle("c.ttl", ":c a dcat:Catalog ; dct:title 'C' ."),
    ]);
    let titles = |class: &str| {
        workspace.rows(&[&format!("SELECT ?t {{ ?s a {class} ; dct:title ?t }} ORDER BY STR(?t)")])
    };
    assert_eq!(
        titles("dcat:DataService"),
        ["Antenna booking", "Diversity calculator", "Taxon name checker", "Tide gauge service"]
    );
    assert_eq!((titles("lupo:Dataset").len(), titles("lupo:Dataset")), (6, titles("dcat:Dataset")));
}

#[test]
fn an_operations_url_is_built_from_checked_values() {
    let workspace = Workspace::with_examples();
    let server = workspace.serve(&[]);
    for name in ["https://salterne.example.org/epos/levels", "salterne-tide-service"] {
        let uri = workspace.show(name)["uri"].as_str().unwrap().to_owned();
        let expand =
            |values: &str| server.get(&format!("{uri}/expand?{values}"), "application/json");
        let url =
            "https://salterne.example.org/tides?start=2020-05-01T00%3A00%3A00&step=60&format=csv";
        assert_eq!(
            expand("start=2020-05-01T00:00:00&step=60&format=").expect(200).json()["url"],
            url
        );
        let errors =
            expand("step=5&format=pdf&colour=red").expect(400).json()["errors"].to_string();
        for fault in
            ["colour", "start is required", "below the minimum, 10", "not one of csv, json"]
        {
            assert_contains(&errors, fault);
        }
        assert_contains(&expand("start=2001").expect(400).body, "below the minimum");
    }
}

/// Few of the many records that share a name are looked at, both to follow a link and to tell what a change moves.
#[test]
fn a_link_to_a_much_shared_identifier_follows_its_first_holder() {
    let workspace = Workspace::new();
    let record = |n: usize| {
        format!(
            ":n{n} a dcat:Dataset ; dct:title '{n}' ; dct:identifier 'doi:10.5072/all' ; dct:isPartOf <https://doi.org/10.5072/all> ."
        )
    };
    let mut ids = Vec::new();
    for start in [0, 10, 20] {
        let file = workspace
            .turtle(&format!("{start}.ttl"), &String::from_iter((start..start + 10).map(record)));
        ids.extend(workspace.load(&[&file]).iter().map(|line| text(&line["id"]).to_owned()));
        workspace.ok(&["check"]);
    }
    ids.sort();
    let parts = |id: &str| {
        let view = workspace.ok(&["export", id, "--to", "json"]).json_lines().remove(0);
        items(&view["links"]).iter().filter(|link| link["role"] == "hasPart").count()
    };
    assert_eq!([0, 1, 2, 29].map(|at| parts(&ids[at])), [29, 1, 0, 0]);
    for at in [29, 0, 1] {
        workspace.ok(&["remove", &ids[at]]);
        workspace.ok(&["check"]);
    }
    assert_eq!(parts(&ids[2]), 26);
}

#[test]
fn a_result_of_a_search_has_the_links_of_its_record() {
    let workspace = Workspace::with_examples();
    // These point to one alias, which the first has itself, and to a name that nobody has.
    let pointing = |name: &str, more: &str| {
        format!(
            ":{name} a dcat:Dataset ; dct:title '{name}' ; dct:source <https://doi.org/10.5072/x>, :none {more} ."
        )
    };
    let all = [("a", "; dct:identifier '10.5072/x'"), ("b", ""), ("c", "; dct:isPartOf :b")];
    workspace.load(&[
        &workspace.turtle("a.ttl", &all.map(|(name, more)| pointing(name, more)).concat())
    ]);
    let server = workspace.serve(&[]);
    let found = server.get("/search?limit=1000", "application/json").json();
    let mut count = 0;
    for result in items(&found["results"]) {
        let record = workspace.run(&["show", text(&result["id"]), "--json"]).json_lines().remove(0);
        let [mut own, mut listed] = [&record, result].map(links);
        own.sort();
        listed.sort();
        assert_eq!(listed, own, "{}", result["title"]);
        count += own.len();
    }
    assert!(count > 30, "{count}");
}
