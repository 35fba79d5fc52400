//! In its own format a record comes back whole.

use serde_json::{Value, json};

use crate::support::{
    Client, Workspace, assert_contains, assert_no_faults, files_in, items, project, python, read,
    shared, text,
};

#[test]
fn real_files_come_back_with_their_values_and_as_valid_as_they_were() {
    let Some(folder) = shared("") else { return };
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let corpus = ["ckan", "datacite", "eml", "gcube", "iso", "lifewatch"]
        .map(|name| format!("corpus/{name}"));
    let folders =
        corpus.into_iter().chain(["datacite", "iso"].map(|name| format!("samples/{name}")));
    let mut arguments = vec![
        project("tests/python/compare_values.py"),
        server.url.clone(),
        workspace.token("cleo", "curator"),
        format!("{folder}standards/xsd"),
    ];
    arguments.extend(folders.flat_map(|name| files_in(&format!("{folder}{name}"))));
    let found =
        python(&arguments.iter().map(String::as_str).collect::<Vec<_>>()).json_lines().remove(0);
    println!("{:#}", found["shares"]);
    assert_no_faults(&items(&found["faults"]).iter().map(Value::to_string).collect::<Vec<_>>());
    for format in ["iso19139", "eml", "datacite", "ckan"] {
        let share = |step: &str| found["shares"][format][step].as_f64().unwrap();
        assert!(share("files") >= 10.0 && share("loaded") >= 0.99, "{format}");
        assert!(share("edited") >= 0.95 && share("replaced") >= 0.95, "{format}");
    }
}

/// The example, with a value that no rule maps, in `format` after each patch.
fn after_patches(file: &str, format: &str, patches: &[Value]) -> Vec<String> {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let curator = workspace.client(&server, "cleo", "curator");
    let id = text(&curator.send("POST", "/records", file).json()[0]["id"]).to_owned();
    let exported = |fields: &Value| {
        curator.patch(&format!("/records/{id}"), json!({ "fields": fields }));
        Client::nobody(&server).get(&format!("/id/{id}?format={format}")).expect(200).body
    };
    patches.iter().map(exported).collect()
}

#[test]
fn an_edit_changes_its_own_place_in_the_source() {
    let access = "<access authSystem='x'><allow><principal>uid=ilaria</principal><permission>all</permission></allow></access>";
    let file = read(&project("examples/plankton.eml.xml"))
        .replace("<dataset id", &format!("{access}<dataset id"))
        .replace("</eml:eml>", "<additionalMetadata><metadata><shelf>B4</shelf></metadata></additionalMetadata></eml:eml>");
    let patches = [
        json!({"creator.email": "plankton@example.org"}),
        json!({"keywords": ["lagoon", "diatoms & co"]}),
    ];
    let [mailed, tagged] = &after_patches(&file, "eml", &patches)[..] else { unreachable!() };
    // The contact was a reference to the creator, and keeps the address that it had.
    let (creator, contact) = mailed.split_once("<contact>").unwrap();
    assert!(creator.contains("plankton@") && !creator.contains("venturelle@"), "{mailed}");
    assert_contains(contact, "venturelle@example.org");
    assert_contains(tagged, "<keyword>diatoms &amp; co</keyword>");
    assert!(
        !tagged.contains("<keyword>phytoplankton") && !tagged.contains("uid=ilaria"),
        "{tagged}"
    );
    assert_contains(tagged, "<shelf>B4</shelf>");
}

#[test]
fn a_mandatory_value_that_is_removed_gets_a_stand_in() {
    let file = read(&project("examples/bloom-paper.datacite.xml"));
    let exported = after_patches(&file, "datacite", &[json!({"creator": null})]).remove(0);
    assert!(
        exported.contains("<creatorName>(:unav)<") && !exported.contains("Venturelle"),
        "{exported}"
    );
    let file = read(&project("examples/site.iso.xml"));
    let exported = after_patches(&file, "iso19139", &[json!({"description": null})]).remove(0);
    assert_contains(&exported, "abstract gco:nilReason=\"missing\"/>");
}

#[test]
fn each_record_of_a_response_comes_back_by_itself() {
    let record = |name: &str| {
        format!(
            "<record><header><identifier>oai:x:{name}</identifier></header><metadata><o:dc><d:title>{name}</d:title>\
             <d:source xml:lang='fr'>Cahier {name}</d:source></o:dc></metadata></record>"
        )
    };
    let workspace = Workspace::new();
    let response = format!(
        "<OAI-PMH xmlns='http://www.openarchives.org/OAI/2.0/' xmlns:o='http://www.openarchives.org/OAI/2.0/oai_dc/' \
         xmlns:d='http://purl.org/dc/elements/1.1/'><ListRecords>{}{}</ListRecords></OAI-PMH>",
        record("Bats"),
        record("Owls")
    );
    for (line, name) in
        workspace.load(&[&workspace.write("a.xml", response)]).iter().zip(["Bats", "Owls"])
    {
        let exported = workspace.ok(&["export", text(&line["id"]), "--to", "dc"]).stdout;
        assert_contains(&exported, &format!("<d:source xml:lang=\"fr\">Cahier {name}</d:source>"));
        assert_eq!(exported.matches("<d:title>").count(), 1);
    }
}

