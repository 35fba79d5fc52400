//! Fetching records, and every other IRI that the catalogue mints.

use crate::load::dataset;
use crate::support::rdf::canonical;
use crate::support::{Workspace, assert_contains, encode, text};

#[test]
fn a_record_is_one_graph_in_every_syntax_with_its_literals_as_loaded() {
    let workspace = Workspace::new();
    let file = workspace.turtle(
        "a.ttl",
        &format!(
            r#"{} :a :size "+1"^^xsd:int, 1.50 ; :part [ :name "x" ] ."#,
            dataset("a", "A & <b>")
        ),
    );
    workspace.load(&[&file]);
    let server = workspace.serve(&[]);
    let uri = server
        .get("/lookup?id=https://example.org/a", "*/*")
        .expect(303)
        .header("location")
        .to_owned();
    let syntaxes = [
        ("text/turtle", "ttl"),
        ("application/n-triples", "nt"),
        ("application/rdf+xml", "rdf"),
        ("application/ld+json", "jsonld"),
    ];
    let triples = server.get(&format!("{uri}.nt"), "*/*").expect(200).body;
    assert!(
        triples.contains("\"+1\"^^<http://www.w3.org/2001/XMLSchema#int>")
            && triples.contains("\"1.50\""),
        "{triples}"
    );
    for (media_type, extension) in syntaxes {
        let reply = server.get(&uri, &format!("text/html;q=0.1, {media_type}")).expect(200);
        assert_eq!(
            canonical(reply.body.as_bytes(), extension, &uri),
            canonical(triples.as_bytes(), "nt", &uri),
            "{media_type}"
        );
        assert_contains(reply.header("vary"), "Accept");
        server
            .send(
                "GET",
                &uri,
                &[("accept", media_type), ("if-none-match", reply.header("etag"))],
                "",
            )
            .expect(304);
    }
    assert_eq!(server.get(&format!("{uri}?format=json"), "text/html").json()["title"], "A & <b>");
    assert_contains(&server.get(&uri, "text/html, */*").body, "<h1>A &amp; &lt;b&gt;</h1>");
    server.get(&uri, "image/png").expect(406);
    assert_eq!(server.send("HEAD", &uri, &[], "").expect(200).body, "");
}

#[test]
fn any_identifier_can_be_looked_up() {
    let workspace = Workspace::new();
    let odd = "a/b//c: d?e#f {g}&h";
    let lines =
        workspace
            .load(&[&workspace
                .turtle("a.ttl", &format!("[] a dcat:Dataset ; dct:identifier '{odd}' ."))]);
    let server = workspace.serve(&[]);
    assert!(
        server
            .get(&format!("/lookup?id={}", encode(odd)), "*/*")
            .expect(303)
            .header("location")
            .ends_with(text(&lines[0]["id"]))
    );
    assert_eq!(
        server.get("/lookup?id=nothing", "*/*").expect(404).header("content-type"),
        "application/problem+json"
    );
    assert_contains(&server.get("/id/nothing", "text/html").expect(404).body, "<h1>Not Found</h1>");
    server.get("/lookup", "*/*").expect(400);
}

#[test]
fn a_withdrawn_record_is_gone_until_it_is_loaded_again() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let load = |name: &str| {
        workspace.load(&[&workspace.turtle("a.ttl", &dataset(name, name)), "--sync"]).remove(0)
    };
    let uri = text(&load("first")["uri"]).to_owned();
    load("second");
    assert_contains(&server.get(&uri, "text/turtle").expect(410).body, "https://example.org/first");
    assert_eq!(load("first")["status"], "created");
    server.get(&uri, "text/turtle").expect(200);
}

#[test]
fn every_minted_iri_dereferences() {
    let workspace = Workspace::with_examples();
    workspace.load(&[&workspace.turtle("my file.ttl", "<#one> a dcat:Dataset ; dcat:distribution <csv> . <#two> a dcat:Dataset . <csv> a dcat:Distribution ; dct:title 'CSV' . :x :y [] .")]);
    let server = workspace.serve(&[]);
    let minted = server.rows(&format!(
        "SELECT DISTINCT ?iri {{ GRAPH ?g {{ ?s ?p ?o }} VALUES ?n {{ 0 1 2 }} BIND (STR(IF(?n = 0, ?g, IF(?n = 1, ?s, ?o))) AS ?term) \
         FILTER (STRSTARTS(?term, '{}/')) BIND (REPLACE(?term, '#.*', '') AS ?iri) }}",
        server.url
    ));
    assert!(minted.len() > 30);
    for iri in minted {
        assert!([200, 303].contains(&server.get(&iri, "text/turtle").status), "{iri}");
    }
}

#[test]
fn each_of_our_terms_in_use_is_defined_at_the_ontology() {
    let workspace = Workspace::with_examples();
    workspace.load(&[&crate::support::project("tests/fixtures/complete")]);
    let server = workspace.serve(&[]);
    let defined = server.get("/ontology", "application/n-triples").expect(200).body;
    let term = regex::Regex::new(r"\bfw:([A-Za-z][\w-]*)").unwrap();
    let mut used = server.rows("SELECT DISTINCT (STRAFTER(STR(?t), '#') AS ?name) { { ?s ?t ?o } UNION { ?s ?p ?t } FILTER (STRSTARTS(STR(?t), STR(fw:))) }");
    for folder in ["mappings", "queries", "shapes"] {
        let files = walkdir::WalkDir::new(crate::support::project(folder))
            .into_iter()
            .flatten()
            .filter(|entry| entry.path().is_file());
        files.for_each(|file| {
            used.extend(
                term.captures_iter(&std::fs::read_to_string(file.path()).unwrap())
                    .map(|found| found[1].to_owned()),
            )
        });
    }
    used.sort();
    used.dedup();
    used.retain(|name| !defined.contains(&format!("\n<https://w3id.org/fairweave/ns#{name}> ")));
    assert_eq!(used, [""; 0]);
    assert_contains(
        &server.get("/ontology/scales", "text/turtle").expect(200).body,
        "fw:scale-ratio",
    );
}

#[test]
fn the_general_pages_render() {
    let workspace = Workspace::with_examples();
    let server = workspace.serve(&[]);
    for path in [
        "/",
        "/sparql",
        "/queries",
        "/profiles",
        "/profiles/slices-data",
        "/ontology",
        "/ontology/roles",
    ] {
        assert_contains(&server.get(path, "text/html").expect(200).body, "<h1>");
    }
}
