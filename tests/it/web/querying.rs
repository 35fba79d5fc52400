//! The SPARQL editor, the parameters of queries, and the advice on a query that does not parse.

use crate::support::{
    Reply, Server, Workspace, assert_contains, column, encode, items, project, python, read,
    require,
};

const BROWSER: &str = "text/html,application/xhtml+xml,*/*;q=0.8";

/// Sends the editor's form.
fn submit(server: &Server, format: &str, query: &str, parameters: &str) -> Reply {
    let headers = [("accept", BROWSER), ("content-type", "application/x-www-form-urlencoded")];
    let form = format!("example=&query={}&{parameters}", encode(&query.replace('\n', "\r\n")));
    server.send("POST", &format!("/sparql?format={format}"), &headers, &form)
}

#[test]
fn a_query_is_completed_mended_run_sorted_and_downloaded_in_a_browser() {
    require(&["chromium"]);
    let workspace = Workspace::with_examples();
    python(&[&project("tests/python/browser/querying.py"), &workspace.serve(&[]).url]);
}

#[test]
fn a_syntax_error_has_the_same_place_and_advice_everywhere() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    for (query, line, column, advice) in [
        ("SELECT * {\n ?s ?p ?t FILTER (?t == \"a\")\n}\nLIMIT 10", 2, 22, "one =, not =="),
        ("SELECT ?s, ?t\nWHERE { ?s ?p ?t }", 1, 10, "spaces, not commas"),
        ("SELECT * {\n FILTER (CONTAINS(?t, 'é')\n ?s ?p ?t }", 2, 27, "a ) is missing"),
        ("SELECT * {\n ?s fw:matches 'a' FILTRE (?s)\n}", 2, 20, "did you mean FILTER?"),
    ] {
        let said = workspace.run(&["query", query]).expect_status(2).stderr;
        assert_contains(&said, &format!("line {line}, column {column}: "));
        assert_contains(&said, advice);
        let checked = server.get(&format!("/sparql?check=true&query={}", encode(query)), "*/*");
        for reply in [server.query(query, "*/*"), checked] {
            let problem = reply.expect(400).json();
            assert_eq!((&problem["line"], &problem["column"]), (&line.into(), &column.into()));
            assert_contains(&problem["detail"].to_string(), advice);
        }
        let page = submit(&server, "html", query, "").expect(400).body;
        assert_contains(&page, &format!("data-line=\"{line}\" data-column=\"{column}\""));
    }
    let update = "DELETE { ?s ?p ?t }\nWHERE { ?s ?p ?t FILTER (?t == 1)\n}";
    assert_contains(
        &workspace.run(&["update", update]).expect_status(2).stderr,
        "line 2, column 29",
    );
}

#[test]
fn a_check_does_not_run_the_query() {
    let workspace = Workspace::with_examples();
    let endless = encode("SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }");
    workspace.serve(&[]).get(&format!("/sparql?check=true&query={endless}"), "*/*").expect(204);
}

#[test]
fn parameters_belong_to_the_text_that_declares_them() {
    let workspace = Workspace::with_examples();
    let server = workspace.serve(&[]);
    let named = read(&project("queries/datasets-by-taxon.rq"));
    let download = submit(&server, "csv", &named, "param.taxon=+diatoms+").expect(200);
    assert_contains(download.header("content-disposition"), "attachment");
    assert_eq!(download.body.lines().count(), 2, "{}", download.body);

    let titles = "SELECT ?taxon { [] a fw:Site ; dct:title ?taxon }";
    for format in ["html", "csv"] {
        let answer = submit(&server, format, titles, "param.taxon=diatoms").expect(200).body;
        assert!(answer.contains("Salterne lagoon") && !answer.contains("diatoms"), "{answer}");
    }
    // A declaration that is left over from the example asks for nothing.
    submit(&server, "html", "# Old\n# @param taxon string\nASK {}", "param.taxon=").expect(200);
    // To a client of the protocol, a comment is only a comment.
    assert_eq!(
        server.rows(&format!("# Old\n# @param taxon string\n{titles}")),
        ["Salterne lagoon"]
    );
    assert_contains(
        &submit(&server, "html", &named, "param.taxon=").expect(400).body,
        "aria-invalid",
    );
}

#[test]
fn a_date_is_read_or_refused() {
    let workspace = Workspace::with_examples();
    let rows = |from: &str| workspace.rows(&["datasets-by-period", "--param", from]);
    assert_eq!(rows("from= 1 May 2030 "), rows("from=2030-05-01"));
    assert_eq!(rows("from=2030-05-01").len(), 1);
    let server = workspace.serve(&[]);
    for wrong in ["from=banana", "to=2020-13", "to=01/02/2020"] {
        let reply = server.get(&format!("/queries/datasets-by-period?{wrong}"), "*/*").expect(400);
        assert_contains(&reply.body, "YYYY-MM-DD");
    }
}

#[test]
fn the_terms_to_complete_are_those_of_the_public_graph() {
    let workspace = Workspace::new();
    let dataset = |name: &str| {
        crate::support::rdf::turtle(&format!(
            ":{name} a dcat:Dataset ; dct:title 'A' ; :{name}Depth 3 ."
        ))
    };
    let server = workspace.serve(&[]);
    let owner = workspace.client(&server, "ada", "contributor");
    owner.create("", &dataset("open"));
    owner.create("?visibility=hidden", &dataset("draft"));
    let terms = owner.get("/sparql/terms").expect(200).json();
    let names = |kind: &str| column(items(&terms[kind]), "name");
    assert_eq!(terms["prefixes"]["dct"], "http://purl.org/dc/terms/");
    assert!(names("classes").contains(&"dcat:Dataset") && !names("classes").contains(&"dct:title"));
    assert!(names("properties").contains(&"<https://example.org/openDepth>"));
    assert!(!terms.to_string().contains("draftDepth"));
}

#[test]
fn each_iri_of_an_answer_leads_to_a_page_of_the_catalogue() {
    let workspace = Workspace::with_examples();
    workspace.ok(&["vocabulary", "add", &project("demo/lagoon-thesaurus.ttl")]);
    let server = workspace.serve(&[]);
    let concept =
        server.rows("SELECT ?c { [] dcat:theme ?c . ?c skos:broader [] } LIMIT 1").remove(0);
    let tides = "https://salterne.example.org/epos/tides";
    let record = format!("/id/{}", workspace.show(tides)["id"].as_str().unwrap());
    let link = regex::Regex::new(r#"<td><a href="([^"]*)""#).unwrap();
    for (iri, start) in [
        ("fw:Site".into(), "/ontology/Site"),
        (format!("<{tides}>"), &record),
        (format!("<{}{record}>", server.url), &record),
        (format!("<{concept}>"), "/concepts?iri="),
        ("dcat:Dataset".into(), "/sparql?query="),
        ("<javascript:alert(1)>".into(), "/sparql?query="),
    ] {
        let page = submit(&server, "html", &format!("SELECT ({iri} AS ?x) {{}}"), "").body;
        assert!(!page.contains("href=\"javascript"));
        let mut path = link.captures(&page).unwrap()[1].replace("&#x2f;", "/");
        if path.starts_with("/sparql?about=") {
            path = server.get(&path, BROWSER).expect(303).header("location").into();
        }
        assert!(path.starts_with(start), "{iri} leads to {path}");
        server.get(&path, BROWSER).expect(200);
    }
    server.get("/sparql?about=a%3E%20%7D", BROWSER).expect(400);
}
