//! The SPARQL endpoint: the W3C protocol tests, stock clients, and what it adds to the standard.

use oxrdf::Term;

use crate::support::rdf::{Lookup, MANIFEST, count_with_rio, lexical};
use crate::support::{
    Server, Workspace, assert_contains, assert_no_faults, encode, project, python, read, shared,
};

const HTTP: &str = "http://www.w3.org/2011/http#";
const CONTENT: &str = "http://www.w3.org/2011/content#";
const UPDATE: &str = "http://www.w3.org/2009/sparql/tests/test-update#";

/// Sends a request of a W3C manifest, with `path` mapping its path to ours.
pub fn send(
    manifest: &Lookup,
    request: &Term,
    server: &Server,
    extra: &[(&str, &str)],
    path: impl Fn(&str) -> String,
) -> crate::support::Reply {
    let text = |node: &Term, name: &str| manifest.text(node, &format!("{HTTP}{name}")).unwrap();
    let headers = manifest.list(request, &format!("{HTTP}headers"));
    let headers: Vec<_> = headers
        .iter()
        .map(|header| (text(header, "fieldName"), text(header, "fieldValue")))
        .collect();
    let headers: Vec<_> = headers
        .iter()
        .map(|(name, value)| (name.as_str(), value.as_str()))
        .chain(extra.iter().copied())
        .collect();
    let body = manifest.object(request, &format!("{HTTP}body")).map_or_else(Vec::new, |body| {
        let characters = manifest.text(&body, &format!("{CONTENT}chars")).unwrap();
        match manifest.text(&body, &format!("{CONTENT}characterEncoding")).as_deref() {
            Some("UTF-16") => characters.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => characters.into_bytes(),
        }
    });
    server
        .try_send(
            &text(request, "methodName"),
            &path(&text(request, "absolutePath")),
            &headers,
            &body,
        )
        .unwrap()
}

pub fn requests(manifest: &Lookup, entry: &Term) -> Vec<(Term, Term)> {
    let requests = manifest.list(
        &manifest.object(entry, &format!("{MANIFEST}action")).unwrap(),
        &format!("{HTTP}requests"),
    );
    requests
        .into_iter()
        .map(|request| {
            (request.clone(), manifest.object(&request, &format!("{HTTP}resp")).unwrap())
        })
        .collect()
}

#[test]
fn the_w3c_protocol_tests_for_queries_pass() {
    let Some(path) = shared("standards/w3c-sparql-protocol/protocol/manifest.ttl") else { return };
    let (manifest, workspace) = (Lookup::of_file(&path), Workspace::new());
    for data in manifest.all(&format!("{UPDATE}graphData")) {
        let file = manifest.text(&data, &format!("{UPDATE}graph")).unwrap();
        let name = manifest.text(&data, "http://www.w3.org/2000/01/rdf-schema#label").unwrap();
        let quads = format!("<{name}> {{ {} }}", read(file.trim_start_matches("file://")));
        workspace.write(&format!("data/{}.trig", encode(&name)), quads);
    }
    workspace.load(&["data"]);
    let server = workspace.serve(&[]);
    let (mut faults, mut count) = (Vec::new(), 0);
    // The endpoint takes no updates, so of those tests only the refusals apply.
    for entry in manifest.entries().iter().filter(|entry| !lexical(entry).contains("#update_")) {
        count += 1;
        for (request, expected) in requests(&manifest, entry) {
            let reply = send(&manifest, &request, &server, &[], str::to_owned);
            let wanted = |name: &str| {
                manifest
                    .objects(&expected, &format!("{MANIFEST}{name}"))
                    .iter()
                    .map(lexical)
                    .collect::<Vec<_>>()
            };
            let is_right_status = wanted("expectedStatus")
                .iter()
                .any(|class| class.ends_with(&format!("{}xx", reply.status / 100)));
            let is_right_format =
                wanted("expectedFormat").iter().all(|format| match format.as_str() {
                    "RDF" => reply.header("content-type").starts_with("text/turtle"),
                    _ => reply.header("content-type").starts_with("application/sparql-results+"),
                });
            let is_right_answer = wanted("expectedBoolean")
                .iter()
                .all(|answer| reply.body.contains(&format!("\"boolean\":{answer}")));
            faults.extend(
                (!(is_right_status && is_right_format && is_right_answer))
                    .then(|| format!("{entry}: {reply:?}")),
            );
        }
    }
    assert_no_faults(&faults);
    assert_eq!(count, 27);
}

