//! Versions, the audit trail, removal and erasure.

use serde_json::json;

use super::dataset;
use crate::support::{Client, Workspace, assert_contains, column, items, text};

#[test]
fn versions_are_listed_compared_and_restored() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let (ada, nobody) = (workspace.client(&server, "ada", "contributor"), Client::nobody(&server));
    let path = ada.create("?visibility=hidden", &dataset("a", "A rough draft", ""));
    ada.patch(&path, json!({"title": "Peat cores", "visibility": "public"}));
    ada.patch(&path, json!({"title": "Clay cores"}));

    let versions = ada.get(&format!("{path}/versions")).json();
    assert_eq!(column(items(&versions), "actor"), ["ada"; 3]);
    assert_eq!(nobody.get(text(&versions[1]["uri"])).json()["title"], "Peat cores");
    nobody.get(text(&versions[0]["uri"])).expect(404);
    nobody.get(&format!("{path}/versions/2/diff?from=1")).expect(404);
    let change = &nobody.get(&format!("{path}/versions/3/diff")).json()["changes"][0];
    assert_eq!(
        (&change["before"], &change["after"]),
        (&json!(["Peat cores"]), &json!(["Clay cores"]))
    );

    let id = path.rsplit('/').next().unwrap();
    assert_contains(&workspace.ok(&["history", id, "--diff"]).stdout, "+ Clay cores");
    workspace.ok(&["history", id, "--restore", "2"]);
    workspace.ok(&["refresh", "--all"]);
    assert_eq!(workspace.titles(), ["Peat cores"]);
    let audit = ada.get(&format!("{path}/audit"));
    assert_eq!(
        column(items(&audit.json()), "action"),
        ["created", "updated", "updated", "restored"]
    );
    assert!(!audit.body.contains("cores"));
    assert_contains(&ada.get(&format!("{path}/source?version=1")).body, "A rough draft");
}

#[test]
fn hiding_outlasts_reloads() {
    let workspace = Workspace::new();
    workspace.load(&[&workspace.write("a.ttl", dataset("a", "Peat cores", ""))]);
    workspace.ok(&["hide", "https://example.org/a"]);
    workspace.load(&[&workspace.write("a.ttl", dataset("a", "Clay cores", ""))]);
    assert!(workspace.titles().is_empty());
    workspace.ok(&["publish", "https://example.org/a"]);
    assert_eq!(workspace.titles(), ["Clay cores"]);
}

#[test]
fn a_removed_record_leaves_a_tombstone_and_can_be_restored() {
    let workspace = Workspace::new();
    let id = text(
        &workspace.load(&[&workspace.write("a.ttl", dataset("a", "Peat cores", ""))])[0]["id"],
    )
    .to_owned();
    workspace.ok(&["remove", &id]);
    let server = workspace.serve(&[]);
    let tombstone = server.get(&format!("/id/{id}"), "application/json").expect(410).json();
    assert_eq!(
        (text(&tombstone["identifier"]), text(&tombstone["record_title"])),
        ("https://example.org/a", "Peat cores")
    );
    assert!(tombstone["removed"].is_string() && server.rows("SELECT * { ?s ?p ?o }").is_empty());
    server.get(&format!("/records/{id}/versions/1"), "*/*").expect(410);
    workspace
        .client(&server, "curator", "curator")
        .send("POST", &format!("/records/{id}/versions/1/restore"), "")
        .expect(200);
    assert_eq!(workspace.titles(), ["Peat cores"]);
}

#[test]
fn erasing_leaves_no_trace_in_any_file() {
    for over_http in [false, true] {
        let workspace = Workspace::new();
        let others: String =
            (0..300).map(|n| format!(":n{n} a dcat:Dataset ; dct:title 'Kept {n}' . ")).collect();
        let file = |title: &str| {
            workspace.turtle("a.ttl", &format!("{others} :a a dcat:Dataset ; dct:title '{title}' ; dct:description 'Zqxjkvdescribed' ."))
        };
        workspace.load(&[&file("Zqxjkvfirst")]);
        let lines = workspace.load(&[&file("Zqxjkvsecond")]);
        let (id, other) = (text(&lines[300]["id"]), text(&lines[0]["id"]));
        let server = workspace.serve(&[]);
        let curator = workspace.client(&server, "curator", "curator");
        curator.patch(&format!("/records/{id}"), json!({"title": "Zqxjkvedited"}));
        assert!(
            workspace.titles().contains(&"Zqxjkvedited".to_owned())
                && !workspace.files_holding("Zqxjkv").is_empty()
        );

        if over_http {
            curator.send("DELETE", &format!("/records/{id}?erase=true"), "").expect(204);
        } else {
            workspace.ok(&["remove", id, "--erase"]);
        }
        assert_eq!(
            [workspace.files_holding("Zqxjkv"), workspace.files_holding("zqxjkv")].concat(),
            [""; 0]
        );
        assert_eq!(workspace.titles().len(), 300);
        assert!(curator.get(&format!("/id/{id}")).expect(410).json()["record_title"].is_null());
        curator.get(&format!("/records/{id}/versions/1")).expect(410);
        curator.get(&format!("/records/{other}/source")).expect(410);

        assert_contains(
            &workspace.run(&["load", &file("Zqxjkvagain")]).expect_status(1).stderr,
            "--revive",
        );
        assert_eq!(workspace.files_holding("Zqxjkv"), [""; 0]);
        workspace.load(&[&file("Zqxjkvagain"), "--revive"]);
        assert_eq!(workspace.titles().len(), 301);
    }
}
