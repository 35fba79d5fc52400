//! What machines find at a record's URI.

use crate::support::rdf::{Lookup, count_with_rio, lexical};
use crate::support::{Workspace, assert_contains, assert_no_faults, text};

#[test]
fn every_minted_iri_dereferences_with_proper_negotiation() {
    let workspace = Workspace::with_examples();
    let server = workspace.serve(&[]);
    let iris = server.rows("SELECT DISTINCT ?i { { ?i ?p ?o } UNION { ?s ?i ?o } UNION { ?s ?p ?i } UNION { GRAPH ?i {} } FILTER isIRI(?i) }");
    let ours = iris.iter().map(|iri| {
        iri.replace("https://w3id.org/fairweave/ns#", &format!("{}/ontology/", server.url))
    });
    let mut documents: Vec<_> = ours
        .filter(|iri| iri.starts_with(&server.url))
        .map(|iri| iri.split('#').next().unwrap().to_owned())
        .collect();
    documents.sort();
    documents.dedup();
    let fails = |iri: &&String| server.get(iri, "text/turtle").status >= 400;
    assert_no_faults(&documents.iter().filter(fails).cloned().collect::<Vec<_>>());

    let uri = documents.iter().find(|iri| iri.contains("/id/")).unwrap();
    let reply = server.get(uri, "text/html;q=0.5, application/x-bibtex");
    assert_eq!(
        (reply.header("content-type"), reply.header("vary").to_lowercase().contains("accept")),
        ("application/x-bibtex", true)
    );
    server
        .send(
            "GET",
            uri,
            &[("accept", "application/x-bibtex"), ("if-none-match", reply.header("etag"))],
            "",
        )
        .expect(304);
    assert_contains(server.send("HEAD", uri, &[], "").header("link"), "cite-as");
    server.get(uri, "image/png").expect(406);
    assert_contains(&server.get("/sitemap.xml", "*/*").body, &format!("<loc>{uri}</loc>"));
    assert_contains(&server.get("/robots.txt", "*/*").body, "/sitemap.xml");
}

#[test]
fn text_cannot_break_out_of_the_head_of_a_page() {
    let workspace = Workspace::new();
    let body = r#":a a dcat:Dataset ; dct:title "</script><script>alert(1)</script>\"><img src=x>" ; dcat:distribution [ dcat:accessURL <https://example.org/a,b;c> ] ."#;
    let id = workspace.load(&[&workspace.turtle("a.ttl", body)]).remove(0)["id"].take();
    let page = workspace.serve(&[]).get(&format!("/id/{}", text(&id)), "text/html");
    assert!(!page.body.contains("<script>alert") && !page.body.contains("<img src=x"));
    assert_contains(page.header("link"), "<https://example.org/a%2Cb%3Bc>");
}

#[test]
fn old_versions_of_a_profile_stay_available() {
    let workspace = Workspace::new();
    let add = |path: &str| {
        workspace.ok(&[
            "profile",
            "add",
            &workspace.turtle(
                "radio.ttl",
                &format!(":S sh:targetClass dcat:Dataset ; sh:property [ sh:path {path} ] ."),
            ),
        ])
    };
    add(":band");
    workspace.load(&[
        "--profile",
        "radio",
        &workspace.turtle("a.ttl", ":a a dcat:Dataset ; dct:title 'A' ."),
    ]);
    add(":gain");
    add(":gain");
    let server = workspace.serve(&[]);
    let stated = server.rows("SELECT ?v { ?d fw:profileVersion ?v }").remove(0);
    assert_eq!(stated, format!("{}/profiles/radio/1", server.url));
    for media_type in
        ["application/json", "application/xml", "application/yaml", "text/turtle", "text/html"]
    {
        assert_contains(&server.get(&stated, media_type).expect(200).body, "band");
        assert_contains(&server.get("/profiles/radio/2", media_type).expect(200).body, "gain");
    }
    server.get("/profiles/radio/3", "*/*").expect(404);
    let all = server.get("/profiles", "text/turtle").body;
    let tokens = Lookup::parse(&all, &server.url).all("http://www.w3.org/ns/dx/prof/hasToken");
    assert!(count_with_rio(&all) > 100 && tokens.iter().any(|token| lexical(token) == "radio"));
}
