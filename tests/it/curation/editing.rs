//! Creating and changing records over HTTP.

use serde_json::{Value, json};

use super::{dataset, fixture};
use crate::support::{
    Client, Workspace, assert_contains, assert_no_faults, column, files_in, items, project, text,
};

/// The fields whose values differ, leaving out the IRIs of blank nodes and what the catalogue fills in.
fn differing(before: &Value, after: &Value) -> Vec<String> {
    let ids =
        [before, after].into_iter().flat_map(|view| view["fields"].as_object().unwrap().keys());
    let blank = regex::Regex::new(r#"/id/[a-z2-7]{16}[^"]*"#).unwrap();
    let shown = |view: &Value, id: &str| {
        blank.replace_all(&view["fields"][id].to_string(), "").into_owned()
    };
    let mut ids: Vec<_> = ids.filter(|id| shown(before, id) != shown(after, id)).cloned().collect();
    ids.sort();
    ids.dedup();
    ids
}

#[test]
fn a_patch_changes_its_field_and_nothing_else_in_every_profile() {
    let mut faults = Vec::new();
    for file in files_in(&project("tests/fixtures/complete"))
        .iter()
        .filter(|file| !file.contains("slices-user"))
    {
        let workspace = Workspace::new();
        let path = format!("/records/{}", text(&workspace.load(&[file])[0]["id"]));
        let server = workspace.serve(&[]);
        let curator = workspace.client(&server, "curator", "curator");
        let before = curator.get(&path).json();
        let same = curator.send("PUT", &path, &before.to_string()).expect(200).json();
        let after = curator.patch(&path, json!({"title": "A better title"}));
        let changed = differing(&before, &after);
        if same["version"] != 1 || after["title"] != "A better title" || changed.len() != 1 {
            faults.push(format!("{file}: {changed:?} {}", after["title"]));
        }
        for key in [
            "conforms",
            "kind",
            "description",
            "creators",
            "contacts",
            "keywords",
            "license",
            "bbox",
            "temporal",
            "identifiers",
        ] {
            faults.extend(
                (before[key] != after[key])
                    .then(|| format!("{file}: {key}: {} became {}", before[key], after[key])),
            );
        }
        let roles = |view: &Value| {
            let mut roles: Vec<_> =
                column(items(&view["links"]), "role").into_iter().map(str::to_owned).collect();
            roles.sort();
            roles
        };
        faults.extend(
            (roles(&before) != roles(&after))
                .then(|| format!("{file}: links {:?} became {:?}", roles(&before), roles(&after))),
        );
        workspace.load(&[file]);
        workspace.ok(&["refresh", "--all"]);
        faults.extend(
            (curator.get(&path).json()["fields"] != after["fields"])
                .then(|| format!("{file}: the edit was lost")),
        );
    }
    assert_no_faults(&faults);
}

#[test]
fn a_record_made_from_fields_has_those_fields() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let ada = workspace.client(&server, "ada", "curator");
    let mut faults = Vec::new();
    for file in
        files_in(&project("tests/fixtures/complete")).iter().filter(|file| !file.ends_with(".ttl"))
    {
        let view = workspace.ok(&["convert", file, "--to", "json"]).json_lines().remove(0);
        let path = ada
            .create("", &json!({"profile": view["profile"], "fields": view["fields"]}).to_string());
        let (made, has_keywords) =
            (ada.get(&path).json(), view["fields"].to_string().contains("keyword"));
        if !differing(&view, &made).is_empty()
            || made["conforms"] != true
            || has_keywords && made["keywords"] != view["keywords"]
        {
            faults.push(format!("{file}: {:?} {}", differing(&view, &made), made["findings"]));
        }
        ada.send("DELETE", &path, "").expect(204);
    }
    assert_no_faults(&faults);
}

#[test]
fn groups_keep_their_order_and_what_no_field_shows() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let ada = workspace.client(&server, "ada", "contributor");
    let path = ada.create(
        "",
        &fixture("lifewatch-dataset.xml").replacen(
            "<electronicMailAddress>",
            "<phone>555 0100</phone><electronicMailAddress>",
            1,
        ),
    );
    let mut first = ada.get(&path).json()["fields"]["lifewatch-dataset.creator"][0].clone();
    first["surname"] = "Venturella".into();
    let view = ada.patch(&path, json!({"fields": {"creator": [{"surname": "Oakes", "first-name": "Wren"}, first], "short-name": null}}));
    assert_eq!(column(items(&view["creators"]), "name"), ["Wren Oakes", "Ilaria Venturella"]);
    assert!(view["fields"]["lifewatch-dataset.short-name"].is_null());
    assert_eq!(
        server.rows("SELECT ?n { [] schema:telephone '555 0100' ; foaf:name ?n }"),
        ["Ilaria Venturella"]
    );

    let view = ada.patch(&path, json!({"keywords": ["algae", "brine"], "fields": {"geographic.bounding-coordinates.west": "17,1"}}));
    assert_eq!(
        (&view["keywords"], &view["bbox"]),
        (&json!(["algae", "brine"]), &json!([[17.1, 40.5, 17.5, 40.75]]))
    );

    let bad = json!({"fields": {"publication-date": "the other day"}}).to_string();
    assert_contains(
        &ada.send("PATCH", &format!("{path}?strict=true"), &bad).expect(422).body,
        "the other day",
    );
    assert_eq!(ada.send("PATCH", &path, &bad).expect(200).json()["conforms"], false);
    assert_contains(
        &ada.send("PATCH", &path, r#"{"fields": {"titel": "x"}}"#).expect(400).body,
        "lifewatch-dataset.title",
    );
    assert_contains(
        &ada.send(
            "PATCH",
            &path,
            r#"{"fields": {"creator.email": ["a@example.org", "b@example.org"]}}"#,
        )
        .expect(400)
        .body,
        "several",
    );
}

