//! DOIs, against a stand-in that keeps DataCite's documented rules.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use crate::support::{
    Answer, Request, StandIn, Workspace, assert_contains, eventually, items, project, read, text,
};

const PASSWORD: &str = "s3cret-word";

#[derive(Default)]
pub struct Registry {
    pub dois: BTreeMap<String, Value>,
    /// How many of the next calls are carried out, but lose their answer; and how many are turned away.
    answers_to_lose: u32,
    calls_to_throttle: u32,
}

impl Registry {
    fn answer(&mut self, request: &Request) -> Answer {
        let refuse = |status, title: &str| {
            Answer::Whole(status, "", json!({"errors": [{"title": title}]}).to_string())
        };
        if self.calls_to_throttle > 0 {
            self.calls_to_throttle -= 1;
            return Answer::Whole(429, "", String::new());
        }
        let (doi, body) = (
            request.target.trim_start_matches("/dois/"),
            serde_json::from_str::<Value>(&request.body).unwrap_or_default(),
        );
        // This is TEST.REPO and the password.
        if request.header("authorization") != "Basic VEVTVC5SRVBPOnMzY3JldC13b3Jk" {
            return refuse(401, "Bad credentials.");
        } else if request.method != "PUT"
            || request.header("content-type") != "application/vnd.api+json"
            || body["data"]["type"] != "dois"
        {
            return refuse(400, "Bad request.");
        } else if !doi.starts_with("10.99999/") {
            return refuse(403, "You are not authorized to access this resource.");
        }
        let mut record = self.dois.get(doi).cloned().unwrap_or(json!({"state": "draft"}));
        body["data"]["attributes"]
            .as_object()
            .unwrap()
            .iter()
            .for_each(|(name, value)| record[name] = value.clone());
        match (record["event"].take().as_str(), text(&record["state"])) {
            (Some("publish"), _) => record["state"] = "findable".into(),
            (Some("register"), "draft") | (Some("hide"), "findable") => {
                record["state"] = "registered".into()
            }
            _ => {}
        }
        let needed = [
            "/url",
            "/creators/0/name",
            "/titles/0/title",
            "/publisher",
            "/publicationYear",
            "/types/resourceTypeGeneral",
        ];
        if let Some(missing) = needed.iter().find(|path| {
            record["state"] != "draft" && record.pointer(path).is_none_or(Value::is_null)
        }) {
            return refuse(422, &format!("{missing} can't be blank"));
        }
        let is_long = |rights: &Value| {
            rights["rights"].as_str().is_some_and(|text| text.chars().count() > 2000)
        };
        if items(&record["rightsList"]).iter().any(is_long) {
            return refuse(422, "rights is too long (maximum is 2000 characters)");
        }
        self.dois.insert(doi.into(), record.clone());
        if self.answers_to_lose > 0 {
            self.answers_to_lose -= 1;
            return Answer::Dropped;
        }
        Answer::ok(json!({"data": {"id": doi, "type": "dois", "attributes": record}}))
    }
}

pub fn connect(workspace: &mut Workspace) -> (StandIn, Arc<Mutex<Registry>>) {
    let registry = Arc::<Mutex<Registry>>::default();
    let shared = Arc::clone(&registry);
    let stand_in = StandIn::start(move |request| shared.lock().unwrap().answer(request));
    for (name, value) in [
        ("URL", stand_in.url.as_str()),
        ("PREFIX", "10.99999"),
        ("USER", "TEST.REPO"),
        ("PASSWORD", PASSWORD),
    ] {
        workspace.set(&format!("FAIRWEAVE_DATACITE_{name}"), value);
    }
    (stand_in, registry)
}

fn load(workspace: &Workspace, change: (&str, &str)) -> String {
    let file =
        read(&project("tests/fixtures/complete/lifewatch-dataset.xml")).replace(change.0, change.1);
    text(&workspace.load(&[&workspace.write("a.xml", file)])[0]["id"]).to_owned()
}

#[test]
fn a_doi_follows_its_record_to_the_tombstone() {
    let mut workspace = Workspace::new();
    let id = load(&workspace, ("", ""));
    assert_contains(
        &workspace.run(&["doi", "publish", &id]).expect_status(2).stderr,
        "FAIRWEAVE_DATACITE_URL",
    );
    let (stand_in, registry) = connect(&mut workspace);
    let doi = format!("10.99999/{id}");
    let registered = |key: &str| registry.lock().unwrap().dois[&doi][key].clone();

    let preview = workspace.ok(&["doi", "publish", &id, "--dry-run"]).stdout;
    assert!(
        preview.contains("\"event\": \"publish\"")
            && !preview.contains(PASSWORD)
            && stand_in.requests().is_empty()
    );
    assert_eq!(workspace.ok(&["doi", "reserve", &id]).stdout, format!("{doi} draft\n"));
    assert!(!workspace.ok(&["export"]).stdout.contains(&doi));
    assert_eq!(workspace.ok(&["doi", "publish", &id]).stdout, format!("{doi} findable\n"));
    assert_eq!(workspace.show(&doi)["identifiers"][0], format!("https://doi.org/{doi}"));

    load(&workspace, ("Phytoplankton of", "Algae of"));
    workspace.ok(&["doi", "sync"]);
    assert_contains(&registered("titles").to_string(), "Algae of");

    let server = workspace.serve(&["--base-url", "https://data.example.org"]);
    workspace.ok(&["hide", &id]);
    eventually("hiding the DOI", || registered("state") == "registered");
    assert!(!registry.lock().unwrap().dois[&doi].to_string().contains("Algae"));
    workspace.ok(&["publish", &id]);
    eventually("publishing the DOI again", || registered("state") == "findable");
    workspace.ok(&["remove", &id]);
    eventually("withdrawing the DOI", || registered("state") == "registered");
    server
        .get(text(&registered("url")).trim_start_matches("https://data.example.org"), "text/html")
        .expect(410);
    assert!(workspace.files_holding(PASSWORD).is_empty());
}