#[test]
fn stock_clients_select_ask_and_construct() {
    let workspace = Workspace::with_examples();
    let server = workspace.serve(&[]);
    assert_contains(
        &python(&[&project("tests/python/sparql_clients.py"), &format!("{}/sparql", server.url)])
            .stdout,
        "all answered",
    );
}

#[test]
fn every_format_is_negotiated_by_the_form_of_the_query() {
    let workspace = Workspace::with_examples();
    let server = workspace.serve(&[]);
    let (select, construct) = (
        "SELECT ?t { [] a fw:Site ; dct:title ?t }",
        "CONSTRUCT WHERE { ?s a fw:Site ; dct:title ?t }",
    );
    let rows = [
        "application/sparql-results+json",
        "application/sparql-results+xml",
        "text/csv",
        "text/tab-separated-values",
    ];
    let graphs =
        ["text/turtle", "application/n-triples", "application/rdf+xml", "application/ld+json"];
    for (query, media_type) in
        rows.map(|t| (select, t)).into_iter().chain(graphs.map(|t| (construct, t)))
    {
        let reply = server
            .get(
                &format!("/sparql?format=x&query={}", encode(query)),
                &format!("image/png, {media_type};q=0.8"),
            )
            .expect(200);
        assert!(
            reply.header("content-type").starts_with(media_type)
                && reply.body.contains("Salterne lagoon"),
            "{reply:?}"
        );
        assert_eq!(reply.header("access-control-allow-origin"), "*");
    }
    server.query(select, "text/turtle").expect(406);
    let packed = server.send(
        "GET",
        &format!("/sparql?query={}", encode("SELECT * { ?s ?p ?o }")),
        &[("accept-encoding", "gzip")],
        "",
    );
    assert_eq!(packed.header("content-encoding"), "gzip");
    let preflight = server.send(
        "OPTIONS",
        "/sparql",
        &[("origin", "https://example.org"), ("access-control-request-method", "POST")],
        "",
    );
    assert_contains(preflight.header("access-control-allow-headers"), "content-type");
}

#[test]
fn refusals_and_errors_are_problems_that_say_why() {
    let workspace = Workspace::new();
    let server = workspace.serve(&["--query-length", "1000"]);
    let problem = server.query("SELECT *\nWHERE { ?s ?p }", "*/*").expect(400);
    assert_eq!(
        (problem.header("content-type"), &problem.json()["line"]),
        ("application/problem+json", &2.into())
    );
    assert!(problem.json()["column"].is_u64());
    let service = format!(
        "SELECT * {{ FILTER EXISTS {{ SERVICE SILENT <{}/sparql> {{ ?s ?p ?o }} }} }}",
        server.url
    );
    for (query, status, words) in [
        (service.as_str(), 400, "SERVICE is refused"),
        ("INSERT DATA { <x:a> <x:b> 1 }", 400, "not a query"),
        ("LOAD <x:a>", 400, "not a query"),
        (&format!("ASK {{}} #{}", "x".repeat(1000)), 413, "query-length"),
    ] {
        assert_contains(&server.query(query, "*/*").expect(status).body, words);
    }
}

