//! Real servers: another fairweave, and pycsw.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use super::{counts, harvesting, run};
use crate::support::{
    Workspace, assert_contains, column, eventually, items, project, python, shared,
};

fn follow_a_fairweave(path: &str, protocol: &str) {
    let source = Workspace::with_examples();
    let dump = |title: &str, first: usize| {
        let rest: String = (first..130)
            .map(|n| format!(":d{n} a dcat:Dataset ; dct:title 'Core {n}' .\n"))
            .collect();
        source.load(&[
            &source.turtle("a.ttl", &format!(":a a dcat:Dataset ; dct:title '{title}' . {rest}")),
            "--sync",
        ]);
    };
    dump("Peat", 0);
    let server = source.serve(&[]);
    let mirror = harvesting(&format!("{}{path}", server.url), protocol);
    let listed = |workspace: &Workspace| {
        let mut all: Vec<_> = workspace
            .ok(&["list", "--json"])
            .json_lines()
            .iter()
            .map(|entry| {
                ["id", "kind", "title", "profile", "conforms"].map(|key| entry[key].to_string())
            })
            .collect();
        all.sort();
        all
    };
    run(&mirror, &[], 0);
    assert_eq!(listed(&mirror), listed(&source));
    assert_eq!(crate::reading::verdicts(&mirror), crate::reading::verdicts(&source));
    let links =
        "SELECT DISTINCT ?a ?b { ?x dct:title ?a ; fw:usesService/dct:title ?b } ORDER BY ?a ?b";
    assert!(mirror.rows(&[links]) == source.rows(&[links]) && !source.rows(&[links]).is_empty());
    assert_eq!(mirror.rows(&["SELECT ?p { <https://example.org/a> fw:profile ?p ; fw:fetchedFrom [] ; fw:fetchedAt [] }"]).len(), 1);
    assert_contains(
        &mirror.show("https://example.org/a")["fetched"]["url"].to_string(),
        &server.url,
    );

    dump("Peat, dried", 1);
    let [created, updated, _, removed, failed] = counts(&run(&mirror, &[], 0));
    assert_eq!((created, removed, failed, listed(&mirror)), (0, 1, 0, listed(&source)));
    assert_eq!(updated, 1);
    let [created, updated, _, removed, _] = counts(&run(&mirror, &[], 0));
    assert_eq!([created, updated, removed], [0, 0, 0]);
    mirror.ok(&["harvest", "remove", "peer", "--withdraw"]);
    assert!(listed(&mirror).is_empty());
}

#[test]
fn a_fairweave_is_followed_over_oai_pmh() {
    follow_a_fairweave("/oai", "OAI-PMH");
}

#[test]
fn a_fairweave_is_followed_as_a_dcat_feed() {
    follow_a_fairweave("/", "DCAT");
}

#[test]
fn a_server_runs_the_harvests_of_its_settings_and_shows_them() {
    let source = Workspace::with_examples();
    let (peer, mirror) = (source.serve(&[]), Workspace::new());
    let settings = format!(
        "[harvests.peer]\nurl = '{}/oai'\nset = 'kind:dataset'\nprefix = 'oai_dc'\nevery = '1s'\n",
        peer.url
    );
    mirror.write("fairweave.toml", settings);
    let server = mirror.serve(&[]);
    let finds = |words: &str| {
        server.get(&format!("/search?q={words}"), "application/json").json()["total"] == 1
    };
    eventually("the first run", || finds("phytoplankton+lagoon"));
    source.load(&[&source.turtle("a.ttl", ":a a dcat:Dataset ; dct:title 'Drumlins' .")]);
    eventually("a later run", || finds("drumlins"));
    let curator = mirror.client(&server, "cleo", "curator");
    assert_contains(
        &curator.send_with("GET", "/harvests", &[("accept", "text/html")], "").body,
        " created, 0 updated",
    );
    assert_eq!(
        column(items(&server.get("/search", "application/json").json()["facets"]["kind"]), "value"),
        ["dataset"]
    );
}

#[test]
fn one_document_is_loaded_from_its_address() {
    let source = Workspace::with_examples();
    let (server, workspace) = (source.serve(&[]), Workspace::new());
    let found = server.get("/search?q=phytoplankton&kind=dataset", "application/json").json();
    let address = format!("{}?format=eml", column(items(&found["results"]), "uri")[0]);
    assert_eq!(
        [&address, &address].map(|address| workspace.load(&[address])[0]["status"].take()),
        ["created", "unchanged"]
    );
    assert_eq!(workspace.rows(&["SELECT ?u { ?d fw:fetchedFrom ?u }"]), [address]);
    assert_contains(
        &workspace.run(&["load", &format!("{}/none", server.url)]).expect_status(2).stderr,
        "answered 404",
    );
}

#[test]
fn pycsw_is_harvested_over_csw_and_over_oai_pmh() {
    let Some(corpus) = shared("corpus/iso") else { return };
    python(&["--pycsw", "--version"]);
    let home = Workspace::new();
    let mut command = Command::new(project("scripts/python"));
    // It ends when its standard input does.
    command
        .args(["--pycsw", "-Wignore"])
        .args([&project("tests/python/serve_pycsw.py"), &corpus, &home.path("")])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut pycsw = command.spawn().unwrap();
    let said = BufReader::new(pycsw.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let (url, count) = said.split_once(' ').unwrap();
    let count: u64 = count.parse().unwrap();
    assert!(count > 20);
    let mut titles = Vec::new();
    for (url, protocol) in [(url.to_owned(), "CSW"), (format!("{url}?mode=oaipmh"), "OAI-PMH")] {
        let mirror = harvesting(&url, protocol);
        assert_eq!(counts(&run(&mirror, &[], 0)), [count, 0, 0, 0, 0], "{protocol}");
        let [created, updated, _, removed, _] = counts(&run(&mirror, &[], 0));
        assert_eq!([created, updated, removed], [0, 0, 0], "{protocol}");
        titles.push(mirror.titles());
    }
    assert!(titles[0] == titles[1] && titles[0].len() > 10);
    drop(pycsw.stdin.take());
    pycsw.wait().unwrap();
}