#[test]
fn writes_answer_with_the_right_status() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let ada = workspace.client(&server, "ada", "contributor");
    let (first, second) = (dataset("a", "Peat cores", ""), dataset("a", "Peat and clay cores", ""));
    let path = ada.create("", &first);
    assert_eq!(ada.send("POST", "/records", &first).expect(200).json()[0]["status"], "unchanged");
    assert_eq!(ada.send("POST", "/records", "<a>\n<b></a>").expect(400).json()["line"], 2);
    ada.send("POST", "/records?strict=true&profile=dcat-ap", &dataset("b", "Bare", "")).expect(422);
    ada.send("PUT", &path, &dataset("other", "Another", "")).expect(409);

    let tag = ada.get(&path).header("etag").to_owned();
    let put = |body| ada.send_with("PUT", &path, &[("if-match", &tag)], body);
    assert_eq!(put(&second).expect(200).json()["version"], 2);
    put(&first).expect(412);
    ada.send_with("DELETE", &path, &[("if-match", &tag)], "").expect(412);
    assert_eq!(server.rows("SELECT ?t { ?d dct:title ?t }"), ["Peat and clay cores"]);

    let checked = Client::nobody(&server)
        .send("POST", "/validate?profile=dcat-ap", &first)
        .expect(200)
        .json();
    assert_eq!(
        (&checked[0]["conforms"], &ada.get("/records").json()["total"]),
        (&json!(false), &json!(1))
    );
}

#[test]
fn the_view_goes_both_ways_in_xml_yaml_and_rdf() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let ada = workspace.client(&server, "ada", "contributor");
    let path = ada.create("", &fixture("slices-software.json"));
    let fields = ada.get(&path).json()["fields"].clone();
    let mut title = text(&fields["slices-core.name"][0]).to_owned();
    for (media_type, new) in [
        ("application/xml", "In XML"),
        ("application/yaml", "In YAML"),
        ("text/turtle", "In Turtle"),
    ] {
        let read = ada.send_with("GET", &path, &[("accept", media_type)], "").expect(200);
        assert!(read.header("content-type").starts_with(media_type));
        let view = ada.send("PUT", &path, &read.body.replace(&title, new)).expect(200).json();
        assert_eq!((text(&view["title"]), &view["profile"]), (new, &json!("slices-software")));
        assert_eq!(view["fields"]["slices-core.creator"], fields["slices-core.creator"]);
        assert_eq!(Client::nobody(&server).get(&path).json()["creators"], json!([]));
        title = new.to_owned();
    }
}

#[test]
fn the_list_is_paged_and_shows_each_what_they_may_see() {
    let workspace = Workspace::with_examples();
    let server = workspace.serve(&[]);
    let [ada, bob] = ["ada", "bob"].map(|name| workspace.client(&server, name, "contributor"));
    ada.create("?visibility=hidden", &dataset("a", "A draft", ""));
    let count = |client: &Client<'_>| {
        let pages = std::iter::successors(Some(client.get("/records?limit=4").json()), |page| {
            Some(client.get(page["next"].as_str()?).json())
        });
        pages.map(|page| items(&page["results"]).len()).sum::<usize>()
    };
    assert_eq!(count(&bob), workspace.ok(&["export", "--to", "json"]).json_lines().len());
    assert_eq!(count(&ada), count(&bob) + 1);
    assert_eq!(ada.get("/records?mine=true").json()["results"][0]["title"], "A draft");
}

#[test]
fn an_admin_adds_a_profile_and_a_token() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let admin = workspace.client(&server, "admin", "admin");
    let shapes = crate::support::rdf::turtle(
        ":S sh:targetClass dcat:Dataset ; sh:property [ sh:path :band ; sh:minCount 1 ] .",
    );
    admin.send("POST", "/profiles?name=radio", &shapes).expect(201);
    let token = admin
        .send("POST", "/tokens", r#"{"name": "ada", "role": "contributor"}"#)
        .expect(201)
        .json();
    let ada = Client {
        server: &server,
        authorization: Some(format!("Bearer {}", text(&token["token"]))),
    };
    let path = ada.create("?profile=radio", &dataset("a", "Captures", ""));
    assert_eq!(ada.get(&format!("{path}/report")).json()["conforms"], false);
    assert_eq!(ada.patch(&path, json!({"fields": {"radio.dataset.band": "L"}}))["conforms"], true);
}

#[test]
fn a_write_that_would_silently_do_something_else_does_not() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let ada = workspace.client(&server, "ada", "contributor");
    let relative = |title| {
        crate::support::rdf::turtle(&format!("<#dataset> a dcat:Dataset ; dct:title '{title}' ."))
    };
    assert_contains(
        &ada.send("POST", "/records?visiblity=hidden", &relative("Peat")).expect(400).body,
        "`visibility`",
    );
    let statuses =
        ["Peat", "Silt", "Peat"].map(|title| ada.send("POST", "/records", &relative(title)).status);
    assert_eq!(statuses, [201, 201, 200]);

    let path = format!("/records/{}", text(&ada.get("/records").json()["results"][0]["id"]));
    let mut view = ada.get(&path).json();
    ada.send("PUT", &path, &view.to_string()).expect(200);
    view["title"] = "Clay".into();
    assert_contains(&ada.send("PUT", &path, &view.to_string()).expect(400).body, "only repeats");
}