#[test]
fn graphs_give_provenance_without_repeating_rows() {
    let workspace = Workspace::new();
    let shared_node = ":a a dcat:Dataset ; dct:spatial :bog . :b a dcat:Dataset ; dct:spatial :bog . :bog :name 'Bog' .";
    let lines = workspace.load(&[&workspace.turtle("a.ttl", shared_node)]);
    let server = workspace.serve(&[]);
    assert_eq!(server.rows("SELECT ?n { ?place <https://example.org/name> ?n }"), ["Bog"]);
    let graphs = server.rows("SELECT ?g { GRAPH ?g { ?place <https://example.org/name> ?n } }");
    assert!(
        graphs.len() == 2
            && graphs.contains(&format!(
                "{}/records/{}",
                server.url,
                lines[0]["id"].as_str().unwrap()
            )),
        "{graphs:?}"
    );
    let described =
        server.query("DESCRIBE <https://example.org/a>", "text/turtle").expect(200).body;
    assert!(described.contains("Bog") && !described.contains("example.org/b>"), "{described}");
}

#[test]
fn the_endpoint_describes_itself() {
    let workspace = Workspace::with_examples();
    let server = workspace.serve(&[]);
    let description = server.get("/sparql", "text/turtle").expect(200).body;
    let endpoint = Lookup::parse(&description, &server.url)
        .all("http://www.w3.org/ns/sparql-service-description#endpoint");
    assert_eq!(lexical(&endpoint[0]), format!("{}/sparql", server.url));
    let void = server.get("/.well-known/void", "*/*").expect(200).body;
    assert!(count_with_rio(&void) > 5);
    assert_contains(
        &void,
        &format!("void:triples {}", server.rows("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }")[0]),
    );
}

#[test]
fn several_graphs_are_merged_as_a_set() {
    let workspace = Workspace::new();
    let both = ":a a dcat:Dataset ; dct:title 'Peat' ; :next :b ; :also :b . :b :next :c .";
    workspace.load(&[&workspace
        .turtle("a.trig", &format!(":g1 {{ {both} :a dct:subject 'one' }} :g2 {{ {both} }}"))]);
    let server = workspace.serve(&[]);
    let (prefix, from) = (
        "PREFIX : <https://example.org/>",
        "FROM :g1 FROM :g2 FROM :g1 FROM NAMED :g1 FROM NAMED :g2",
    );
    for (pattern, count) in [
        ("?d dct:title ?t", "1"),
        ("?d a dcat:Dataset ; dct:title [] ; dct:subject ?s", "1"),
        (":a dct:title 'Peat'", "1"),
        ("?d dct:title ?t OPTIONAL { ?d :next ?n } FILTER EXISTS { ?d :also ?n }", "1"),
        (":a :next/:next ?c", "1"),
        (":a (:next|:also)/:next ?c", "2"),
        (":a :next+ ?c", "2"),
        ("{ ?d dct:title ?t } UNION { ?d dct:title ?t }", "2"),
        ("?d dct:title ?t GRAPH ?g { ?d :also ?b }", "2"),
    ] {
        assert_eq!(
            server.rows(&format!("{prefix} SELECT (COUNT(*) AS ?n) {from} {{ {pattern} }}")),
            [count],
            "{pattern}"
        );
    }
}

#[test]
fn csv_is_exact_for_clients_and_inert_as_a_download() {
    let workspace = Workspace::with_examples();
    let server = workspace.serve(&[]);
    let query = crate::support::encode(
        "SELECT ?a ?b ?c { BIND ('=1+1' AS ?a) BIND (-5 AS ?b) BIND ('x;@y' AS ?c) }",
    );
    let ask = |more: &str, accept| {
        server.get(&format!("/sparql?query={query}{more}"), accept).expect(200)
    };
    for exact in [ask("", "text/csv"), ask("&format=csv", "*/*")] {
        assert_eq!(exact.body, "a,b,c\r\n=1+1,-5,x;@y\r\n");
    }
    assert_contains(&server.get("/sparql", "text/html").body, "format=csv&amp;download=true");
    let browser = "text/html,application/xhtml+xml,*/*;q=0.8";
    for download in [ask("&format=csv&download=true", "*/*"), ask("&format=csv", browser)] {
        assert_eq!(download.body, "\u{feff}a,b,c\r\n'=1+1,-5,x;'@y\r\n");
        assert_contains(download.header("content-disposition"), "attachment");
    }
    assert_contains(
        server.get("/queries/keywords?format=csv", browser).header("content-disposition"),
        "attachment",
    );
}
