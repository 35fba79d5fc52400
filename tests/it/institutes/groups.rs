//! What a group shows, and passing records on.

use serde_json::json;

use super::{dataset, found, load, member, with_groups};
use crate::support::{Client, assert_contains, column, items};

#[test]
fn a_group_has_a_page_a_facet_a_set_and_a_node_in_the_graph() {
    let workspace = with_groups();
    workspace.ok(&["group", "change", "fen", "--ror", "04xfq0f34"]);
    let id = load(&workspace, "a", "Peat cores", "", &["--group", "fen"]);
    load(&workspace, "b", "Moss", "", &[]);
    assert_contains(
        &workspace.run(&["load", "b.ttl", "--group", "fne"]).expect_status(2).stderr,
        "no group",
    );
    let server = workspace.serve(&[]);
    let group = server.get("/groups/fen", "application/json").expect(200).json();
    assert_eq!(
        [&group["title"], &group["ror"], &group["review"]],
        [&json!("Fen Institute"), &json!("https://ror.org/04xfq0f34"), &json!(true)]
    );
    assert_eq!(
        (column(items(&group["latest"]), "id"), group.get("members")),
        (vec![id.as_str()], None)
    );
    assert_contains(&server.get("/groups/fen", "text/html").expect(200).body, "Peat cores");
    assert_contains(
        &server.get("/groups/fen", "text/turtle").expect(200).body,
        "ror.org/04xfq0f34",
    );
    assert_eq!(
        server.get("/search", "application/json").json()["facets"]["group"],
        json!([{"value": "fen", "count": 1}])
    );
    assert_contains(&server.get("/oai?verb=ListSets", "*/*").body, "<setSpec>group:fen</setSpec>");
    let set = server.get("/oai?verb=ListRecords&metadataPrefix=oai_dc&set=group:fen", "*/*").body;
    assert!(set.contains("Peat cores") && !set.contains("Moss"), "{set}");
    assert_eq!(
        server.rows("SELECT ?g { ?r fw:keptBy ?g }"),
        [format!("{}/groups/fen", server.url)]
    );
}

#[test]
fn editors_share_drafts_until_one_leaves_and_records_pass_on() {
    let workspace = with_groups();
    let server = workspace.serve(&[]);
    let [ada, bo] = ["ada", "bo"].map(|name| member(&workspace, &server, name, "bog", "editor"));
    let draft = ada.create("?visibility=hidden", &dataset("a", "Draft", ""));
    assert_eq!(bo.patch(&draft, json!({"title": "Ours"}))["group"], "bog");
    assert_eq!(bo.get("/records?visibility=hidden").json()["total"], 1);
    ada.send("POST", "/records?group=fen", &dataset("b", "Not ours", "")).expect(403);
    workspace.ok(&["group", "member", "bog", "ada", "--remove"]);
    ada.get(&draft).expect(404);

    let own = ada.create("", &dataset("c", "Her own", ""));
    bo.send("DELETE", &own, "").expect(403);
    assert_contains(
        &workspace.ok(&["transfer", "--from-account", "ada", "--to-group", "bog"]).stderr,
        "2 records",
    );
    ada.send("DELETE", &own, "").expect(403);
    bo.patch(&own, json!({"title": "Inherited"}));
    assert_contains(&bo.get(&format!("{own}/audit")).body, "transferred to the group bog");
}

#[test]
fn a_migrated_record_gets_an_owner_who_outlasts_a_reload() {
    let workspace = with_groups();
    let id = load(&workspace, "a", "Migrated", "", &["--source", "old"]);
    let server = workspace.serve(&[]);
    let (ada, curator) = (
        workspace.client(&server, "ada", "contributor"),
        workspace.client(&server, "cy", "curator"),
    );
    curator.send("POST", "/transfers", r#"{"sorce": "old", "to_account": "ada"}"#).expect(400);
    let moved =
        curator.send("POST", "/transfers", r#"{"source": "old", "to_account": "ada"}"#).expect(200);
    assert_eq!(moved.json()["records"], json!([id]));
    load(&workspace, "a", "Migrated again", "", &["--source", "old"]);
    assert_eq!(ada.patch(&format!("/records/{id}"), json!({"keywords": ["peat"]}))["owner"], "ada");
    workspace.ok(&["transfer", &id, "--to-group", "fen"]);
    assert_eq!(found(&workspace, &["--group", "fen"]), 1);
    assert_eq!(Client::nobody(&server).get(&format!("/records/{id}")).json()["group"], "fen");
}

#[test]
fn an_admin_sets_groups_up_over_http() {
    let workspace = with_groups();
    let server = workspace.serve(&[]);
    let admin = workspace.client(&server, "root", "admin");
    admin
        .send("POST", "/groups", r#"{"name": "moor", "title": "<b>Moor</b>", "review": true}"#)
        .expect(201);
    admin.send("POST", "/groups", r#"{"name": "Moor"}"#).expect(409);
    admin.send("POST", "/groups", r#"{"name": "a/b"}"#).expect(400);
    admin.send("POST", "/accounts", r#"{"name": "di", "role": "reader"}"#).expect(204);
    admin
        .send("POST", "/groups/moor/members", r#"{"account": "di", "role": "reviewer"}"#)
        .expect(204);
    assert_eq!(admin.get("/groups/moor").json()["members"][0]["role"], "reviewer");
    for page in [
        "/groups",
        "/groups/moor",
        "/tokens",
        "/account",
        "/transfers",
        "/corrections",
        "/duplicates",
        "/names",
        "/submissions",
    ] {
        let body = admin.send_with("GET", page, &[("accept", "text/html")], "").expect(200).body;
        assert!(body.contains("<h1>") && !body.contains("<b>Moor"), "{page}");
    }
    admin.send("DELETE", "/groups/moor", "").expect(204);
    admin.get("/groups/moor").expect(404);
}
