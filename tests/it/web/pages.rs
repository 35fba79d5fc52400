//! What the pages hold, without a script.

use crate::support::{Workspace, assert_contains, encode, project, read, text};

const BROWSER: &str = "text/html,application/xhtml+xml,*/*;q=0.8";

#[test]
fn text_stays_text_on_every_page() {
    let workspace = Workspace::new();
    let hostile = r#"</script></textarea>"><img src=x onerror=alert(1)>"#;
    let dump = format!(
        ":a a dcat:Dataset ; dct:title '{hostile}' ; dct:description '{hostile}' ; dcat:keyword '{hostile}' ;
            dct:license <javascript:alert(1)> ; dct:relation <javascript:alert(2)>, '{hostile}' ; dct:creator [ foaf:name '{hostile}' ] ;
            dct:spatial [ locn:geometry 'POINT(1 2)'^^geo:wktLiteral ] ; dcat:distribution [ dcat:accessURL <javascript:alert(3)> ] ."
    );
    let file = workspace.turtle("a.ttl", &dump);
    let id = text(&workspace.load(&[&file])[0]["id"]).to_owned();
    let server = workspace.serve(&[]);
    let (curator, typed) = (workspace.client(&server, "cleo", "curator"), encode(hostile));
    let paths = [
        "/".into(),
        "/dashboard".into(),
        "/search?q=img".into(),
        format!("/search?q={typed}&keyword={typed}&{typed}=1"),
        format!("/search?from={typed}"),
        format!("/id/{id}"),
        format!("/records/{id}/edit"),
        format!("/sparql?query={}", encode("SELECT * { ?s ?p ?o }")),
        format!("/sparql?query={typed}"),
    ];
    let pages = paths.iter().map(|path| curator.send_with("GET", path, &[("accept", BROWSER)], ""));
    for page in
        pages.chain([server.send("POST", "/validate", &[("accept", BROWSER)], &read(&file))])
    {
        assert_contains(page.header("content-security-policy"), "default-src 'none'");
        assert_contains(&page.body, "&lt;img");
        assert!(
            !page.body.contains("<img src=x") && !page.body.contains("href=\"javascript"),
            "{}",
            page.body
        );
    }
}

#[test]
fn a_finding_stands_beside_its_line_and_an_error_at_its_own() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let page = server
        .send(
            "POST",
            "/validate",
            &[("accept", BROWSER)],
            &read(&project("examples/waterbirds.eml.xml")),
        )
        .expect(200)
        .body;
    let line = page.split("<li class=").find(|line| line.contains("Email: missing")).unwrap();
    assert!(line.contains("number\">7<") && line.contains("&lt;creator"), "{line}");
    let page = server
        .get(&format!("/sparql?query={}", encode("SELECT *\n{ ?s ?p }")), BROWSER)
        .expect(400)
        .body;
    assert_contains(&page, "has violation\"><span class=\"number\">2<");
    assert_eq!(
        server.get("/sparql?query=ASK%7B%7D", "text/html, */*; q=.2").header("content-type"),
        "application/sparql-results+json"
    );
}

#[test]
fn tiles_come_only_from_the_server_that_is_set() {
    let mut workspace = Workspace::new();
    workspace.set("FAIRWEAVE_TILE_URL", "https://tiles.example.org/{z}/{x}/{y}.png");
    let page = workspace.serve(&[]).get("/search", BROWSER);
    assert_contains(
        page.header("content-security-policy"),
        "img-src 'self' https://tiles.example.org;",
    );
    assert_contains(&page.body, "data-tiles=");
}
