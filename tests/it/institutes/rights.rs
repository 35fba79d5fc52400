//! Every way to write, as each kind of account, against each kind of record.

use serde_json::json;

use super::{dataset, load, member, with_groups};
use crate::support::{Client, Server, Workspace, assert_no_faults, encode, text};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Outcome {
    Done,
    Submitted,
    Refused,
}

/// `owner` is in no group. `editor` and `reviewer` are of fen, and `colleague` is an editor of bog.
const ACCOUNTS: [&str; 8] =
    ["nobody", "reader", "stranger", "owner", "editor", "reviewer", "colleague", "curator"];
/// Whose each is, and whether it is public.
const RECORDS: [(&str, bool); 7] = [
    ("loaded", true),
    ("owner", true),
    ("owner", false),
    ("fen", true),
    ("fen", false),
    ("bog", true),
    ("bog", false),
];
/// The method, the route, the body, and whether it is for curators alone.
const WRITES: [(&str, &str, &str, bool); 16] = [
    ("POST", "/records", "{file}", false),
    ("PUT", "/records/{id}", "{file}", false),
    ("PATCH", "/records/{id}", r#"{"title": "Changed"}"#, false),
    ("POST", "/records/{id}/edit", "{form}", false),
    ("POST", "/records/{id}/versions/1/restore", "", false),
    ("POST", "/records/{id}/visibility", "visibility={other}", false),
    ("POST", "/records/visibility", "id={id}&visibility={other}", false),
    ("DELETE", "/records/{id}", "", false),
    ("DELETE", "/records/{id}?erase=true", "", false),
    ("POST", "/records/{id}/remove", "", false),
    ("PUT", "/store/{name}", "{file}", true),
    ("POST", "/store", "{file}", true),
    ("POST", "/sparql", "update={update}", true),
    ("POST", "/corrections", "id={id}&set=title%3DChanged", true),
    ("POST", "/transfers", "id={id}&to_account=reader", true),
    ("POST", "/records/{kept}/merge", "duplicate={id}", true),
];
const COMMANDS: [&[&str]; 9] = [
    &["load", "{path}"],
    &["edit", "{id}", "--set", "title=Changed"],
    &["update", "{sparql}"],
    &["history", "{id}", "--restore", "1"],
    &["{switch}", "{id}"],
    &["remove", "{id}"],
    &["remove", "{id}", "--erase"],
    &["transfer", "{id}", "--to-account", "reader"],
    &["merge", "{kept}", "{id}"],
];

fn expected(
    account: &str,
    (whose, is_public): (&str, bool),
    route: &str,
    is_for_curators: bool,
) -> Outcome {
    let is_noticed = is_public || route.ends_with("visibility");
    match (account, whose) {
        _ if route.contains("merge") && !is_public => Outcome::Refused,
        ("curator", _) => Outcome::Done,
        _ if is_for_curators => Outcome::Refused,
        ("editor", "fen") if is_noticed => Outcome::Submitted,
        ("owner", "owner") | ("editor" | "reviewer", "fen") | ("colleague", "bog") => Outcome::Done,
        _ => Outcome::Refused,
    }
}

/// A record in its second version.
struct Subject {
    name: String,
    id: String,
    is_public: bool,
}

struct Catalogue<'a> {
    workspace: &'a Workspace,
    clients: Vec<Client<'a>>,
    kept: String,
    made: usize,
}

impl<'a> Catalogue<'a> {
    fn new(workspace: &'a Workspace, server: &'a Server) -> Self {
        let client = |name| match name {
            "nobody" => Client::nobody(server),
            "stranger" | "owner" => workspace.client(server, name, "contributor"),
            "editor" | "reviewer" => member(workspace, server, name, "fen", name),
            "colleague" => member(workspace, server, name, "bog", "editor"),
            role => workspace.client(server, role, role),
        };
        Self {
            workspace,
            clients: ACCOUNTS.map(client).into(),
            kept: load(workspace, "kept", "Kept", "", &[]),
            made: 0,
        }
    }

