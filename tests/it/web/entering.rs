//! What a form does with places, languages, IRIs, large groups and being sent twice.

use std::fmt::Write;

use super::forms::{inputs, place, send, set};
use crate::support::{Client, Workspace, assert_contains, items, project, read, shared, text};

const NEW_DATASET: &str = "/new/dcat-ap?class=dcat:Dataset";
const TITLE: &str = "dcat-ap.dataset.dct-title";

fn replace(typed: &mut [(String, String)], old: &str, new: &str) {
    let input = typed.iter_mut().find(|(_, value)| value == old);
    input.unwrap_or_else(|| panic!("no input holds {old}")).1 = new.into();
}

fn put(typed: &mut [(String, String)], name: &str, value: &str) {
    let input = typed.iter_mut().find(|(known, _)| known == name);
    input.unwrap_or_else(|| panic!("no input {name}")).1 = value.into();
}

/// The address of the form of a file's first dataset.
fn form_of(workspace: &Workspace, arguments: &[&str]) -> String {
    let lines = workspace.load(arguments);
    let dataset = lines.iter().find(|line| line["kind"] == "dataset").unwrap();
    format!("/records/{}/edit", text(&dataset["id"]))
}

fn total(client: &Client<'_>) -> u64 {
    client.get("/records").json()["total"].as_u64().unwrap()
}

#[test]
fn an_untouched_draft_is_checked_before_it_is_published() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let ada = workspace.client(&server, "ada", "contributor");
    let path = ada.create("?visibility=hidden", &read(&project("examples/waterbirds.eml.xml")));
    let edit = format!("{path}/edit");
    let typed = inputs(&ada.get(&edit).body);
    let refused = send(&ada, &edit, &typed, ("save", "publish")).expect(422).body;
    assert_contains(&refused, "Email: missing, but mandatory (for Tobias Marlowen)");
    server.get(&path, "*/*").expect(404);
    send(&ada, &edit, &typed, ("insist", "publish")).expect(303);
    server.get(&path, "*/*").expect(200);
}

#[test]
fn a_form_that_is_sent_again_makes_no_second_record() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let ada = workspace.client(&server, "ada", "contributor");
    for (identifier, count) in [("", 1), ("peat-1", 2)] {
        let page = ada.get(NEW_DATASET).body;
        let mut typed = inputs(&page);
        set(&mut typed, &page, TITLE, "Peat");
        set(&mut typed, &page, "dcat-ap.dataset.dct-identifier", identifier);
        let save = |typed| send(&ada, NEW_DATASET, typed, ("save", "draft")).expect(303);
        let first = save(&typed);
        let mut mended = typed.clone();
        replace(&mut mended, "Peat", "Peat cores");
        for again in [&typed, &mended] {
            assert_eq!(save(again).header("location"), first.header("location"));
        }
        let record = ada.get(&first.header("location").replace("/id/", "/records/")).json();
        assert_eq!((text(&record["title"]), total(&ada)), ("Peat cores", count));
        assert_eq!(record["version"], 2);
        let findings = items(&record["findings"]);
        assert!(!findings.is_empty() && findings.iter().all(|it| it["line"].is_null()));
    }
    let page = ada.get(NEW_DATASET).body;
    let mut typed = inputs(&page);
    set(&mut typed, &page, "dcat-ap.dataset.dct-identifier", "peat-1");
    let refused = send(&ada, NEW_DATASET, &typed, ("save", "draft")).expect(409).body;
    assert_eq!(inputs(&refused), typed);
    assert_contains(&refused, "class=\"finding violation\">Another record has this identifier");
}

