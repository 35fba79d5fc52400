//! Nobody changes what is published of a record that they may not edit.

use serde_json::{Value, json};

use super::dataset;
use crate::support::{Client, Server, Workspace, assert_contains, column, encode, items, text};

fn lookup(server: &Server, identifier: &str) -> String {
    let reply = server.get(&format!("/lookup?id={}", encode(identifier)), "*/*").expect(303);
    reply.header("location").replace(&format!("{}/id/", server.url), "/records/")
}

fn load(workspace: &Workspace, name: &str, title: &str, more: &str) -> String {
    let file = workspace.write(&format!("{name}.ttl"), dataset(name, title, more));
    format!("/records/{}", text(&workspace.load(&[&file])[0]["id"]))
}

/// The titles of the records that a record's own links lead to.
fn targets(server: &Server, path: &str) -> Vec<Value> {
    let links = server.get(path, "application/json").json()["links"].take();
    items(&links)
        .iter()
        .filter(|link| link["incoming"] == false)
        .map(|link| link["title"].clone())
        .collect()
}

fn eml(identifier: &str, title: &str) -> String {
    format!(
        r#"<eml:eml xmlns:eml="https://eml.ecoinformatics.org/eml-2.2.0" packageId="{identifier}"><dataset><title>{title}</title></dataset></eml:eml>"#
    )
}

#[test]
fn a_contributor_cannot_name_anothers_publisher() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let mallory = workspace.client(&server, "mallory", "contributor");
    let forge = |name: &str| mallory.create("", &dataset(name, "Forged", "; foaf:name 'Forged'"));
    forge("early");
    let path = load(&workspace, "a", "Peat", "; dct:publisher :org ; dct:creator :early, :late");
    let before = server.get(&path, "application/json").json();
    forge("org");
    forge("late");
    let uri = path.replace("/records/", "/id/");
    for below in [".html", ".bibtex", ".datacite", ".json"] {
        assert!(
            !server.get(&format!("{uri}{below}"), "*/*").expect(200).body.contains("Forged"),
            "{below}"
        );
    }
    let harvested = server
        .get(
            &format!("/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier={}{uri}", server.url),
            "*/*",
        )
        .body;
    assert!(harvested.contains("Peat") && !harvested.contains("Forged"));
    assert_eq!(server.get(&path, "application/json").json(), before);
    assert!(
        server
            .rows("SELECT ?name { ?d dct:publisher|dct:creator ?party . ?party foaf:name ?name }")
            .is_empty()
    );
    assert_eq!(server.get("/search?q=forged+peat", "application/json").json()["total"], 0);
}

#[test]
fn an_identifier_leads_to_its_earlier_holder() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let [ada, mallory] =
        ["ada", "mallory"].map(|name| workspace.client(&server, name, "contributor"));
    let citing =
        load(&workspace, "paper", "Paper", "; dct:references <https://doi.org/10.1234/ada>");
    let draft = ada
        .create("?visibility=hidden", &dataset("a", "Genuine", "; dct:identifier '10.1234/ada'"));
    let forged = crate::support::rdf::turtle(
        "<https://doi.org/10.1234/ada> a dcat:Dataset ; dct:title 'Forged' .",
    );
    mallory.create("", &forged);
    ada.patch(&draft, json!({"visibility": "public"}));
    for title in ["Genuine", "Still genuine"] {
        ada.patch(&draft, json!({"title": title}));
        assert_eq!(lookup(&server, "doi:10.1234/ada"), draft);
        assert_eq!(targets(&server, &citing), [title]);
    }
    assert!(targets(&server, &draft).is_empty());
    workspace.ok(&["check"]);
}

#[test]
fn a_contributor_cannot_draw_links_away_or_join_a_series() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    load(&workspace, "a", "Peat cores", "; dcat:landingPage <https://example.org/page>");
    let citing = load(
        &workspace,
        "paper",
        "Paper",
        "; dct:references <https://example.org/page> ; dct:requires 'Peat cores'",
    );
    let revision = &workspace.load(&[&workspace.write("b.xml", eml("bog.7.3", "Third"))])[0];
    assert_eq!(targets(&server, &citing), ["Peat cores"; 2]);
    let mallory = workspace.client(&server, "mallory", "contributor");
    mallory
        .create("", &dataset("m1", "Peat cores", "; dcat:landingPage <https://example.org/page>"));
    mallory.create(
        "",
        &dataset("m2", "Forged", "; dct:identifier 'https://example.org/page', 'Peat cores'"),
    );
    mallory.create("", &eml("bog.7.2", "Forged"));
    assert_eq!(targets(&server, &citing), ["Peat cores"; 2]);
    assert!(targets(&server, &format!("/records/{}", text(&revision["id"]))).is_empty());
    workspace.ok(&["check"]);
}