#[test]
fn only_a_public_conforming_record_without_a_doi_gets_one() {
    let mut workspace = Workspace::new();
    let (stand_in, _) = connect(&mut workspace);
    let refusal = |id: &str| workspace.run(&["doi", "publish", id]).expect_status(2).stderr;
    assert_contains(
        &refusal(&load(&workspace, ("i.venturelle@example.org", ""))),
        "does not conform",
    );
    assert_contains(
        &refusal(&load(
            &workspace,
            (
                "<shortName>",
                "<alternateIdentifier>doi:10.5555/old</alternateIdentifier><shortName>",
            ),
        )),
        "DOI already",
    );
    let id = load(&workspace, ("", ""));
    workspace.ok(&["hide", &id]);
    assert_contains(&refusal(&id), "hidden");
    assert!(stand_in.requests().is_empty());

    workspace.ok(&["publish", &id]);
    workspace.ok(&["doi", "reserve", &id]);
    assert_contains(
        &refusal(&load(&workspace, ("i.venturelle@example.org", ""))),
        "does not conform",
    );
}

#[test]
fn lost_answers_and_repeated_calls_make_one_doi() {
    let mut workspace = Workspace::new();
    let (_stand_in, registry) = connect(&mut workspace);
    let id = load(&workspace, ("", ""));
    registry.lock().unwrap().answers_to_lose = 5;
    assert_contains(
        &workspace.run(&["doi", "publish", &id]).expect_status(2).stderr,
        "can be repeated",
    );
    registry.lock().unwrap().calls_to_throttle = 1;
    let server = workspace.serve(&[]);
    let curator = workspace.client(&server, "cleo", "curator");
    for _ in 0..2 {
        assert_eq!(
            curator.send("POST", &format!("/records/{id}/doi/publish"), "").expect(200).json()["state"],
            "findable"
        );
    }
    assert_eq!(registry.lock().unwrap().dois.len(), 1);

    workspace.set("FAIRWEAVE_DATACITE_PASSWORD", "wrong-word");
    let said = workspace.run(&["doi", "sync", &id]).expect_status(2).stderr;
    assert!(said.contains("401") && !said.contains("wrong-word"), "{said}");
}

#[test]
fn a_refused_doi_and_one_of_another_service_give_way_to_the_right_one() {
    let mut workspace = Workspace::new();
    let (_test, _) = connect(&mut workspace);
    let id = load(&workspace, ("", ""));
    workspace.set("FAIRWEAVE_DATACITE_PREFIX", "10.5072");
    assert_contains(&workspace.run(&["doi", "publish", &id]).expect_status(2).stderr, "403");
    assert_contains(&workspace.ok(&["doi", "status", &id]).stdout, "has no DOI");
    workspace.set("FAIRWEAVE_DATACITE_PREFIX", "10.99999");
    workspace.ok(&["doi", "publish", &id]);

    let (real, registry) = connect(&mut workspace);
    assert_contains(&workspace.run(&["doi", "sync", &id]).expect_status(2).stderr, "was made at");
    workspace.ok(&["doi", "publish", &id]);
    let status = workspace.ok(&["doi", "status", &id, "--json"]).json_lines().remove(0);
    assert_eq!((text(&status["service"]), &status["in_sync"]), (real.url.as_str(), &json!(true)));
    assert_eq!(registry.lock().unwrap().dois[text(&status["doi"])]["state"], "findable");
}

#[test]
fn a_local_address_is_warned_of_and_follows_the_base_url() {
    let mut workspace = Workspace::new();
    let (stand_in, registry) = connect(&mut workspace);
    let terms = format!(
        "<intellectualRights><para>{}</para></intellectualRights><distribution>",
        "Ask first. ".repeat(300)
    );
    let file = read(&project("tests/fixtures/complete/lifewatch-dataset.xml"));
    let file =
        regex::Regex::new("(?s)<(intellectualRights|licensed)>.*</(intellectualRights|licensed)>")
            .unwrap()
            .replace(&file, "");
    let file = workspace.write("a.xml", file.replacen("<distribution>", &terms, 1));
    let id = text(&workspace.load(&[&file, "--profile", "basic"])[0]["id"]).to_owned();
    assert_contains(&workspace.ok(&["doi", "publish", &id]).stderr, "a local address");
    let registered =
        |key: &str| registry.lock().unwrap().dois[&format!("10.99999/{id}")][key].clone();
    assert_eq!(text(&registered("rightsList")[0]["rights"]).chars().count(), 2000);

    assert_eq!(
        workspace
            .ok(&["doi", "sync", "--base-url", "https://data.example.org"])
            .stderr
            .matches("warning")
            .count(),
        0
    );
    assert_eq!(registered("url"), format!("https://data.example.org/id/{id}"));
    assert_contains(&workspace.ok(&["doi", "sync"]).stderr, "up to date");
    assert_eq!(stand_in.requests().len(), 2);
}

#[test]
fn a_limit_on_requests_is_waited_out() {
    let mut workspace = Workspace::new();
    let (stand_in, registry) = connect(&mut workspace);
    let id = load(&workspace, ("", ""));
    registry.lock().unwrap().calls_to_throttle = 5;
    workspace.ok(&["doi", "publish", &id]);
    assert_eq!(stand_in.requests().len(), 6);
}