#[test]
fn a_place_is_entered_and_edited_by_its_coordinates() {
    let workspace = Workspace::new();
    let edit = form_of(&workspace, &[&project("examples/tides.epos.ttl")]);
    let server = workspace.serve(&[]);
    let cleo = workspace.client(&server, "cleo", "curator");
    let mut typed = inputs(&cleo.get(&edit).body);
    replace(&mut typed, "POINT(17.26 40.74)", "40.7, 17.2");
    assert_contains(&send(&cleo, &edit, &typed, ("insist", "save")).expect(400).body, "longitude");
    replace(&mut typed, "40.7, 17.2", "17, 40, 18, 41");
    send(&cleo, &edit, &typed, ("save", "save")).expect(303);
    let bbox = |path: &str| cleo.get(path).json()["bbox"].to_string();
    assert_eq!(bbox(edit.trim_end_matches("/edit")), "[[17.0,40.0,18.0,41.0]]");

    for profile in ["dcat-ap", "epos", "epos-3"] {
        for input in [".coordinates", ""] {
            let new = format!("/new/{profile}?class=dcat:Dataset");
            let page = cleo.get(&new).body;
            let mut typed = inputs(&page);
            set(&mut typed, &page, &format!("{profile}.dataset.dct-spatial{input}"), "POINT(5 52)");
            let saved = send(&cleo, &new, &typed, ("save", "draft")).expect(303);
            let path = saved.header("location").replace("/id/", "/records/");
            assert_eq!(bbox(&path), "[[5.0,52.0,5.0,52.0]]", "{profile}");
            let findings = cleo.get(&path).json()["findings"].to_string();
            assert!(!findings.contains("dct:spatial"), "{findings}");
        }
    }
}

#[test]
fn a_publisher_with_a_record_of_its_own_is_named_and_not_described_again() {
    let workspace = Workspace::new();
    let edit = form_of(&workspace, &[&project("examples/tides.epos.ttl")]);
    let server = workspace.serve(&[]);
    let page = workspace.client(&server, "cleo", "curator").get(&edit).body;
    assert_contains(&page, ">Salterne Marine Station</a>, which has a record of its own");
    assert!(!page.contains("Legal name"));
}

#[test]
fn a_text_gets_a_language_and_a_translation() {
    let workspace = Workspace::new();
    let edit = form_of(&workspace, &[&project("examples/plankton.eml.xml")]);
    let server = workspace.serve(&[]);
    let cleo = workspace.client(&server, "cleo", "curator");
    let page = cleo.get(&edit).body;
    let title = place(&page, "lifewatch-dataset.title");
    let mut typed = inputs(&send(&cleo, &edit, &inputs(&page), ("add", &title)).body);
    for (name, value) in
        [("v.{}.0", "Algae"), ("l.{}.0", "en"), ("v.{}.1", "Algues"), ("l.{}.1", "no such")]
    {
        put(&mut typed, &name.replace("{}", &title), value);
    }
    let refused = send(&cleo, &edit, &typed, ("save", "save")).expect(400).body;
    assert_contains(
        &refused,
        "class=\"finding violation\">Title: &quot;no such&quot; is no language",
    );
    replace(&mut typed, "no such", "French");
    send(&cleo, &edit, &typed, ("save", "save")).expect(303);
    let titles = || {
        server.rows(
            "SELECT ?t (LANG(?t) AS ?l) { ?d a dcat:Dataset ; dct:title ?t } ORDER BY STR(?t)",
        )
    };
    assert_eq!(titles(), ["Algae,en", "Algues,fr"]);
    let changes = cleo.get(&edit.replace("/edit", "/versions/2/diff")).json()["changes"].clone();
    assert_eq!(changes[0]["after"], serde_json::json!(["Algae (en)", "Algues (fr)"]));
    let mut typed = inputs(&cleo.get(&edit).body);
    put(&mut typed, &format!("l.{title}.0"), "");
    send(&cleo, &edit, &typed, ("save", "save")).expect(303);
    assert_eq!(titles(), ["Algae,", "Algues,fr"]);
}