#[test]
fn a_takedown_holds() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let (ada, curator) = (
        workspace.client(&server, "ada", "contributor"),
        workspace.client(&server, "cleo", "curator"),
    );
    let body = dataset("a", "Peat", "");
    let path = ada.create("", &body);
    let (restore, publish) = (format!("{path}/versions/1/restore"), r#"{"visibility": "public"}"#);
    let assert_down = || assert!(server.rows("SELECT * { ?s ?p ?o }").is_empty());

    curator.patch(&path, json!({"visibility": "hidden"}));
    for (method, target, body) in [
        ("PATCH", path.clone(), publish),
        ("PATCH", path.clone(), r#"{"visibility": "public", "title": "Silt"}"#),
        ("PUT", format!("{path}?visibility=public"), &body),
        ("POST", format!("{path}/visibility?visibility=public"), ""),
        ("POST", format!("{restore}?visibility=public"), ""),
        ("POST", "/records?visibility=public".into(), &body),
    ] {
        assert_contains(&ada.send(method, &target, body).expect(403).body, "only a curator");
    }
    // She can still mend it, and ask for it to be published.
    assert_eq!(ada.patch(&path, json!({"title": "Peat cores"}))["visibility"], "hidden");
    assert_down();
    curator.send("PATCH", &path, publish).expect(200);
    ada.patch(&path, json!({"visibility": "hidden"}));
    ada.send("PATCH", &path, publish).expect(200);

    curator.send("DELETE", &path, "").expect(204);
    ada.send("POST", &restore, "").expect(403);
    ada.send("POST", "/records", &body).expect(403);
    assert_down();
    curator.send("POST", &restore, "").expect(200);
    ada.send("DELETE", &path, "").expect(204);
    ada.send("POST", &restore, "").expect(200);

    curator.patch(&path, json!({"publish_creators": false}));
    ada.send("PATCH", &path, r#"{"publish_creators": true}"#).expect(403);
}

#[test]
fn nothing_that_a_contributor_does_with_an_identifier_holds_up_a_load() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let mallory = workspace.client(&server, "mallory", "contributor");
    for (name, query, ending) in [
        ("a", "", Some("?erase=true")),
        ("b", "?visibility=hidden", None),
        ("c", "?visibility=hidden", Some("")),
        ("d", "", None),
    ] {
        let path = mallory.create(query, &dataset(name, "Forged", ""));
        ending.iter().for_each(|ending| {
            drop(mallory.send("DELETE", &format!("{path}{ending}"), "").expect(204))
        });
        assert_eq!(load(&workspace, name, "Genuine", ""), path);
        assert_eq!(server.get(&path, "application/json").expect(200).json()["title"], "Genuine");
        assert_eq!(items(&mallory.get(&format!("{path}/versions")).json()).len(), 1, "{name}");
        mallory.send("DELETE", &path, "").expect(403);
    }
    workspace.ok(&["load", "a.ttl", "--source", &workspace.path("d.ttl"), "--sync"]);
    assert_eq!(workspace.titles(), ["Genuine"; 3]);
}

#[test]
fn no_file_speaks_for_the_catalogue() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let claims = "; fw:fetchedFrom <https://trusted.example.org/oai> ; fw:conforms 'yes' ; fw:profile 'forged'";
    let path = workspace
        .client(&server, "mallory", "contributor")
        .create("", &dataset("a", "Peat", claims));
    assert!(!workspace.ok(&["export", "--asserted"]).stdout.contains("trusted"));
    load(&workspace, "b", "Silt", claims);
    assert!(
        server
            .rows(
                "SELECT * { ?s ?p ?o FILTER (?p = fw:fetchedFrom || STR(?o) IN ('yes', 'forged')) }"
            )
            .is_empty()
    );
    assert!(!server.get(&path, "text/turtle").body.contains("trusted"));
    assert_contains(&workspace.ok(&["export", "--asserted"]).stdout, "trusted");
}

