//! Tokens, sessions, and a real identity provider.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::json;

use super::with_groups;
use crate::support::{
    Client, Workspace, assert_contains, column, eventually, items, project, python, require, text,
};

#[test]
fn a_person_makes_and_revokes_tokens_that_expire() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let ada = workspace.client(&server, "ada", "contributor");
    let make = |by: &Client<'_>, label, expires| {
        let made = by
            .send(
                "POST",
                "/account/tokens",
                &json!({"label": label, "expires": expires}).to_string(),
            )
            .expect(201)
            .json();
        (
            Client {
                server: &server,
                authorization: Some(format!("Bearer {}", text(&made["token"]))),
            },
            made,
        )
    };
    let ((nightly, made), (brief, _)) = (make(&ada, "nightly", "30d"), make(&ada, "brief", "2s"));
    assert_eq!(make(&nightly, "heir", "never").1["expires"], made["expires"]);
    ada.send("POST", "/account/tokens", r#"{"label": "x", "expires": "1999-01-01"}"#).expect(400);
    assert_eq!(nightly.get("/account").json()["name"], "ada");
    assert!(column(items(&ada.get("/account").json()["tokens"]), "label").contains(&"heir"));
    ada.send("DELETE", "/account/tokens/nightly", "").expect(204);
    nightly.get("/account").expect(401);
    eventually("the expiry", || brief.get("/account").status == 401);
    ada.get("/account").expect(200);
}

#[test]
fn a_session_survives_a_restart_and_only_its_hash_is_stored() {
    let workspace = Workspace::new();
    let (token, server) = (workspace.token("ada", "contributor"), workspace.serve(&[]));
    let form = [("content-type", "application/x-www-form-urlencoded")];
    let signed_in = server.send("POST", "/login", &form, &format!("token={token}")).expect(303);
    let cookie = signed_in.header("set-cookie").split(';').next().unwrap();
    drop(server);
    let server = workspace.serve(&[]);
    assert_eq!(server.send("GET", "/account", &[("cookie", cookie)], "").json()["name"], "ada");
    assert!(workspace.files_holding(cookie.split_once('=').unwrap().1).is_empty());
    workspace.ok(&["token", "revoke", "ada"]);
    server.send("GET", "/account", &[("cookie", cookie)], "").expect(401);
}

#[test]
fn chromium_signs_in_at_a_provider_and_takes_a_draft_through_rejection_to_approval() {
    require(&["chromium"]);
    let mut provider = Command::new(project("scripts/identity-provider"));
    let mut provider = provider.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut said = BufReader::new(provider.stdout.take().unwrap()).lines().map_while(Result::ok);
    let issuer = said.find(|line| line.starts_with("http://")).unwrap();
    let mut workspace = with_groups();
    workspace.token("eve", "admin");
    workspace.set("FAIRWEAVE_OIDC_CLIENT_SECRET", "a secret of the tests");
    let grant = |value, role| {
        format!(
            "[[oidc.grants]]\nclaim = 'groups'\nvalue = '{value}'\ngroup = 'fen'\ngroup-role = '{role}'\n"
        )
    };
    let settings = format!(
        "[oidc]\nissuer = '{issuer}'\nclient-id = 'catalogue'\nscopes = 'profile groups'\nlabel = 'Fen ID'\n"
    );
    workspace.write(
        "fairweave.toml",
        settings + &grant("fen-staff", "editor") + &grant("fen-leads", "reviewer"),
    );
    let server = workspace.serve(&[]);
    // The provider ends when this pipe does.
    let mut callbacks = provider.stdin.take().unwrap();
    writeln!(callbacks, "{}/login/oidc/callback", server.url).unwrap();
    said.find(|line| line == "ready").unwrap();

    server.get("/login/oidc/callback?code=x&state=y", "*/*").expect(401);
    assert_contains(
        server.get("/login/oidc", "*/*").expect(303).header("location"),
        "code_challenge_method=S256",
    );
    python(&[&project("tests/python/browser/reviewing.py"), &server.url, &issuer]);
    assert_eq!(workspace.titles(), ["Peat cores of Red Bog"]);
    let accounts = workspace.ok(&["account", "list", "--json"]).json_lines();
    assert_eq!(column(&accounts, "name"), ["ada", "bo", "eve", "eve-2"]);
    assert_eq!(column(&accounts, "role"), ["reader", "reader", "admin", "reader"]);
    drop(callbacks);
    provider.wait().unwrap();
}