#[test]
fn a_replaced_iri_keeps_what_was_said_of_it_unless_it_is_a_licence() {
    let workspace = Workspace::new();
    let dump = "@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
        :peat a dcat:Dataset ; dct:title 'Peat' ; dcat:distribution <https://example.org/fle> ; foaf:page <https://example.org/pge> .
        <https://example.org/fle> a dcat:Distribution ; dct:title 'Cores' ; rdfs:comment 'Unseen' ; dct:license <https://example.org/one> .
        <https://example.org/pge> a foaf:Document ; rdfs:comment 'A guide' .
        <https://example.org/one> rdfs:comment 'The first licence' .";
    let edit = form_of(&workspace, &[&workspace.turtle("a.ttl", dump), "--profile", "dcat-ap"]);
    let server = workspace.serve(&[]);
    let cleo = workspace.client(&server, "cleo", "curator");
    let mut typed = inputs(&cleo.get(&edit).body);
    for (old, new) in [("fle", "file"), ("pge", "page"), ("one", "two")] {
        let [old, new] = [old, new].map(|name| format!("https://example.org/{name}"));
        replace(&mut typed, &old, &new);
    }
    send(&cleo, &edit, &typed, ("insist", "save")).expect(303);
    assert_eq!(
        server.rows("SELECT ?s ?c { ?s rdfs:comment ?c FILTER STRSTARTS(STR(?s), 'https://example.org/') } ORDER BY STR(?s)"),
        ["https://example.org/file,Unseen", "https://example.org/page,A guide"]
    );
}

#[test]
fn a_large_group_is_opened_in_parts_and_saved_whole() {
    let (workspace, mut taxa) = (Workspace::new(), String::new());
    for number in 0..3000 {
        write!(taxa, "<taxonomicClassification><taxonRankValue>Taxon {number}.</taxonRankValue></taxonomicClassification>").unwrap();
    }
    let source = read(&project("examples/plankton.eml.xml"))
        .replace("</taxonomicCoverage>", &format!("{taxa}</taxonomicCoverage>"));
    let edit = form_of(&workspace, &[&workspace.write("taxa.xml", source)]);
    let server = workspace.serve(&[]);
    let cleo = workspace.client(&server, "cleo", "curator");
    let page = cleo.get(&edit).body;
    assert!(page.len() < 300_000, "{}", page.len());
    let mut typed = inputs(&page);
    let run = typed.iter().find_map(|(name, _)| name.strip_prefix("k.")).unwrap().to_owned();
    put(&mut typed, &format!("find.{run}"), "taxon 2500.");
    let mut typed = inputs(&send(&cleo, &edit, &typed, ("open", &run)).expect(200).body);
    replace(&mut typed, "Taxon 2500.", "Mended");
    send(&cleo, &edit, &typed, ("insist", "save")).expect(303);
    let late = send(&cleo, &edit, &inputs(&page), ("insist", "save")).expect(412).body;
    assert_contains(&late, "open it again");
    send(&cleo, &edit, &inputs(&late), ("insist", "save")).expect(412);

    let export = cleo.get(&edit.replace("/edit", "?format=eml")).body;
    let names =
        export.split("<taxonRankValue>").skip(2).map(|rest| rest.split('<').next().unwrap());
    let name = |number| if number == 2500 { "Mended".into() } else { format!("Taxon {number}.") };
    assert!(names.eq((0..3000).map(name)));
}

#[test]
fn the_form_of_a_large_real_record_is_small() {
    let Some(folder) = shared("corpus/eml") else { return };
    let workspace = Workspace::new();
    let edits = ["hf001", "hf205"].map(|name| {
        form_of(&workspace, &[&format!("{folder}/ropensci-2.1.0-harvard-forest-{name}.xml")])
    });
    let server = workspace.serve(&[]);
    let cleo = workspace.client(&server, "cleo", "curator");
    let sizes = edits.map(|edit| cleo.get(&edit).expect(200).body.len());
    assert!(sizes.iter().all(|&size| size < 300_000), "{sizes:?}");
}

#[test]
fn a_form_outlasts_the_removal_of_its_record() {
    let workspace = Workspace::new();
    let edit = form_of(&workspace, &[&project("examples/plankton.eml.xml")]);
    let server = workspace.serve(&[]);
    let cleo = workspace.client(&server, "cleo", "curator");
    let page = cleo.get(&edit).body;
    let mut typed = inputs(&page);
    set(&mut typed, &page, "lifewatch-dataset.title", "An hour's work");
    cleo.send("DELETE", edit.trim_end_matches("/edit"), "").expect(204);
    assert_eq!(inputs(&send(&cleo, &edit, &typed, ("save", "save")).expect(410).body), typed);
    cleo.send("DELETE", &edit.replace("/edit", "?erase=true"), "").expect(204);
    assert_contains(&send(&cleo, &edit, &typed, ("save", "save")).body, "s work");
}