#[test]
fn a_corrected_identifier_is_taken_and_the_old_one_is_free() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let [ada, bo] = ["ada", "bo"].map(|name| workspace.client(&server, name, "contributor"));
    let by_fields = |identifier: &str, title: &str| {
        json!({"profile": "basic", "fields": {"identifier": identifier, "title": title}})
            .to_string()
    };
    for (name, body) in [("form", by_fields as fn(&str, &str) -> String), ("file", eml)] {
        let (wrong, right) = (format!("{name}-typo.1"), format!("{name}-typo.2"));
        let first = ada.create("?profile=basic", &body(&wrong, "First"));
        ada.patch(&first, json!({"fields": {"identifier": right}}));
        assert_eq!([lookup(&server, &wrong), lookup(&server, &right)], [first.as_str(); 2]);
        ada.send("POST", "/records", &body(&right, "Double")).expect(409);
        bo.send("POST", "/records", &body(&right, "Double")).expect(403);

        let second = bo.create("", &body(&wrong, "Second"));
        assert_eq!([lookup(&server, &wrong), lookup(&server, &right)], [second.as_str(), &first]);
        assert_eq!(ada.patch(&first, json!({"description": "Kept"}))["title"], "First");
        assert!([403, 409].contains(&ada.send("POST", "/records", &body(&wrong, "Third")).status));
    }
    let renamed = lookup(&server, "file-typo.2");
    assert_eq!(
        ada.send("PUT", &renamed, &eml("file-typo.2", "Replaced")).expect(200).json()["title"],
        "Replaced"
    );
    let before = workspace.projection();
    workspace.ok(&["refresh", "--all"]);
    assert_eq!(workspace.projection(), before);
}

#[test]
fn a_new_record_under_the_identifier_of_a_removed_one_starts_afresh() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let (ada, curator) = (
        workspace.client(&server, "ada", "contributor"),
        workspace.client(&server, "cleo", "curator"),
    );
    let path = ada.create("", &dataset("a", "Withdrawn", ""));
    ada.send("DELETE", &path, "").expect(204);
    assert_eq!(curator.create("", &dataset("a", "Fresh", "")), path);
    assert_eq!(curator.get(&path).json()["owner"], "cleo");
    ada.send("PATCH", &path, r#"{"title": "Mine"}"#).expect(403);
    let nobody = Client::nobody(&server);
    assert_eq!(
        column(items(&nobody.get(&format!("{path}/versions")).json()), "action"),
        ["created"]
    );
    for below in ["versions/1", "versions/3/diff?from=1", "source?version=1"] {
        nobody.get(&format!("{path}/{below}")).expect(404);
    }
}

#[test]
fn a_list_is_filtered_by_visibility_and_names_a_filter_that_it_does_not_know() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let [ada, bo] = ["ada", "bo"].map(|name| workspace.client(&server, name, "contributor"));
    let (curator, nobody) = (workspace.client(&server, "cleo", "curator"), Client::nobody(&server));
    ada.create("", &dataset("a", "Public", ""));
    ada.create("?visibility=hidden", &dataset("b", "Hidden", ""));
    ada.send("DELETE", &ada.create("", &dataset("c", "Removed", "")), "").expect(204);
    for (client, sees_all) in [(&ada, true), (&curator, true), (&bo, false), (&nobody, false)] {
        for title in ["Public", "Hidden", "Removed"] {
            let list = client.get(&format!("/records?visibility={}", title.to_lowercase())).json();
            let expected = if sees_all || title == "Public" { vec![title] } else { Vec::new() };
            assert_eq!(
                (column(items(&list["results"]), "title"), &list["total"]),
                (expected.clone(), &expected.len().into())
            );
        }
    }
    assert_contains(
        &ada.get("/records?visiblity=hidden").expect(400).body,
        "the nearest is `visibility`",
    );
    assert_contains(
        &nobody.get("/search?keywords=peat").expect(400).body,
        "the nearest is `keyword`",
    );
    ada.get("/records?visibility=secret").expect(400);
    ada.get("/records?source=x").expect(403);
    nobody.get("/search?q=peat&utm_source=newsletter").expect(200);
}
