//! The Graph Store Protocol.

use super::dataset;
use crate::sparql::{requests, send};
use crate::support::rdf::{Lookup, MANIFEST, canonical, lexical, turtle};
use crate::support::{Client, Workspace, assert_no_faults, encode, shared};

const HTTP: &str = "http://www.w3.org/2011/http#";

#[test]
fn the_w3c_graph_store_tests_pass() {
    let Some(folder) = shared("standards/w3c-sparql-protocol/graph-store-protocol") else { return };
    let (mut faults, mut count) = (Vec::new(), 0);
    for name in ["direct", "indirect"] {
        let manifest = Lookup::of_file(&format!("{folder}/manifest-{name}.ttl"));
        for entry in manifest.entries() {
            count += 1;
            let workspace = Workspace::new();
            let authorization = format!("Bearer {}", workspace.token("tester", "curator"));
            let (server, mut location) = (workspace.serve(&[]), String::new());
            for (request, expected) in requests(&manifest, &entry) {
                let path = |path: &str| {
                    path.replacen("/gsp", "/store", 1).replace("$LOCATION$", &location)
                };
                let reply =
                    send(&manifest, &request, &server, &[("authorization", &authorization)], path);
                let status = match reply.status {
                    200 => "#OK",
                    201 => "#Created",
                    204 => "#NoContent",
                    404 => "#NotFound",
                    _ => "other",
                };
                let mut is_right = manifest
                    .objects(&expected, &format!("{MANIFEST}expectedStatus"))
                    .iter()
                    .any(|wanted| lexical(wanted).ends_with(status));
                for header in manifest.list(&expected, &format!("{HTTP}headers")) {
                    let [name, value] = ["fieldName", "fieldValue"]
                        .map(|part| manifest.text(&header, &format!("{HTTP}{part}")).unwrap());
                    is_right &= reply.header(&name) == value;
                }
                if let Some(body) = manifest.object(&expected, &format!("{HTTP}body")) {
                    let wanted =
                        manifest.text(&body, "http://www.w3.org/2011/content#chars").unwrap();
                    is_right = is_right
                        && canonical(wanted.as_bytes(), "ttl", &server.url)
                            == canonical(reply.body.as_bytes(), "ttl", &server.url);
                }
                faults.extend((!is_right).then(|| format!("{entry}: {reply:?}")));
                if reply.status == 201 {
                    location = reply.header("location").to_owned();
                }
            }
        }
    }
    assert_no_faults(&faults);
    assert_eq!(count, 13);
}

#[test]
fn a_graph_is_a_source_of_records() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let (curator, nobody) =
        (workspace.client(&server, "curator", "curator"), Client::nobody(&server));
    let path = format!("/store?graph={}", encode("https://example.org/dump"));
    let both = turtle(
        ":a a dcat:Dataset ; dct:title 'A' ; dct:spatial [ :n 1.50 ] . :b a dcat:Dataset ; dct:title 'B' . :x :y :z .",
    );
    curator.send("PUT", &path, &both).expect(201);
    assert_eq!(
        canonical(nobody.get(&path).body.as_bytes(), "ttl", "x:"),
        canonical(both.as_bytes(), "ttl", "x:")
    );
    let titles = || {
        server
            .rows("SELECT ?t { GRAPH <https://example.org/dump> { ?d dct:title ?t } } ORDER BY ?t")
    };
    assert_eq!(titles(), ["A", "B"]);

    curator.send("PUT", &path, "this is not Turtle <").expect(400);
    curator.send_with("PUT", &path, &[("content-type", "image/png")], "x").expect(415);
    curator.send("PUT", "/store?graph=relative", &both).expect(400);
    workspace.ok(&["hide", "https://example.org/a"]);
    assert!(!nobody.get(&path).body.contains("\"A\"") && curator.get(&path).body.contains("\"A\""));

    workspace.load(&[
        "--source",
        "https://example.org/dump",
        "--sync",
        &workspace.write("c.ttl", dataset("c", "C", "")),
    ]);
    assert_eq!(titles(), ["C"]);
    curator.send("PUT", &path, &dataset("b", "B again", "")).expect(200);
    assert_eq!((titles(), workspace.titles()), (vec!["B again".into()], vec!["B again".into()]));
    curator.send("DELETE", &path, "").expect(204);
    nobody.get(&path).expect(404);
    assert!(server.rows("SELECT * { ?s ?p ?o }").is_empty());
}
