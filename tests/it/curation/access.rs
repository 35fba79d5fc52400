//! Who may do what.

use serde_json::json;

use super::{dataset, routes};
use crate::support::rdf::turtle;
use crate::support::{Client, Workspace, assert_contains, assert_no_faults, text};

const CALLERS: [&str; 6] = ["nobody", "reader", "stranger", "owner", "curator", "admin"];

/// The first of the callers who may use a route. A GET that is not listed is open; any other route must be listed.
fn first_allowed(method: &str, path: &str) -> &'static str {
    match (method, path) {
        (_, "/tokens" | "/tokens/{name}" | "/tokens/{name}/revoke") | ("POST", "/profiles") => {
            "admin"
        }
        ("POST" | "DELETE", _) if path.starts_with("/groups") || path == "/accounts" => "admin",
        ("POST" | "DELETE", _) if path.starts_with("/vocabularies") => "admin",
        _ if ["/account", "/submissions"].iter().any(|start| path.starts_with(start)) => "reader",
        _ if ["/transfers", "/corrections", "/duplicates", "/names"]
            .iter()
            .any(|start| path.starts_with(start)) =>
        {
            "curator"
        }
        ("POST", "/records/{id}/merge" | "/records/{id}/unmerge") => "curator",
        ("PUT" | "POST" | "DELETE", "/store" | "/store/{path}") => "curator",
        _ if path.starts_with("/records/{id}/doi") => "curator",
        ("GET", "/records/{id}/audit") | (_, "/records/{id}/edit") => "owner",
        (_, "/new" | "/new/{name}") => "stranger",
        ("GET", "/harvests") => "curator",
        ("GET", _) | ("POST", "/sparql" | "/oai" | "/csw" | "/validate" | "/login") => "nobody",
        ("POST", "/logout") => "reader",
        ("POST", "/records" | "/records/visibility") => "stranger",
        ("PUT" | "PATCH" | "DELETE", "/records/{id}") => "owner",
        (
            "POST",
            "/records/{id}/remove"
            | "/records/{id}/visibility"
            | "/records/{id}/versions/{version}/restore",
        ) => "owner",
        _ => panic!("say who may use {method} {path}"),
    }
}

#[test]
fn every_route_answers_each_role_as_it_should() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let client = |name| match name {
        "nobody" => Client::nobody(&server),
        "stranger" | "owner" => workspace.client(&server, name, "contributor"),
        role => workspace.client(&server, role, role),
    };
    let clients = CALLERS.map(client);
    let form = format!("token={}", workspace.token("visitor", "reader"));
    let sequence = || server.get("/health", "*/*").json()["sequence"].clone();
    let (mut faults, mut count) = (Vec::new(), 0);
    let mut new_record = || {
        count += 1;
        let body = dataset(&format!("d{count}"), "Peat cores", "");
        (clients[3].create("", &body).replace("/records/", ""), body)
    };
    let (mut id, mut body) = new_record();
    for (method, path, _) in routes(&server) {
        let first = CALLERS.iter().position(|name| *name == first_allowed(&method, &path)).unwrap();
        for (place, client) in clients.iter().enumerate() {
            let filled = [
                ("{id}", id.as_str()),
                ("{version}", "1"),
                ("{name}", "x"),
                ("{path}", "g"),
                ("{term}", "x"),
                ("{file}", "x"),
                ("{number}", "1"),
                ("{token}", "x"),
            ];
            let target = filled
                .iter()
                .fold(path.clone(), |target, (name, value)| target.replace(name, value));
            let own = dataset(&format!("by-{}-{method}-{}", CALLERS[place], path.len()), "Own", "");
            let sent = match (method.as_str(), path.as_str()) {
                ("GET" | "DELETE", _) => "",
                (_, "/login") => &form,
                ("PATCH", _) => r#"{"title": "Patched"}"#,
                (_, "/records/{id}") => &body,
                _ => &own,
            };
            let before = sequence();
            let status = client
                .send_with(
                    &method,
                    &target,
                    &[("content-type", "application/x-www-form-urlencoded")],
                    sent,
                )
                .status;
            let is_right = match place {
                _ if place >= first => ![401, 403, 405].contains(&status) && status < 500,
                0 => status == 401 && sequence() == before,
                _ => status == 403 && sequence() == before,
            };
            faults.extend(
                (!is_right).then(|| format!("{method} {path} as {}: {status}", CALLERS[place])),
            );
            if sequence() != before {
                (id, body) = new_record();
            }
        }
    }
    assert_no_faults(&faults);
}

#[test]
fn tokens_are_stored_hashed_and_can_be_revoked() {
    let workspace = Workspace::new();
    let token = workspace.token("ada", "contributor");
    assert_contains(
        &workspace.run(&["token", "create", "ada", "--role", "admin"]).expect_status(2).stderr,
        "revoke that first",
    );
    let listed = workspace.ok(&["token", "list"]).stdout;
    assert!(
        listed.contains("ada")
            && !listed.contains(&token)
            && workspace.files_holding(&token).is_empty()
    );

    let server = workspace.serve(&[]);
    let ada = Client { server: &server, authorization: Some(format!("Bearer {token}")) };
    let path = ada.create("", &dataset("a", "Peat cores", ""));
    workspace.ok(&["token", "revoke", "ada"]);
    assert_contains(ada.send("DELETE", &path, "").expect(401).header("www-authenticate"), "Bearer");
    workspace.client(&server, "ada", "contributor").send("DELETE", &path, "").expect(204);
}

