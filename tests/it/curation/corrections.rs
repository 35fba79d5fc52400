//! The law of a correction: after an edit, a record is that of a file which had said the new value from the start.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use regex::Regex;
use serde_json::{Value, json};

use crate::support::{
    Client, Workspace, assert_contains, assert_no_faults, column, files_in, items, project, read,
    shared, text,
};

const EXPORTS: [&str; 11] = [
    "schemaorg",
    "dc",
    "datacite",
    "ddi",
    "iso19139",
    "eml",
    "slices-json",
    "ckan",
    "eosc",
    "bibtex",
    "ris",
];

/// The fields in which a file that says the new value is still not what the curator meant, with the reason.
const UNLIKE_A_FILE: [(&str, &str); 7] = [
    (
        ".location",
        "a SLICES place is one value with its position, of which a file changes only the name",
    ),
    (
        "lifewatch-dataset.license-name",
        "the licence's address follows its name, as tests below show",
    ),
    ("slices-core.license", "the same"),
    (".record-creation-date", "the file's one date also stands in for the publication date"),
    (".publication-date", "the same"),
    ("inspire.metadata.language", "a file's language is also that of all its texts"),
    (".conformity.degree", "a file's dct:conformsTo comes from the degree, and stays in an edit"),
];

/// Another value of the same kind, which needs no escaping in any syntax.
fn another(field: &Value, old: &str, runner: &mut TestRunner) -> Option<String> {
    let mut draw = |pattern: &str| pattern.new_tree(runner).unwrap().current();
    let is_plain = |value: &&str| *value != old && !value.contains(['&', '<', '"', '\'']);
    let listed: Vec<_> = items(&field["values"]).iter().map(text).filter(is_plain).collect();
    if !listed.is_empty() {
        return Some(listed[draw("[0-9]{3}").parse::<usize>().unwrap() % listed.len()].into());
    }
    let digit = old.rfind(|c: char| c.is_ascii_digit());
    let is_coded = old.starts_with("PT") || old.chars().all(|c| c.is_ascii_hexdigit());
    Some(match (text(&field["type"]), digit) {
        ("boolean", _) => (old != "true").to_string(),
        ("date" | "datetime", _) => {
            format!("{}{}", old.get(..4)?.parse::<u32>().ok()? + 4, &old[4..])
        }
        ("geometry", _) => "POINT(14.5 37.5)".into(),
        (kind, Some(at)) if ["integer", "decimal"].contains(&kind) || is_coded => {
            format!("{}{}{}", &old[..at], if &old[at..=at] == "1" { 2 } else { 1 }, &old[at + 1..])
        }
        // Another name would be another party, who takes over nothing.
        _ if field["property"].as_str().is_some_and(|path| path.ends_with("/foaf:name")) => {
            format!("{old} {}", draw("[A-Z][a-z]{4}"))
        }
        _ if text(&field["description"]).contains("ISO 639") || old == "eng" || old == "en" => {
            "nld".into()
        }
        _ if old.contains('@') => format!("{}{old}", draw("[a-z]{4}")),
        _ => format!("{old}{}", draw("[a-z]{4}")),
    })
}

/// The file with `new` for `old`, at each place where that is a whole value, and then at all of them.
fn rewritten(file: &str, old: &str, new: &str) -> Vec<String> {
    let whole =
        format!(r#"(?im)(^|[>"'<\[]|: |- |mailto:)\s*({})\s*($|[<"'>,\] ])"#, regex::escape(old));
    let whole = Regex::new(&whole).unwrap();
    let places: Vec<_> =
        whole.captures_iter(file).map(|found| found.get(2).unwrap().range()).collect();
    let with = |places: &[std::ops::Range<usize>]| {
        let mut file = file.to_owned();
        places.iter().rev().for_each(|place| file.replace_range(place.clone(), new));
        file
    };
    places.chunks(1).map(with).chain((places.len() > 1).then(|| with(&places))).collect()
}

/// One catalogue, and the path of the record in it.
struct Side<'a>(Client<'a>, String);