#[test]
fn what_a_format_cannot_take_is_listed() {
    let workspace = Workspace::new();
    let file = project("examples/plankton.eml.xml");
    let losses = |format| workspace.ok(&["convert", &file, "--to", format, "--losses"]).stdout;
    assert_eq!(losses("eml") + &losses("turtle"), "");
    let listed = losses("datacite");
    assert_contains(&listed, "fw:taxon/dwc:scientificName: Bacillariophyceae");
    for kept in
        [": Venturelle", "1825-0097", ": lagoon", "17.25", "CC-BY", "2019-01-15", "Monthly counts"]
    {
        assert!(!listed.contains(kept), "{kept} in {listed}");
    }
    assert_contains(&losses("bibtex"), "Monthly counts");

    let id = text(&workspace.load(&[&file])[0]["id"]).to_owned();
    let server = workspace.serve(&[]);
    assert_contains(
        &server.get(&format!("/id/{id}/downloads"), "text/html").expect(200).body,
        "Bacillariophyceae",
    );
    for (format, name) in [
        ("bibtex", "bib"),
        ("turtle", "ttl"),
        ("datacite-json", "datacite.json"),
        ("eml", "eml.xml"),
    ] {
        let reply = server.get(&format!("/id/{id}?format={format}"), "*/*");
        assert_eq!(
            reply.header("content-disposition"),
            format!("inline; filename=\"{id}.{name}\"")
        );
    }
}

#[test]
fn a_new_licence_replaces_each_name_and_each_repeat_of_the_old_one() {
    let old = |lang: &str, name: &str| {
        format!(
            "<rights xml:lang='{lang}' rightsURI='https://creativecommons.org/licenses/by/4.0/'>{name}</rights>"
        )
    };
    let list = [old("es", "Atribución 4.0 Internacional"), old("en", "CC BY"), old("en", "CC BY")]
        .concat();
    let file = read(&project("examples/bloom-paper.datacite.xml"));
    let file = regex::Regex::new("(?s)<rightsList>.*</rightsList>").unwrap().replace(&file, "");
    let file = file.replace(
        "</resource>",
        &format!("<rightsList>{list}</rightsList><sizes><size>9 p.</size></sizes></resource>"),
    );
    let new = "https://creativecommons.org/publicdomain/zero/1.0/";
    let exported = after_patches(&file, "datacite", &[json!({"license": new})]).remove(0);
    assert!(
        exported.contains(new) && !exported.contains("4.0") && !exported.contains("CC BY"),
        "{exported}"
    );
    assert!(!exported.contains("127.0.0.1"), "the crosswalk wrote it: {exported}");
}

#[test]
fn datacite_keeps_its_year_and_its_json_takes_only_metadata() {
    let more = "<event>publish</event><types>x</types><dates><date dateType='Issued'>2021</date></dates>\
        <geoLocations><geoLocation><geoLocationPlace>Inlet</geoLocationPlace><geoLocationPlace>Reeds</geoLocationPlace>\
        </geoLocation></geoLocations><publicationYear>2021</publicationYear><resourceType";
    let file = read(&project("examples/bloom-paper.datacite.xml"));
    let file = regex::Regex::new("(?s)<dates>.*</dates>|<publicationYear>.*</publicationYear>")
        .unwrap()
        .replace_all(&file, "");
    let file = file.replacen("<resourceType", more, 1);
    let exported = after_patches(&file, "datacite-json", &[json!({"issued": "2025"})]).remove(0);
    let exported: Value = serde_json::from_str(&exported).unwrap();
    assert_eq!((&exported["publicationYear"], &exported["event"]), (&json!(2025), &Value::Null));
    assert_eq!(
        exported["geoLocations"],
        json!([{"geoLocationPlace": "Inlet"}, {"geoLocationPlace": "Reeds"}])
    );
}

#[test]
fn the_public_gets_no_inline_data_and_no_private_name_that_stands_twice() {
    let workspace = Workspace::new();
    let file = read(&project("examples/plankton.eml.xml"))
        .replacen("<coverage>", "<distribution><inline>IN,12</inline></distribution><coverage>", 1)
        .replace("Venturelle", "O'Venturelle")
        .replace("<contact><references>author</references></contact>", "")
        .replace("</eml:eml>", "<unmapped>Ask O'Venturelle</unmapped></eml:eml>");
    let file = workspace.write("a.xml", file);
    for (profile, withheld) in [("lifewatch-dataset", "IN,12"), ("slices-data", "Ask O")] {
        let lines = workspace.load(&[&file, "--profile", profile]);
        let exported = workspace.ok(&["export", text(&lines[0]["id"]), "--to", "eml"]).stdout;
        assert!(exported.contains("Phytoplankton") && !exported.contains(withheld), "{exported}");
    }
}