#[test]
fn a_browser_session_needs_its_csrf_value() {
    let workspace = Workspace::new();
    let (token, server) = (workspace.token("ada", "contributor"), workspace.serve(&[]));
    let form = ("content-type", "application/x-www-form-urlencoded");
    server.send("POST", "/login", &[form], "token=wrong").expect(401);
    server
        .send(
            "POST",
            "/login",
            &[form, ("sec-fetch-site", "cross-site")],
            &format!("token={token}"),
        )
        .expect(403);
    let signed_in = server
        .send("POST", "/login?next=//example.org", &[form], &format!("token={token}"))
        .expect(303);
    let set = signed_in.header("set-cookie");
    assert!(set.contains("HttpOnly") && set.contains("SameSite") && !set.contains(&token), "{set}");
    assert_eq!(signed_in.header("location"), "/");

    let cookie = ("cookie", set.split(';').next().unwrap());
    let page = server.send("GET", "/", &[cookie, ("accept", "text/html")], "");
    assert_contains(page.header("cache-control"), "private");
    let csrf = page.body.split("name=\"csrf\" value=\"").nth(1).unwrap().split('"').next().unwrap();
    let post = |csrf| {
        server
            .send(
                "POST",
                "/records",
                &[cookie, ("x-csrf-token", csrf)],
                &dataset("a", "Peat cores", ""),
            )
            .status
    };
    assert_eq!([post("wrong"), post(csrf)], [403, 201]);
    server.send("POST", "/logout", &[cookie, form], &format!("csrf={csrf}")).expect(303);
    assert_eq!(post(csrf), 401);
}

#[test]
fn a_form_without_a_session_is_held_only_if_it_is_from_our_own_page() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let send = |site| {
        let form = ("content-type", "application/x-www-form-urlencoded");
        let headers = [form, ("accept", "text/html"), ("sec-fetch-site", site)];
        server
            .send("POST", "/new/basic", &headers, "v.0.0=%22%3E%3Cb%3EPeat&save=draft")
            .expect(401)
            .body
    };
    assert_contains(&send("same-origin"), "v.0.0=%22%3E%3Cb%3EPeat&amp;save=draft");
    assert!(!send("cross-site").contains("Peat"));
    assert_eq!(server.get("/records", "application/json").json()["total"], 0);
}

#[test]
fn a_contributor_cannot_change_what_is_not_theirs() {
    let workspace = Workspace::new();
    let theirs = ":a a dcat:Dataset ; dct:title 'Peat cores' ; dct:identifier '10.5072/peat' ; dct:creator :ada ;
        dcat:distribution :file . :file a dcat:Distribution ; dct:title 'Cores' . :ada a foaf:Person ; foaf:name 'Ada Marsh' .";
    let id = text(&workspace.load(&[&workspace.turtle("a.ttl", theirs)])[0]["id"]).to_owned();
    let server = workspace.serve(&[]);
    let mallory = workspace.client(&server, "mallory", "contributor");
    let (uri, graph) = (format!("{}/id/{id}", server.url), format!("{}/records/{id}", server.url));
    for body in [
        ":a a dcat:Dataset ; dct:title 'Forged' .",
        ":b a dcat:Dataset ; dct:title 'Forged' ; dct:identifier 'https://doi.org/10.5072/PEAT' .",
        ":b a dcat:Dataset ; dct:title 'Forged' ; owl:sameAs :a .",
        ":b a dcat:Dataset ; dct:title 'Fine' . :a a dcat:Dataset ; dct:title 'Forged' .",
        ":file a dcat:Dataset ; dct:title 'Forged' .",
        ":ada a dcat:Dataset ; dct:title 'Forged' .",
        &format!("<{uri}> a dcat:Dataset ; dct:title 'Forged' ."),
        &format!("<{uri}#part> a dcat:Dataset ; dct:title 'Forged' ."),
    ] {
        assert_eq!(mallory.send("POST", "/records", &turtle(body)).status, 403, "{body}");
    }
    mallory
        .send(
            "POST",
            "/records",
            &turtle(":a dct:title 'Forged' . :ada a foaf:Person ; foaf:name 'Forged' ."),
        )
        .expect(422);

    let sly = format!(
        "<{graph}> {{ :b a dcat:Dataset ; dct:title 'Mine' ; dct:creator :ada ; dct:relation :a, :file .
         :ada a foaf:Person ; foaf:name 'Forged' . :a dct:title 'Forged' . :file dct:title 'Forged' . <{uri}> dct:title 'Forged' . }}"
    );
    let own = mallory.create("", &turtle(&sly));
    assert_eq!(mallory.get(&own).json()["creators"][0]["name"], "Forged");
    let forged = "SELECT DISTINCT ?g { GRAPH ?g { ?s ?p 'Forged' } }";
    assert_eq!(server.rows(forged), [format!("{}{own}", server.url)]);
    assert!(
        server
            .rows(&format!(
                "SELECT ?s {{ ?s ?p 'Forged' FILTER (!STRSTARTS(STR(?s), '{}#')) }}",
                own.replace("/records", &format!("{}/id", server.url))
            ))
            .is_empty()
    );
    assert!(!workspace.show("https://example.org/ada").to_string().contains("Forged"));
    assert_eq!(mallory.get(&graph).json()["version"], 1);
    mallory
        .send(
            "PATCH",
            &own,
            &json!({"fields": {"dataset.dct-identifier": "10.5072/peat"}}).to_string(),
        )
        .expect(403);
}

#[test]
fn a_load_under_a_contributors_identifier_is_not_theirs() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let early = workspace.client(&server, "early", "contributor");
    let path = early.create("", &dataset("a", "Claimed first", ""));
    workspace.load(&[&workspace.write("a.ttl", dataset("a", "The real one", ""))]);
    early.send("DELETE", &path, "").expect(403);
}