impl Side<'_> {
    /// The lines of an output, without what tells two catalogues apart: their address, their clock, their nodes' names.
    fn output(&self, format: &str) -> BTreeSet<String> {
        static VARYING: std::sync::LazyLock<Regex> = std::sync::LazyLock::new(|| {
            Regex::new(r"127\.0\.0\.1:\d+|20\d\d-\d\d-\d\dT[\d:.]+Z|[a-z2-7]{16}(-|/|#)[\w/-]+")
                .unwrap()
        });
        let reply = self.0.get(&format!("{}?format={format}", self.1)).expect(200);
        let mut body = reply.body.clone();
        if body.starts_with('{') {
            let mut value = reply.json();
            for member in
                ["version", "findings", "modified"].into_iter().filter(|_| format == "json")
            {
                value[member] = Value::Null;
            }
            body = format!("{value:#}");
        }
        let body = VARYING.replace_all(&body, "");
        // Findings about a source file go with that file, and so do CKAN's raw copies of the fields.
        let of_file = ["ns#finding>", "ns#severity>", "ns#count>", "ns#inField>"];
        let is_raw = |line: &str| {
            line.starts_with("<http:///id/> <http://schema.org/name>")
                || line.contains("<http://schema.org/value>")
        };
        let is_ckan = body.contains("\"sobigdata-");
        let lines = body.lines().filter(|line| {
            !(of_file.iter().any(|part| line.contains(part)) || is_ckan && is_raw(line))
        });
        lines.map(|line| line.trim().trim_end_matches(',').to_owned()).collect()
    }

    /// A file of several records is posted, and a file of one may change its identifier.
    fn put(&self, file: &str) -> Option<Value> {
        let has_several = file.contains("@prefix") || file.contains("<csw:");
        let (method, path) =
            if has_several { ("POST", "/records") } else { ("PUT", self.1.as_str()) };
        (self.0.send(method, path, file).status < 300).then(|| self.0.get(&self.1).json())
    }

    fn restore(&self, version: &Value) {
        assert!(
            self.0.send("POST", &format!("{}/versions/{version}/restore", self.1), "").status < 400
        );
    }

    fn faults(&self, other: &Self, formats: &[&str]) -> Vec<String> {
        let differing = formats.iter().filter_map(|format| {
            let (ours, theirs) = (self.output(format), other.output(format));
            let [edited, written] = [(&ours, &theirs), (&theirs, &ours)]
                .map(|(one, other)| one.difference(other).take(4).collect::<Vec<_>>());
            (ours != theirs)
                .then(|| format!("{format}: edited {edited:?}, but written {written:?}"))
        });
        differing.collect()
    }
}

/// The same record in two catalogues. One is corrected by patches, and the other by new files.
struct Twins<'a> {
    edited: Side<'a>,
    written: Side<'a>,
    /// The file that says what both say now.
    file: &'a mut String,
}

impl Twins<'_> {
    /// The ways in which the two differ after the correction, and whether there was a file to compare with.
    fn correct(&mut self, view: &Value, id: &str, old: &str, new: &str) -> (Vec<String>, bool) {
        let mut values = view["fields"][id].clone();
        values[0] = new.into();
        let before = self.edited.0.get(&self.edited.1).json()["version"].take();
        let patched = self.edited.0.patch(&self.edited.1, json!({"fields": {id: values}}));
        let is_like_a_file = UNLIKE_A_FILE.iter().all(|(end, _)| !id.ends_with(end));
        let mut faults = None;
        for file in rewritten(self.file, old, new).into_iter().filter(|_| is_like_a_file) {
            let says_it =
                |now: &Value| now["fields"][id] == values && now["profile"] == view["profile"];
            if self.written.put(&file).filter(says_it).is_none() {
                continue;
            }
            let found = self.edited.faults(&self.written, &["json", "ntriples"]);
            if found.is_empty() {
                *self.file = file;
                return (found, true);
            }
            faults.get_or_insert(found);
        }
        self.written.put(self.file);
        self.edited.restore(&before);
        // Where no file spells the value out, as with a node or a code, the field at least has to change.
        let unchanged =
            (patched["fields"][id] == view["fields"][id]).then(|| "the patch did nothing".into());
        faults.map_or_else(|| (Vec::from_iter(unchanged), false), |faults| (faults, true))
    }
}

