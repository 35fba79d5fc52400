//! The forms of every profile, sent as a browser would.

use regex::Regex;
use serde_json::Value;

use crate::support::{
    Client, Reply, Workspace, assert_contains, assert_no_faults, items, project, shared, text,
};

type Inputs = Vec<(String, String)>;

/// The name and the value of each input of a record's form.
pub fn inputs(page: &str) -> Inputs {
    let form = page.split_once("<form id=\"record\"").unwrap_or_else(|| panic!("{page}")).1;
    let control = r#"(?s)<input [^>]*?name="([^"]+)"[^>]*?value="([^"]*)"|<textarea [^>]*?name="([^"]+)"[^>]*>\n(.*?)</textarea>|<select [^>]*?name="([^"]+)"(.*?)</select>"#;
    let selected = Regex::new(r#"value="([^"]*)" selected"#).unwrap();
    let read = |found: regex::Captures<'_>| {
        let [name, mut value] = found.extract().1;
        if found.get(5).is_some() {
            value = selected.captures(value).map_or("", |option| option.extract::<1>().1[0]);
        }
        (name.to_owned(), htmlize::unescape(value).replace("\r\n", "\n").replace('\n', "\r\n"))
    };
    Regex::new(control).unwrap().captures_iter(form).map(read).collect()
}

pub fn send(client: &Client<'_>, path: &str, inputs: &Inputs, button: (&str, &str)) -> Reply {
    let body = form_urlencoded::Serializer::new(String::new())
        .extend_pairs(inputs)
        .append_pair(button.0, button.1)
        .finish();
    client.send_with(
        "POST",
        path,
        &[("content-type", "application/x-www-form-urlencoded"), ("accept", "text/html")],
        &body,
    )
}

/// The path of the first field with this id.
pub fn place(page: &str, id: &str) -> String {
    let start = page
        .split_once(&format!("\" data-field=\"{id}\""))
        .unwrap_or_else(|| panic!("no field {id}"))
        .0;
    start.rsplit("id=\"f.").next().unwrap().to_owned()
}

pub fn set(inputs: &mut Inputs, page: &str, id: &str, value: &str) {
    let name = format!("v.{}.0", place(page, id));
    inputs.iter_mut().find(|(known, _)| *known == name).unwrap().1 = value.into();
}

/// Every statement of a record but those that hold `title` or follow from it, with blank nodes unnamed.
fn other_statements(client: &Client<'_>, path: &str, title: &str) -> Vec<String> {
    let (node, title) = (
        Regex::new("/id/[a-z0-9]+#[a-zA-Z0-9-]+>").unwrap(),
        serde_json::to_string(title).unwrap(),
    );
    let graph = client.get(&format!("{path}.nt")).expect(200).body;
    let is_other = |line: &&str| {
        !line.contains(title.trim_end_matches('"'))
            && !line.contains("suggestedKeyword")
            // Findings about the source file go with that file.
            && !["finding", "severity", "count", "inField"].iter().any(|name| line.contains(&format!("ns#{name}>")))
            && !line.contains("#dateTime>")
    };
    let mut lines: Vec<_> = graph
        .lines()
        .filter(is_other)
        .map(|line| node.replace_all(line, "#>").into_owned())
        .collect();
    lines.sort();
    lines
}

#[test]
fn an_untouched_form_changes_nothing_and_an_edit_only_its_field() {
    let workspace = Workspace::with_examples();
    workspace.load(&[&project("tests/fixtures/complete")]);
    for folder in ["eml", "lifewatch", "slices", "gcube", "datacite"]
        .map(|name| shared(&format!("corpus/{name}")))
        .iter()
        .flatten()
    {
        workspace.run(&["load", folder]);
    }
    let server = workspace.serve(&[]);
    let (curator, mut faults, mut edited) =
        (workspace.client(&server, "cleo", "curator"), Vec::new(), 0);
    for entry in items(&curator.get("/records?limit=1000").json()["results"]) {
        let path = format!("/records/{}", text(&entry["id"]));
        let (edit, version) =
            (format!("{path}/edit"), || curator.get(&path).json()["version"].take());
        let mut typed = inputs(&curator.get(&edit).expect(200).body);
        if send(&curator, &edit, &typed, ("save", "save")).status != 303
            || version() != entry["version"]
        {
            faults.push(format!("an untouched form changed {entry}"));
            continue;
        }
        let Some(title) = entry["title"]
            .as_str()
            .filter(|_| ["dataset", "software", "service"].contains(&text(&entry["kind"])))
        else {
            continue;
        };
        let Some(input) =
            typed.iter_mut().find(|(name, value)| value == title && name.matches('.').count() == 2)
        else {
            continue;
        };
        input.1 += " 2";
        let before = other_statements(&curator, &path, title);
        send(&curator, &edit, &typed, ("insist", "save")).expect(303);
        let after = other_statements(&curator, &path, title);
        let differing: Vec<_> =
            before.iter().filter(|line| after.binary_search(line).is_err()).take(2).collect();
        faults.extend(
            (!differing.is_empty()).then(|| format!("an edit of {title} lost {differing:?}")),
        );
        edited += usize::from(version() != entry["version"]);
    }
    assert_no_faults(&faults);
    assert!(edited > 15);
}

