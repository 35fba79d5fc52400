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

/// The plankton example under another identifier.
pub(super) fn package(identifier: &str) -> String {
    read(&project("examples/plankton.eml.xml"))
        .replace("packageId=\"salterne.12.2\"", &format!("packageId=\"{identifier}\""))
        .replace("<alternateIdentifier>doi:10.5072/salterne.plankton</alternateIdentifier>", "")
}

const PLANKTON: &str = "Phytoplankton of the Salterne lagoon";

#[test]
fn the_next_revision_takes_over_the_corrections_of_the_last() {
    for [(old_file, old), (new_file, new)] in [
        [("a.xml", "salterne.12.9"), ("a.xml", "salterne.12.10")],
        [("a.xml", "4e9b2c70/v10.2"), ("b.xml", "4e9b2c70/v10.3")],
        [("a.xml", "doi:10.5072/first"), ("a.xml", "doi:10.5072/second")],
    ] {
        let workspace = Workspace::new();
        workspace.load(&[&workspace.write(old_file, package(old))]);
        workspace.ok(&["edit", old, "--set", "title=Diatoms", "--set", "description=Cells"]);
        let before = workspace.show(old);
        let next = package(new).replace("Monthly counts", "Weekly counts");
        let said = workspace.ok(&["load", &workspace.write(new_file, next)]).stderr;
        assert_contains(&said, "The corrected value was \"Cells\"");
        assert_contains(&said, "1 created, 0 updated");
        assert_contains(&said, "1 in conflict with a correction");
        assert_eq!(said.matches("a correction is in conflict").count(), 1, "{said}");

        let (earlier, later) = (workspace.show(old), workspace.show(new));
        assert_ne!(earlier["id"], later["id"]);
        assert_eq!([&earlier["id"], &earlier["fields"]], [&before["id"], &before["fields"]]);
        assert_eq!(later["title"], "Diatoms");
        assert_contains(text(&later["description"]), "Weekly counts");
        let exported = workspace.ok(&["export", new, "--to", "eml"]).stdout;
        assert_contains(&exported, &format!("packageId=\"{new}\""));
        assert_contains(&exported, "<title>Diatoms</title>");
        assert_eq!(column(&workspace.load(&[new_file]), "status"), ["unchanged"]);
        workspace.ok(&["check"]);
    }
}

#[test]
fn sync_counts_a_corrected_record_as_kept_and_corrections_pass_down_a_series() {
    let workspace = Workspace::new();
    let sync = |revision: u32| {
        for number in [1, 2] {
            workspace
                .write(&format!("in/{number}.xml"), package(&format!("s.{number}.{revision}")));
        }
        workspace.ok(&["load", "in", "--source", "station", "--sync"]).stderr
    };
    sync(1);
    workspace.ok(&["edit", "s.1.1", "--set", "title=Diatoms"]);
    assert_contains(&sync(2), ", 1 withdrawn, 1 kept for an edit.");
    assert_eq!(workspace.titles(), ["Diatoms", "Diatoms", PLANKTON]);
    workspace.ok(&["edit", "s.1.2", "--set", "description=Cells"]);
    assert_contains(&sync(3), ", 1 withdrawn, 1 kept for an edit.");
    let last = workspace.show("s.1.3");
    assert_eq!([&last["title"], &last["description"]], ["Diatoms", "Cells"]);
}

#[test]
fn a_harvested_revision_takes_over_corrections() {
    let revision = Arc::new(Mutex::new(1));
    let served = Arc::clone(&revision);
    let peer = StandIn::start(move |_| {
        let number = *served.lock().unwrap();
        let record = package(&format!("s.1.{number}"));
        Answer::ok(format!(
            "<OAI-PMH xmlns='http://www.openarchives.org/OAI/2.0/'><responseDate>2024-01-0{number}T00:00:00Z</responseDate>\
             <ListRecords><record><header><identifier>oai:x:{number}</identifier></header><metadata>{}</metadata></record>\
             </ListRecords></OAI-PMH>",
            record.split_once("?>").unwrap().1.replacen("<eml:eml", "<eml:eml xmlns=''", 1)
        ))
    });
    let workspace = Workspace::new();
    workspace.ok(&[
        "harvest",
        "add",
        "peer",
        &peer.url,
        "--protocol",
        "oai-pmh",
        "--prefix",
        "eml",
    ]);
    workspace.ok(&["harvest", "run"]);
    workspace.ok(&["edit", "s.1.1", "--set", "title=Diatoms"]);
    *revision.lock().unwrap() = 2;
    workspace.ok(&["harvest", "run", "peer", "--full", "--force"]);
    assert_eq!(workspace.titles(), ["Diatoms"]);
    assert_eq!(workspace.show("s.1.2")["title"], "Diatoms");
}

#[test]
fn corrections_pass_to_nothing_but_a_later_revision_in_the_same_hands() {
    let workspace = with_groups();
    let title_of = |file: &str, content: String, flags: &[&str]| {
        workspace.load(&[&[workspace.write(file, content).as_str()], flags].concat())[0]["title"]
            .clone()
    };
    title_of("a.xml", package("s.1.5"), &["--group", "bog"]);
    workspace.ok(&["edit", "s.1.5", "--set", "title=Diatoms", "--set", "description=Cells"]);
    assert_eq!(title_of("earlier.xml", package("s.1.4"), &["--group", "bog"]), PLANKTON);
    assert_eq!(title_of("foreign.xml", package("s.1.7"), &["--group", "fen"]), PLANKTON);
    title_of("a.xml", package("other.1.1").replace(PLANKTON, "Herons"), &[]);
    assert_contains(text(&workspace.show("other.1.1")["description"]), "Monthly counts");

    let server = workspace.serve(&[]);
    let stranger = workspace.client(&server, "ada", "contributor");
    let sent = stranger.send("POST", "/records", &package("s.1.6")).expect(201).json();
    assert_eq!(sent[0]["title"], PLANKTON);
    stranger.patch(&format!("/records/{}", text(&sent[0]["id"])), json!({"title": "Planted"}));
    workspace.ok(&["hide", "s.1.5"]);
    assert_eq!(title_of("later.xml", package("s.1.8"), &["--group", "bog"]), PLANKTON);
}