/// Returns the faults, and for each field that has a value whether it was compared with a file.
fn correct_each_field(path: &str) -> (Vec<String>, Vec<(String, bool)>) {
    let workspaces = [Workspace::new(), Workspace::new()];
    let servers = workspaces.each_ref().map(|workspace| workspace.serve(&[]));
    let tokens = workspaces.each_ref().map(|workspace| workspace.token("curator", "curator"));
    let client = |side: usize| Client {
        server: &servers[side],
        authorization: Some(format!("Bearer {}", tokens[side])),
    };
    let original = read(path);
    let [records, _] = [0, 1].map(|side| client(side).send("POST", "/records", &original).json());
    let (mut runner, mut faults, mut tried) = (TestRunner::deterministic(), Vec::new(), Vec::new());
    for record in items(&records) {
        let [edited, written] =
            [0, 1].map(|side| Side(client(side), format!("/records/{}", text(&record["id"]))));
        let profile =
            written.0.get(&format!("/profiles/{}?format=json", text(&record["profile"]))).json();
        let mut twins = Twins { edited, written, file: &mut original.clone() };
        let mut view = twins.written.0.get(&twins.written.1).json();
        for field in items(&profile["fields"]).iter().filter(|field| field["type"] != "class") {
            let id = text(&field["id"]);
            let Some(old) = view["fields"][id][0].as_str() else { continue };
            let new = another(field, old, &mut runner).unwrap_or_default();
            let (found, was_compared) = twins.correct(&view, id, old, &new);
            tried.push((id.to_owned(), was_compared));
            faults.extend(found.into_iter().map(|fault| format!("{id} ({old} to {new}): {fault}")));
            view = twins.written.0.get(&twins.written.1).json();
        }
        // A code that an edit adds to the copy of a source is in the crosswalk's spelling, and not in the file's.
        let own = [("iso19139", "MD_Metadata"), ("ckan", "system:type")];
        let is_copy = |format: &&str| {
            own.iter().any(|(name, sign)| name == format && original.contains(sign))
        };
        let formats = EXPORTS.into_iter().filter(|format| !is_copy(format));
        let found = twins.edited.faults(&twins.written, &formats.collect::<Vec<_>>());
        faults.extend(found.into_iter().map(|fault| format!("{path}: {fault}")));
        // The records of a dump share nodes, of which an edit changes one record's copy and a file all.
        twins.edited.restore(&1.into());
        twins.written.put(&original);
    }
    (faults, tried)
}

#[test]
fn an_edit_gives_the_record_of_a_file_that_said_the_new_value() {
    let (mut faults, mut tried) = (Vec::new(), BTreeMap::<_, bool>::new());
    let mut files = files_in(&project("tests/fixtures/complete"));
    files.retain(|file| !file.ends_with(".yaml") && !file.ends_with("slices-data.xml"));
    for file in files {
        let (found, fields) = correct_each_field(&file);
        faults.extend(found);
        fields.into_iter().for_each(|(id, was)| *tried.entry(id).or_default() |= was);
    }
    let compared = tried.values().filter(|was| **was).count();
    println!("{} fields, of which {compared} were compared with a file", tried.len());
    assert!(tried.len() > 1100 && compared > 800);
    assert_no_faults(&faults);
}

/// All that the public can have of an example after a patch.
fn published_after(example: &str, fields: Value) -> BTreeMap<&'static str, String> {
    let workspace = Workspace::new();
    let line = workspace.load(&[&project(&format!("examples/{example}"))]).remove(0);
    let server = workspace.serve(&[]);
    let path = format!("/records/{}", text(&line["id"]));
    workspace
        .client(&server, "curator", "curator")
        .patch(&path, json!({ "fields": fields, "publish_creators": true }));
    let uri = format!("/id/{}", text(&line["id"]));
    let formats = EXPORTS.into_iter().chain(["json", "turtle"]);
    let exports =
        formats.map(|format| (format, server.get(&format!("{uri}?format={format}"), "*/*")));
    let all = exports.chain([("page", server.get(&uri, "text/html"))]);
    all.map(|(format, reply)| (format, reply.expect(200).body)).collect()
}