#[test]
fn a_dcat_record_is_entered_with_its_nested_parts() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let (ada, new) =
        (workspace.client(&server, "ada", "contributor"), "/new/dcat-ap?class=dcat:Dataset");
    let page = ada.get(new).body;
    let page = send(
        &ada,
        new,
        &inputs(&page),
        ("add", &place(&page, "dcat-ap.dataset.dcat-distribution")),
    )
    .expect(200)
    .body;
    let mut typed = inputs(&page);
    set(&mut typed, &page, "dcat-ap.dataset.dct-title", "Peat <cores>");
    set(&mut typed, &page, "dcat-ap.distribution.dcat-access-url", "https://example.org/peat.csv");
    let refused = send(&ada, new, &typed, ("save", "publish")).expect(422).body;
    assert_eq!(inputs(&refused), typed);
    assert_contains(
        &refused,
        &format!("href=\"#f.{}\"", place(&page, "dcat-ap.dataset.dct-description")),
    );

    let draft = send(&ada, new, &typed, ("save", "draft"))
        .expect(303)
        .header("location")
        .replace("/id/", "/records/");
    server.get(&draft, "*/*").expect(404);
    let edit = format!("{draft}/edit");
    let page = ada.get(&edit).body;
    let mut typed = inputs(&page);
    set(&mut typed, &page, "dcat-ap.dataset.dct-description", "Cores of a raised bog.");
    send(&ada, &edit, &typed, ("save", "publish")).expect(303);
    assert_eq!(
        server.rows("SELECT ?t ?u { ?d dct:title ?t ; dcat:distribution/dcat:accessURL ?u }"),
        ["Peat <cores>,https://example.org/peat.csv"]
    );
    let warned = inputs(&send(&ada, &edit, &typed, ("save", "publish")).expect(412).body);
    let differing: Vec<_> = warned.iter().filter(|input| !typed.contains(input)).collect();
    assert_eq!(differing, [&("version".to_owned(), "2".to_owned())]);
    send(&ada, &edit, &warned, ("save", "publish")).expect(303);
}

#[test]
fn a_form_of_an_earlier_profile_is_refused() {
    let workspace = Workspace::new();
    let add = |fields: &str| {
        let shape =
            format!(":radio a sh:NodeShape ; sh:targetClass dcat:Dataset ; sh:property {fields} .");
        workspace.ok(&["profile", "add", &workspace.turtle("radio.ttl", &shape)]);
    };
    add("[ sh:path :phone ; sh:name 'Phone' ; fw:private true ]");
    let server = workspace.serve(&[]);
    let ada = workspace.client(&server, "ada", "contributor");
    let typed = inputs(&ada.get("/new/radio").body);
    add(
        "[ sh:path :band ; sh:name 'Band' ], [ sh:path :phone ; sh:name 'Phone' ; fw:private true ]",
    );
    assert_contains(
        &send(&ada, "/new/radio", &typed, ("save", "publish")).expect(409).body,
        "profile has changed",
    );
}

#[test]
fn an_edit_keeps_links_between_records_without_iris() {
    let workspace = Workspace::new();
    let dump = "[] a dcat:Catalog ; dct:title 'All' ; dcat:dataset [ a dcat:Dataset ; dct:title 'Peat' ] .";
    let lines = workspace.ok(&["load", "--json", &workspace.turtle("all.ttl", dump)]).json_lines();
    let server = workspace.serve(&[]);
    let cleo = workspace.client(&server, "cleo", "curator");
    let edit = format!("/records/{}/edit", text(&lines[1]["id"]));
    let mut typed = inputs(&cleo.get(&edit).body);
    typed.iter_mut().find(|(_, value)| value == "All").unwrap().1 = "Everything".into();
    send(&cleo, &edit, &typed, ("insist", "save")).expect(303);
    assert_eq!(
        server.rows("SELECT ?a ?b { [ dct:title ?a ; dcat:dataset/dct:title ?b ] }"),
        ["Everything,Peat"]
    );
}

#[test]
fn every_profile_has_a_form_that_saves_a_draft() {
    let workspace = Workspace::new();
    let added = ":radio a sh:NodeShape ; sh:targetClass dcat:Dataset ; sh:property [ sh:path dct:title ; sh:name 'Title' ; sh:minCount 1 ] .";
    workspace.ok(&["profile", "add", &workspace.turtle("radio.ttl", added)]);
    let server = workspace.serve(&[]);
    let ada = workspace.client(&server, "ada", "contributor");
    for profile in items(&ada.get("/profiles").json()) {
        let new = format!("/new/{}", text(&profile["name"]));
        assert_contains(&ada.get("/new").body.replace("&#x2f;", "/"), &new);
        let mut typed = inputs(&ada.get(&new).expect(200).body);
        let word = format!("typed-for-{}", text(&profile["name"]));
        typed.iter_mut().find(|(name, _)| name.starts_with("v.")).unwrap().1.clone_from(&word);
        let path = send(&ada, &new, &typed, ("save", "draft"))
            .expect(303)
            .header("location")
            .replace("/id/", "/records/");
        let view: Value = ada.get(&path).json();
        assert_eq!((&view["profile"], text(&view["visibility"])), (&profile["name"], "hidden"));
        assert!(
            view["fields"].to_string().contains(&word)
                || view["findings"].to_string().contains(&word),
            "{view}"
        );
    }
}
