//! The URLs of operations, the OpenAPI document, and the pages about the API and the vocabulary.

use std::process::Command;

use regex::Regex;

use crate::support::{
    Answer, StandIn, Workspace, assert_contains, encode, project, python, read, require, text,
};

fn with_operations() -> Workspace {
    let workspace = Workspace::new();
    workspace.load(&[&project("tests/fixtures/operations.ttl")]);
    workspace
}

#[test]
fn a_request_is_built_and_a_route_and_a_term_are_found_in_a_browser() {
    require(&["chromium"]);
    let workspace = with_operations();
    python(&[&project("tests/python/browser/consulting.py"), &workspace.serve(&[]).url]);
}

#[test]
fn an_operation_gets_its_values_in_its_own_form() {
    let workspace = with_operations();
    let (server, record) =
        (workspace.serve(&[]), workspace.show("https://gauges.example.org/upstream"));
    let expand =
        |values: &str| server.get(&format!("/id/{}/expand?{values}", text(&record["id"])), "*/*");
    for (values, query) in [
        ("from=25/12/2020", "from=2020-12-25T00%3A00%3A00Z&depth=2.5&format=csv"),
        (
            "from=1+May+2020&until=2021&depth=",
            "from=2020-05-01T00%3A00%3A00Z&until=2021-12-31&depth=2.5&format=csv",
        ),
        ("from=2012&depth=&_blank=omit", "from=2012-01-01T00%3A00%3A00Z&format=csv"),
    ] {
        let url = format!("https://gauges.example.org/levels?{query}");
        assert_eq!(expand(values).expect(200).json()["url"], url);
    }
    assert_eq!(
        expand("from=2012&format=&_blank=omit").json()["values"],
        serde_json::json!([
            {"variable": "from", "value": "2012-01-01T00:00:00Z", "given": "2012"},
            {"variable": "depth", "value": "2.5", "given": null},
        ])
    );
    for (values, advice) in [
        ("from=2011", "which is below the minimum"),
        ("from=01/02/2020", "is ambiguous"),
        (&format!("from={}", encode("2011-09-01T01:00:00+02:00")), "below the minimum"),
        ("from=2020&until=2020-05-01T12:00:00", "takes YYYY-MM-DD"),
        ("from=2020&until=2019", "is before the start"),
        ("from=&_blank=omit", "from is required"),
    ] {
        assert_contains(&expand(values).expect(400).json()["errors"].to_string(), advice);
    }
}

#[test]
fn every_answer_agrees_with_the_openapi_document() {
    let mut workspace = Workspace::with_examples();
    let source = StandIn::start(|_| Answer::ok("no catalogue"));
    // DOIs are only previewed, since there are no credentials.
    workspace.set("FAIRWEAVE_DATACITE_URL", &source.url);
    workspace.set("FAIRWEAVE_DATACITE_PREFIX", "10.5072");
    workspace.ok(&["vocabulary", "add", &project("demo/lagoon-thesaurus.ttl")]);
    workspace.ok(&["group", "add", "fen", "--review"]);
    let [admin, editor] =
        [("root", "admin"), ("eda", "contributor")].map(|(name, role)| workspace.token(name, role));
    workspace.ok(&["group", "member", "fen", "eda", "--role", "editor"]);
    workspace.ok(&["harvest", "add", "a", &source.url, "--protocol", "dcat", "--every", "never"]);
    workspace.run(&["harvest", "run"]).expect_status(2);
    let server = workspace.serve(&[]);
    let said = python(&[&project("tests/python/check_openapi.py"), &server.url, &admin, &editor]);
    assert_contains(&said.stdout, "generated requests");
}

#[test]
fn the_examples_of_the_api_page_give_what_they_show() {
    require(&["curl"]);
    let workspace = Workspace::with_examples();
    let eml = read(&project("examples/waterbirds.eml.xml"));
    workspace.write("record.xml", eml.replace("salterne", "elsewhere"));
    let (server, token) = (workspace.serve(&[]), workspace.token("root", "admin"));
    let page = server.get("/api", "text/html").expect(200).body;
    let example =
        Regex::new(r"(?s)<pre><code>(.*?)</code></pre>(?:<pre><samp>(.*?)</samp>)?").unwrap();
    for section in page.split("<h2 id=\"section-").skip(1) {
        assert!(example.is_match(section) && section.contains("<details"), "{section}");
    }
    for found in example.captures_iter(&page) {
        let command =
            htmlize::unescape(&found[1]).replacen("curl", "curl -q -sS --fail-with-body", 1);
        assert_contains(&command, &server.url);
        let mut shell = Command::new("sh");
        shell.args(["-c", &command]).current_dir(workspace.path("")).env("no_proxy", "127.0.0.1");
        shell.env("TOKEN", &token).env("ID", text(&workspace.show("salterne-tides")["id"]));
        let output = shell.output().unwrap();
        let said = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success(), "{command}: {said}");
        let shown = htmlize::unescape(found.get(2).map_or("", |answer| answer.as_str()));
        shown.split('…').for_each(|part| assert_contains(&said, part));
    }
}

#[test]
fn the_vocabulary_is_sorted_by_kind_and_by_name() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let page = server.get("/ontology", "text/html").expect(200).body;
    let name = Regex::new(r#"<tr id="([^"]*)""#).unwrap();
    let section = |heading: &str| -> Vec<String> {
        let start = page.split(&format!(">{heading}</h2>")).nth(1).unwrap();
        let rows = name.captures_iter(start.split("</section>").next().unwrap());
        rows.map(|found| found[1].to_owned()).collect()
    };
    for (heading, term) in [
        ("Classes", "Workflow"),
        ("Properties", "generalType"),
        ("Roles of links", "role-hasPart"),
        ("Code lists", "scales"),
        ("Terms for profiles and rules", "recurs"),
    ] {
        let terms = section(heading);
        assert!(terms.contains(&term.into()), "{term} is not among {terms:?}");
        assert!(terms.is_sorted_by_key(|name| name.to_lowercase()), "{terms:?}");
    }
    assert!(section("Roles of links").iter().all(|name| name.starts_with("role-")));
    assert!(section("Classes").iter().all(|name| name.starts_with(char::is_uppercase)));

    // Every term of ours is on this page, or on that of its list.
    let defined = server.get("/ontology", "application/n-triples").body;
    let subject = Regex::new(r"(?m)^<https://w3id.org/fairweave/ns#([^>]+)> <[^>]*#type>").unwrap();
    for found in subject.captures_iter(&defined) {
        let is_value = format!("#{}> <http://www.w3.org/2004/02/skos/core#inScheme>", &found[1]);
        let row = format!("<tr id=\"{}\"", &found[1]);
        assert!(page.contains(&row) || defined.contains(&is_value), "{}", &found[1]);
    }
    let term = server.get("/ontology/generalType", "text/html").expect(200).body;
    assert_contains(&term, "<dt>Subproperty of</dt><dd><code>dct:type</code>");
    assert_contains(&server.get("/ontology/scales", "text/html").body, "fw:scale-ratio");
}