#[track_caller]
fn assert_replaced(outputs: &BTreeMap<&str, String>, old: &[&str], new: &str, formats: &[&str]) {
    for (format, output) in outputs {
        for old in old {
            assert!(!output.contains(old), "{old} is still in {format}:\n{output}");
        }
    }
    formats.iter().for_each(|format| assert_contains(&outputs[format], new));
}

#[test]
fn a_corrected_licence_is_the_only_one_anywhere() {
    let everywhere = ["page", "json", "turtle", "schemaorg", "datacite", "iso19139", "eml"];
    let outputs = published_after("bloom-alert.slices.json", json!({"license": "GPL-3.0-only"}));
    assert_replaced(&outputs, &["Apache"], "GPL-3.0-only", &everywhere);
}

#[test]
fn a_licence_that_stood_in_a_use_limitation_is_corrected_with_it() {
    let (old, new) = ("licenses/by/4.0", "https://creativecommons.org/publicdomain/zero/1.0/");
    let outputs =
        published_after("name-checker.iso.xml", json!({"constraint.use-limitation": new}));
    assert_replaced(
        &outputs,
        &[old, "CC-BY-4.0"],
        new,
        &["page", "json", "schemaorg", "datacite", "iso19139"],
    );
}

#[test]
fn a_new_creator_takes_over_nothing_of_the_old_one() {
    let cited = ["page", "json", "schemaorg", "datacite", "bibtex", "eml"];
    let outputs = published_after("bloom-alert.slices.json", json!({"creator": "Wren Oakes"}));
    assert_replaced(&outputs, &["Brelle", "brelle@"], "Oakes", &cited);
    let outputs = published_after("bloom-paper.datacite.xml", json!({"creator": "Oakes, Wren"}));
    assert_replaced(&outputs, &["Venturelle", "1825-0097"], "Oakes", &cited);
    let outputs = published_after(
        "flock-counting.sobigdata.json",
        json!({"creator": "Oakes, Wren", "owner": "Oakes, Wren"}),
    );
    assert_replaced(&outputs, &["Venturelle", "venturelle@", "1825-0097"], "Oakes", &cited);
    let outputs =
        published_after("name-checker.iso.xml", json!({"contact.individual-name": "Wren Oakes"}));
    assert_replaced(&outputs, &["Lindqvale"], "Oakes", &cited);
}

#[test]
fn a_patched_creator_or_licence_replaces_those_of_a_real_iso_record() {
    let Some(file) = shared("corpus/iso/owslib-dataset-air-temperature.xml") else { return };
    let workspace = Workspace::new();
    let path = format!("/records/{}", text(&workspace.load(&[&file])[0]["id"]));
    let server = workspace.serve(&[]);
    let curator = workspace.client(&server, "curator", "curator");
    let licence = "https://creativecommons.org/publicdomain/zero/1.0/";
    let view =
        curator.patch(&path, json!({"fields": {"creator": "Wren Oakes", "license": licence}}));
    assert_eq!(column(items(&view["creators"]), "name"), ["Wren Oakes"]);
    let iso = curator.get(&format!("{path}?format=iso19139")).body;
    let again = workspace
        .run_with_input(&["convert", "-", "--to", "json"], iso.as_bytes())
        .json_lines()
        .remove(0);
    assert_eq!(
        (column(items(&again["creators"]), "name"), text(&again["license"])),
        (vec!["Wren Oakes"], licence)
    );
}

#[test]
fn a_patched_creator_replaces_a_list_of_authors_in_schema_org() {
    let workspace = Workspace::new();
    let authors = json!({"@list": [{"@type": "Person", "name": "Ansa Pell"}, {"@type": "Person", "name": "Odo Quill"}]});
    let file = json!({"@context": "https://schema.org/", "@type": "Dataset", "name": "Casts", "author": authors});
    let server = workspace.serve(&[]);
    let curator = workspace.client(&server, "curator", "curator");
    let view = curator.patch(
        &curator.create("", &file.to_string()),
        json!({"fields": {"creator": "Wren Oakes"}}),
    );
    assert_eq!(column(items(&view["creators"]), "name"), ["Wren Oakes"]);
}
