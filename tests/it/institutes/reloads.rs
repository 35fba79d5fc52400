//! A correction is lost neither to a reload nor to a harvest.

use std::sync::{Arc, Mutex};

use serde_json::json;

use super::{dataset, load, with_groups};
use crate::support::{
    Answer, StandIn, Workspace, assert_contains, assert_no_faults, column, files_in, items,
    project, python, read, shared, text,
};

#[test]
fn the_provider_wins_only_in_the_field_that_it_changes_and_the_curator_is_told() {
    let workspace = Workspace::new();
    let id = load(&workspace, "a", "Paet", "; dcat:keyword 'bog' ; dct:language 'en'", &[]);
    workspace.ok(&["edit", &id, "--set", "title=Peat", "--add", "keywords=sphagnum"]);
    load(&workspace, "a", "Paet", "; dcat:keyword 'bog' ; dct:language 'nl'", &[]);
    let record = workspace.show(&id);
    assert_eq!(
        (&record["title"], &record["keywords"]),
        (&json!("Peat"), &json!(["bog", "sphagnum"]))
    );
    assert_contains(&record["fields"].to_string(), "\"nl\"");

    let file =
        workspace.write("a.ttl", dataset("a", "Turf", "; dcat:keyword 'bog' ; dct:language 'nl'"));
    let said = workspace.ok(&["load", &file]).stderr;
    assert_contains(&said, "The corrected value was \"Peat\"");
    assert_contains(&said, "1 in conflict with a correction");
    let record = workspace.show(&id);
    assert_eq!(
        (&record["title"], &record["keywords"]),
        (&json!("Turf"), &json!(["bog", "sphagnum"]))
    );
    assert_eq!(workspace.load(&[&file])[0]["status"], "unchanged");
    workspace.ok(&["check"]);
}

#[test]
fn corrections_of_every_example_outlast_a_changed_word_in_its_file() {
    let (workspace, mut faults) = (Workspace::new(), Vec::new());
    for example in files_in(&project("examples")) {
        let (name, content) = (example.rsplit('/').next().unwrap(), read(&example));
        let lines = workspace.load(&[&workspace.write(name, &content)]);
        let records = lines.iter().map(|line| workspace.show(text(&line["id"])));
        let record = records.into_iter().find(|record| record["description"].is_string()).unwrap();
        let (id, description) = (text(&record["id"]), text(&record["description"]));
        let pairs: Vec<_> = description
            .split(' ')
            .collect::<Vec<_>>()
            .windows(3)
            .map(|words| words.join(" "))
            .collect();
        let words =
            pairs.iter().find(|words| content.matches(words.as_str()).count() == 1).unwrap();
        workspace.ok(&["edit", id, "--set", "title=Corrected"]);
        workspace.load(&[&workspace.write(name, content.replace(words, &format!("{words} anew")))]);
        let after = workspace.show(id);
        if after["title"] != "Corrected"
            || !text(&after["description"]).contains(" anew")
            || after["creators"] != record["creators"]
        {
            faults.push(format!(
                "{name}: {} / {} / {}",
                after["title"], after["description"], after["creators"]
            ));
        }
    }
    assert_no_faults(&faults);
}

#[test]
fn a_harvest_keeps_corrections_and_brings_back_nothing_that_was_removed() {
    let word = Arc::new(Mutex::new("first"));
    let served = Arc::clone(&word);
    let peer = StandIn::start(move |_| {
        let more = format!("; dcat:keyword '{}'", served.lock().unwrap());
        Answer::ok(dataset("a", "Paet", &more) + &dataset("b", "Spam", &more))
    });
    let workspace = with_groups();
    workspace.ok(&["harvest", "add", "peer", &peer.url, "--protocol", "dcat", "--group", "bog"]);
    workspace.ok(&["harvest", "run"]);
    workspace.ok(&["edit", "https://example.org/a", "--set", "title=Peat"]);
    workspace.ok(&["remove", "https://example.org/b"]);
    *word.lock().unwrap() = "second";
    workspace.ok(&["harvest", "run", "--full"]);
    assert_eq!(
        workspace.rows(&["SELECT ?t ?k { ?d dct:title ?t ; dcat:keyword ?k }"]),
        ["Peat | second"]
    );
    assert_eq!(super::found(&workspace, &["--group", "bog"]), 1);
}

#[test]
fn a_stock_client_corrects_an_epos_dump_and_an_eml_folder_which_then_change() {
    let Some(corpus) = shared("corpus") else { return };
    let workspace = Workspace::new();
    let mut files = vec![(
        "dump.ttl".to_owned(),
        read(&format!("{corpus}/epos/seismology-emsc-web-services.ttl")),
    )];
    for name in [
        "edi-2.2.0-sphagnum-decomposition",
        "gbif-2.1.0-oneida-walleye",
        "inbo-2.2.0-oystercatchers",
        "nceas-2.1.1-cedar-creek-nitrogen",
    ] {
        files.push((format!("eml/{name}.xml"), read(&format!("{corpus}/eml/{name}.xml"))));
    }
    files.iter().for_each(|(name, content)| drop(workspace.write(name, content)));
    workspace.load(&["dump.ttl", "eml"]);
    let (token, server) = (workspace.token("cy", "curator"), workspace.serve(&[]));
    let titles = workspace.titles();
    python(&[
        &project("tests/python/update_with_clients.py"),
        &format!("{}/sparql", server.url),
        &token,
    ]);
    let corrected: Vec<_> = titles.iter().map(|title| format!("Checked: {title}")).collect();
    let tagged = || server.rows("SELECT ?d { ?d a dcat:Dataset ; dcat:keyword 'checked' }").len();
    assert_eq!((workspace.titles(), tagged()), (corrected.clone(), titles.len()));

    let changed = |content: &str| {
        content.replace("dct:description \"", "dct:description \"Revised. ").replacen(
            "</surName>",
            " Revised</surName>",
            1,
        )
    };
    files.iter().for_each(|(name, content)| drop(workspace.write(name, changed(content))));
    let lines = workspace.load(&["dump.ttl", "eml"]);
    let datasets: Vec<_> = lines.into_iter().filter(|line| line["kind"] == "dataset").collect();
    assert_eq!(column(&datasets, "status"), vec!["updated"; titles.len()]);
    assert_eq!((workspace.titles(), tagged()), (corrected, titles.len()));
    for line in &datasets {
        let record = workspace.show(text(&line["id"]));
        assert_contains(&record.to_string(), "Revised");
        assert!(
            items(&record["findings"])
                .iter()
                .all(|it| !text(&it["message"]).contains("in conflict")),
            "{record}"
        );
    }
    workspace.ok(&["check"]);
}
