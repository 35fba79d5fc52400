//! What machines find at a record's URI.

use serde_json::{Value, json};

use crate::support::rdf::{Lookup, count_with_rio, lexical};
use crate::support::{
    Answer, StandIn, Workspace, assert_contains, assert_no_faults, items, project, python, read,
    text,
};

#[test]
fn a_complete_record_with_a_doi_has_all_that_f_uji_looks_for() {
    let mut workspace = Workspace::new();
    let (_registrar, registry) = super::doi::connect(&mut workspace);
    let table = "station;density\nIN;12\n";
    let host = StandIn::start(move |_| Answer::ok(table));
    let file = read(&project("tests/fixtures/complete/lifewatch-dataset.xml"))
        .replace("https://example.org/data", &host.url);
    let lines = workspace.load(&[
        &workspace.write("a.xml", file),
        "--describe",
        &workspace.write("brinebloom.csv", table),
    ]);
    let (id, server) = (text(&lines[0]["id"]), workspace.serve(&[]));
    workspace.ok(&["doi", "publish", id]);
    let (uri, doi) = (format!("{}/id/{id}", server.url), format!("https://doi.org/10.5072/{id}"));

    let found: Value = serde_json::from_str(
        &python(&[&project("tests/python/read_landing_page.py"), &uri]).stdout,
    )
    .unwrap();
    assert_eq!(
        (&found["html"], &found["linksets"]),
        (&found["header"], &json!([found["header"], found["header"]]))
    );
    let links = |rel: &str| {
        items(&found["header"])
            .iter()
            .filter(|link| link[0] == rel)
            .map(|link| text(&link[1]))
            .collect::<Vec<_>>()
    };
    let (record, page) = (&found["json-ld"][0], server.get(&uri, "text/html, */*"));
    let (data, has) = (&record["distribution"][0], |key: &str| !record[key].is_null());
    let graph = Lookup::parse(&server.get(&uri, "text/turtle").body, &uri);
    let is_web = |url: &str| url.starts_with("http://") || url.starts_with("https://");
    let download = ureq::Agent::from(ureq::Agent::config_builder().proxy(None).build())
        .get(text(&data["contentUrl"]))
        .call();
    let rows = [
        ("F1-01MD", is_web(text(&record["url"]))),
        (
            "F1-02MD",
            links("cite-as") == [&doi]
                && record["identifier"][0] == doi
                && registry.lock().unwrap().dois.values().any(|doi| doi["url"] == uri),
        ),
        (
            "F2-01M",
            ["name", "identifier", "datePublished", "provider", "@type", "description", "keywords"]
                .map(has)
                == [true; 7]
                && record["creator"][0]["name"].is_string(),
        ),
        ("F3-01M", links("item") == [text(&data["contentUrl"])]),
        (
            "F4-01M",
            record["@context"].is_object()
                && found["dublincore"].to_string().contains("Phytoplankton"),
        ),
        ("A1-01M", record["conditionsOfAccess"] == "http://purl.org/coar/access_right/c_abf2"),
        ("A1-02MD", page.status == 200 && download.is_ok()),
        ("A1.1-01MD", is_web(&uri) && is_web(text(&data["contentUrl"]))),
        ("A1.2-01MD", links("item").into_iter().all(is_web)),
        (
            "I1-01M",
            links("describedby")
                .into_iter()
                .all(|link| server.get(link, "*/*").header("link").contains("describes")),
        ),
        (
            "I2-01M",
            record["subjectOf"]["prov:generatedAtTime"].is_string()
                && graph.0.to_string().contains("http://www.w3.org/ns/prov#"),
        ),
        ("I3-01M", has("includedInDataCatalog")),
        (
            "R1-01M",
            record["@type"] == "Dataset"
                && data["encodingFormat"] == "text/csv"
                && data["contentSize"] == *table.len().to_string(),
        ),
        ("R1.1-01M", has("license") && links("license") == ["https://spdx.org/licenses/CC-BY-4.0"]),
        (
            "R1.2-01M",
            has("creator") && links("author") == ["https://orcid.org/0000-0002-1825-0097"],
        ),
        ("R1.3-01M", record["@context"]["@vocab"] == "https://schema.org/"),
        ("R1.3-02D", text(&data["encodingFormat"]).starts_with("text/")),
    ];
    assert_no_faults(
        &rows
            .iter()
            .filter(|(_, holds)| !holds)
            .map(|(metric, _)| format!("{metric}: {found}"))
            .collect::<Vec<_>>(),
    );
    assert_eq!((page.headers.get_all("link").iter().count(), links("type").len()), (1, 2));
    assert_contains(
        &page.body,
        r#"<meta name="citation_publication_date" content="2022&#x2f;3&#x2f;14">"#,
    );
    let registered = server.get(&uri, "application/vnd.datacite.datacite+json").json();
    assert_eq!(
        (text(&registered["id"]), &registered["formats"]),
        (doi.as_str(), &json!(["text/csv"]))
    );
    assert_eq!(graph.all("https://w3id.org/fairweave/ns#column").len(), 2);
}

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
