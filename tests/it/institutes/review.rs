//! A submission's way from its editor to the public.

use serde_json::{Value, json};

use super::reloads::package;
use super::{dataset, found, load, member, with_groups};
use crate::support::{
    Answer, Client, StandIn, assert_contains, column, eventually, items, project, read, text,
};

/// The address of the submission that a write has become.
#[track_caller]
fn submit(editor: &Client<'_>, method: &str, target: &str, body: &str) -> String {
    editor.send(method, target, body).expect(202).header("location").into()
}

#[track_caller]
fn decide(client: &Client<'_>, submission: &str, verdict: &str, status: u16) -> Value {
    client
        .send("POST", &format!("{submission}/{verdict}"), r#"{"comment": "Say which bog."}"#)
        .expect(status)
        .json()
}

#[test]
fn an_edit_is_rejected_mended_and_approved_while_the_old_version_stays_public() {
    let workspace = with_groups();
    let path = format!("/records/{}", load(&workspace, "a", "Peat", "", &["--group", "fen"]));
    let server = workspace.serve(&[]);
    let [editor, reviewer] =
        ["editor", "reviewer"].map(|role| member(&workspace, &server, role, "fen", role));
    let outsider = member(&workspace, &server, "outsider", "bog", "reviewer");

    let first = submit(&editor, "PATCH", &path, r#"{"title": "Cores", "keywords": ["sphagnum"]}"#);
    assert_eq!((workspace.titles(), found(&workspace, &["sphagnum"])), (vec!["Peat".into()], 0));
    let changes = reviewer.get(&first).json()["records"][0]["changes"].clone();
    assert!(
        items(&changes)
            .iter()
            .any(|it| it["before"] == json!(["Peat"]) && it["after"] == json!(["Cores"])),
        "{changes}"
    );
    assert_eq!(
        [&reviewer, &outsider].map(|client| client.get("/submissions").json()["total"].clone()),
        [1, 0]
    );
    assert_contains(
        &reviewer.send_with("GET", "/", &[("accept", "text/html")], "").body,
        ">1<span class=\"unseen\"> waiting",
    );
    decide(&editor, &first, "approve", 403);
    decide(&outsider, &first, "approve", 404);
    decide(&reviewer, &first, "reject", 200);
    assert_eq!(editor.get(&first).json()["comment"], "Say which bog.");
    decide(&reviewer, &first, "approve", 409);

    let second = submit(
        &editor,
        "PATCH",
        &format!("{path}?submission=1"),
        r#"{"title": "Cores of Red Bog"}"#,
    );
    assert_eq!(decide(&reviewer, &second, "approve", 200)["state"], "approved");
    assert_eq!(
        (workspace.titles(), found(&workspace, &["sphagnum"])),
        (vec!["Cores of Red Bog".into()], 1)
    );
    let audit = editor.get(&format!("{path}/audit")).json();
    let trail: Vec<_> = items(&audit)
        .iter()
        .map(|it| format!("{}: {}", text(&it["actor"]), text(&it["action"])))
        .collect();
    for step in [
        "editor: submitted (submission 1)",
        "reviewer: rejected (submission 1)",
        "reviewer: approved (submission 2)",
    ] {
        assert!(trail.iter().any(|own| own == step), "{trail:?}");
    }
}

#[test]
fn a_new_record_waits_as_a_draft_even_if_its_group_is_left_out() {
    let workspace = with_groups();
    let server = workspace.serve(&[]);
    let [editor, reviewer] =
        ["editor", "reviewer"].map(|role| member(&workspace, &server, role, "fen", role));
    let submission =
        submit(&editor, "POST", "/records", &read(&project("examples/plankton.eml.xml")));
    assert_eq!(
        (found(&workspace, &[]), server.rows("SELECT ?s { ?s a dcat:Dataset }").len()),
        (0, 0)
    );
    assert_eq!(server.get("/records", "application/json").json()["total"], 0);
    workspace.ok(&["submission", "approve", "1"]);
    assert_eq!(reviewer.get(&submission).json()["decider"], "command line");
    assert_eq!(found(&workspace, &["--group", "fen", "--kind", "dataset"]), 1);
}

#[test]
fn a_submission_is_not_applied_to_a_record_that_has_changed_since() {
    let workspace = with_groups();
    let path = format!("/records/{}", load(&workspace, "a", "Peat", "", &["--group", "fen"]));
    let server = workspace.serve(&[]);
    let [editor, reviewer] =
        ["editor", "reviewer"].map(|role| member(&workspace, &server, role, "fen", role));
    let stale = submit(&editor, "PATCH", &path, r#"{"title": "Cores"}"#);
    reviewer.patch(&path, json!({"keywords": ["bog"]}));
    assert_contains(
        text(&decide(&reviewer, &stale, "approve", 409)["detail"]),
        "has changed since",
    );
    assert_contains(&workspace.ok(&["submission", "list"]).stdout, "out of date");

    let again = submit(&editor, "PATCH", &format!("{path}?submission=1"), "{}");
    assert_eq!(editor.get(&stale).json()["state"], "withdrawn");
    assert_contains(&workspace.ok(&["submission", "show", "2"]).stdout, "+ Cores");
    decide(&reviewer, &again, "approve", 200);
    let record = editor.get(&path).json();
    assert_eq!((&record["title"], &record["keywords"]), (&json!("Cores"), &json!(["bog"])));
}

#[test]
fn each_kind_of_submission_does_what_was_asked_once_it_is_approved() {
    let workspace = with_groups();
    let path = format!("/records/{}", load(&workspace, "a", "Peat", "", &["--group", "fen"]));
    let server = workspace.serve(&[]);
    let [editor, reviewer] =
        ["editor", "reviewer"].map(|role| member(&workspace, &server, role, "fen", role));
    let (replaced, uploaded) = (dataset("a", "Replaced", ""), dataset("a", "Quagmire", ""));
    let steps: [(&str, String, &str, &[&str]); 7] = [
        ("PUT", path.clone(), &replaced, &["Replaced"]),
        ("POST", "/records".into(), &uploaded, &["Quagmire"]),
        ("POST", format!("{path}/visibility?visibility=hidden"), "", &[]),
        ("POST", format!("{path}/visibility?visibility=public"), "", &["Quagmire"]),
        ("DELETE", path.clone(), "", &[]),
        ("POST", format!("{path}/versions/1/restore"), "", &["Peat"]),
        ("DELETE", format!("{path}?erase=true"), "", &[]),
    ];
    for (method, target, body, titles) in steps {
        let before = workspace.titles();
        let submission = submit(&editor, method, &target, body);
        assert_eq!(workspace.titles(), before, "{method} {target}");
        reviewer.send_with("GET", &submission, &[("accept", "text/html")], "").expect(200);
        decide(&reviewer, &submission, "approve", 200);
        assert_eq!(workspace.titles(), titles, "{method} {target}");
    }
    assert_eq!(workspace.files_holding("Quagmire"), [""; 0]);
}

#[test]
fn a_doi_is_asked_for_and_the_webhook_hears_of_each_step() {
    let (hook, datacite) = (
        StandIn::start(|_| Answer::ok("")),
        StandIn::start(|request| {
            Answer::ok(request.body.replacen(
                r#""attributes":{"#,
                r#""attributes":{"state":"findable","#,
                1,
            ))
        }),
    );
    let mut workspace = with_groups();
    workspace.set("FAIRWEAVE_REVIEW_WEBHOOK", &hook.url);
    for (name, value) in
        [("URL", datacite.url.as_str()), ("PREFIX", "10.5072"), ("USER", "u"), ("PASSWORD", "p")]
    {
        workspace.set(&format!("FAIRWEAVE_DATACITE_{name}"), value);
    }
    let more = "; dct:creator [ foaf:name 'Ada Marsh' ] ; dct:publisher [ foaf:name 'Fen Press' ] ; dct:issued '2020'";
    let path = format!(
        "/records/{}",
        load(&workspace, "a", "Peat", more, &["--group", "fen", "--profile", "basic"])
    );
    let server = workspace.serve(&[]);
    let [editor, reviewer] =
        ["editor", "reviewer"].map(|role| member(&workspace, &server, role, "fen", role));
    editor.send("POST", &format!("{path}/doi/reserve"), "").expect(403);
    let submission = submit(&editor, "POST", &format!("{path}/doi/publish"), "");
    eventually("the first call", || hook.requests().len() == 1);
    assert!(datacite.requests().is_empty());
    decide(&reviewer, &submission, "approve", 200);
    assert_eq!(editor.get(&format!("{path}/doi")).json()["state"], "findable");
    eventually("the second call", || hook.requests().len() == 2);
    let events: Vec<Value> = hook
        .requests()
        .iter()
        .map(|request| serde_json::from_str(&request.body).unwrap())
        .collect();
    assert_eq!(
        (column(&events, "state"), text(&events[1]["uri"])),
        (vec!["pending", "approved"], submission.as_str())
    );
}

#[test]
fn an_editor_reaches_a_public_records_source_file_only_through_the_reviewer() {
    let workspace = with_groups();
    let server = workspace.serve(&[]);
    let editor = member(&workspace, &server, "editor", "fen", "editor");
    let file = dataset("a", "Peat", "") + &dataset("b", "Moss", "");
    let lines = editor.send("POST", "/records?visibility=hidden", &file).expect(201).json();
    let [public, draft] = [0, 1].map(|place| format!("/records/{}", text(&lines[place]["id"])));
    submit(&editor, "POST", &format!("{public}/visibility?visibility=public"), "");
    workspace.ok(&["submission", "approve", "1"]);
    editor.send("POST", "/records", &format!("{file}\n# Unreviewed")).expect(200);
    submit(&editor, "DELETE", &format!("{draft}?erase=true"), "");
    assert_eq!(editor.get(&format!("{public}/source")).expect(200).body, file);
}

#[test]
fn an_editor_has_no_way_to_sync_a_source() {
    let workspace = with_groups();
    let source = "https://example.org/graph";
    load(&workspace, "a", "Peat", "", &["--group", "fen", "--source", source]);
    let server = workspace.serve(&[]);
    let editor = member(&workspace, &server, "editor", "fen", "editor");
    let other = dataset("b", "Moss", "");
    for method in ["PUT", "POST", "DELETE"] {
        editor.send(method, &format!("/store?graph={source}"), &other).expect(403);
    }
    let upload = format!("/records?sync=true&force=true&source={source}&name=a.ttl");
    submit(&editor, "POST", &upload, &other);
    assert_eq!(workspace.titles(), ["Peat"]);
    workspace.ok(&["submission", "approve", "1"]);
    assert_eq!(workspace.titles(), ["Moss", "Peat"]);
}

#[test]
fn an_editors_next_revision_waits_for_the_reviewer_with_the_corrections_in_it() {
    let workspace = with_groups();
    workspace.load(&[&workspace.write("a.xml", package("s.1.1")), "--group", "fen"]);
    workspace.ok(&["edit", "s.1.1", "--set", "title=Diatoms"]);
    let server = workspace.serve(&[]);
    let editor = member(&workspace, &server, "editor", "fen", "editor");
    submit(&editor, "POST", "/records", &package("s.1.2"));
    assert_eq!(workspace.titles(), ["Diatoms"]);
    workspace.ok(&["submission", "approve", "1"]);
    assert_eq!(workspace.titles(), ["Diatoms", "Diatoms"]);
}