    fn client(&self, name: &str) -> &Client<'a> {
        &self.clients[ACCOUNTS.iter().position(|own| *own == name).unwrap()]
    }

    fn make(&mut self, (whose, is_public): (&str, bool)) -> Subject {
        self.made += 1;
        let (name, query) =
            (format!("d{}", self.made), if is_public { "" } else { "?visibility=hidden" });
        let maker = self.client(
            [("loaded", "curator"), ("fen", "reviewer"), ("bog", "colleague")]
                .iter()
                .find(|it| it.0 == whose)
                .map_or(whose, |it| it.1),
        );
        let id = match whose {
            "loaded" => {
                text(&maker.send("POST", "/store", &dataset(&name, "First", "")).json()[0]["id"])
                    .to_owned()
            }
            _ => maker.create(query, &dataset(&name, "First", "")).replace("/records/", ""),
        };
        maker.patch(&format!("/records/{id}"), json!({"title": "Second"}));
        Subject { name, id, is_public }
    }

    /// What the public sees of a record, and what a curator does.
    fn state(&self, subject: &Subject) -> [String; 2] {
        ["nobody", "curator"].map(|name| {
            let reply = self.client(name).get(&format!("/records/{}", subject.id));
            let view = reply.json();
            json!([reply.status, view["version"], view["title"], view["owner"]]).to_string()
        })
    }

    fn fill(&self, template: &str, Subject { name, id, is_public }: &Subject) -> String {
        let sparql =
            format!("INSERT DATA {{ <https://example.org/{name}> dcat:keyword 'changed' }}");
        let value = |key| match key {
            "{file}" => dataset(name, "Changed", ""),
            "{path}" => self.workspace.write("changed.ttl", dataset(name, "Changed", "")),
            "{form}" => self.changed_form(id),
            "{other}" => if *is_public { "hidden" } else { "public" }.into(),
            "{switch}" => if *is_public { "hide" } else { "publish" }.into(),
            "{update}" => encode(&sparql),
            "{sparql}" => sparql.clone(),
            "{kept}" => self.kept.clone(),
            "{name}" => name.clone(),
            _ => id.clone(),
        };
        let keys = [
            "{file}", "{path}", "{form}", "{other}", "{switch}", "{update}", "{sparql}", "{kept}",
            "{name}", "{id}",
        ];
        keys.into_iter()
            .filter(|key| template.contains(key))
            .fold(template.into(), |text, key| text.replace(key, &value(key)))
    }

    fn changed_form(&self, id: &str) -> String {
        let page = self.client("curator").get(&format!("/records/{id}/edit")).expect(200).body;
        let title = regex::Regex::new(r#"name="(v\.[0-9.]+)"[^>]*(value="|>\n?)Second"#).unwrap();
        format!("{}=Changed&insist=save", &title.captures(&page).unwrap()[1])
    }
}

#[test]
fn every_write_is_done_submitted_or_refused_as_the_rule_says() {
    let workspace = with_groups();
    let server = workspace.serve(&[]);
    let (mut catalogue, mut faults) = (Catalogue::new(&workspace, &server), Vec::new());
    for record in RECORDS {
        let mut subject = catalogue.make(record);
        for (account, (method, route, body, is_for_curators)) in
            ACCOUNTS.into_iter().flat_map(|name| WRITES.map(|write| (name, write)))
        {
            let (before, form) = (
                catalogue.state(&subject),
                [("content-type", "application/x-www-form-urlencoded")],
            );
            let reply = catalogue.client(account).send_with(
                method,
                &catalogue.fill(route, &subject),
                &form,
                &catalogue.fill(body, &subject),
            );
            let has_changed = catalogue.state(&subject) != before;
            let outcome = match (reply.status, has_changed) {
                (202, false) if reply.header("location").contains("/submissions/") => {
                    Some(Outcome::Submitted)
                }
                (200 | 201 | 204 | 303, true) => Some(Outcome::Done),
                (401 | 403 | 404 | 409, false) => Some(Outcome::Refused),
                _ => None,
            };
            let wanted = expected(account, record, route, is_for_curators);
            if outcome != Some(wanted) {
                faults.push(format!("{method} {route} as {account} on {record:?}: {} and changed: {has_changed}, not {wanted:?}", reply.status));
            }
            // An editor's work on a draft must not reach the public either.
            if account == "editor" && catalogue.state(&subject)[0] != before[0] {
                faults.push(format!("{method} {route} on {record:?} has passed the reviewer"));
            }
            if has_changed {
                subject = catalogue.make(record);
            }
        }
    }
    assert_no_faults(&faults);
}

#[test]
fn the_operators_commands_reach_every_record_at_once() {
    let workspace = with_groups();
    let server = workspace.serve(&[]);
    let (mut catalogue, mut faults) = (Catalogue::new(&workspace, &server), Vec::new());
    for (record, command) in
        RECORDS.into_iter().flat_map(|record| COMMANDS.map(|command| (record, command)))
    {
        let subject = catalogue.make(record);
        let (before, words) = (
            catalogue.state(&subject),
            command.iter().map(|word| catalogue.fill(word, &subject)).collect::<Vec<_>>(),
        );
        let run = workspace.run(&words.iter().map(String::as_str).collect::<Vec<_>>());
        let is_done = expected("curator", record, command[0], false) == Outcome::Done;
        if (run.status == 0, catalogue.state(&subject) != before) != (is_done, is_done) {
            faults.push(format!("{command:?} on {record:?}: {}", run.stderr));
        }
    }
    assert_no_faults(&faults);
    assert_eq!(catalogue.client("curator").get("/submissions").json()["total"], 0);
}
