//! Each profile's complete record conforms, and each of its rules can be broken in that record's own format.

mod mutants;

use std::collections::HashSet;

use mutants::Spoil;
use serde_json::Value;

use crate::profile_tables::fields;
use crate::support::{
    Workspace, assert_no_faults, column, files_in, items, project, read, run, text,
};

/// The rules that no file can break, and why. A rule that turns out to be breakable fails the test too.
const UNBREAKABLE: &[(Spoil, &str)] = &[
    // A scale's type is the name of its element.
    (Spoil::Remove, ".measurement-scale.type"),
    (Spoil::Repeat, ".measurement-scale.type"),
    // An attribute cannot repeat.
    (Spoil::Repeat, "lifewatch-dataset.identifier"),
    // EML's several givenName elements are the parts of one name.
    (Spoil::Repeat, ".creator.first-name"),
    (Spoil::Repeat, ".metadata-provider.first-name"),
    (Spoil::Repeat, ".associated-party.first-name"),
    (Spoil::Repeat, ".contact.first-name"),
    (Spoil::Repeat, ".personnel.given-name"),
    // Each box of an ISO extent is a place of its own.
    (Spoil::Repeat, "lifewatch-site.geographic.bounding-coordinates"),
    // CKAN's license_id, license_title and license_url are ways of naming one licence.
    (Spoil::Repeat, "sobigdata-dataset.license"),
    (Spoil::Repeat, "sobigdata-method.license"),
    (Spoil::Repeat, ".license-link"),
    // An ISO record is its own metadata, and a group without a keyword is none.
    (Spoil::Remove, "inspire.metadata"),
    (Spoil::Repeat, "inspire.metadata"),
    (Spoil::Remove, "inspire.dataset.keywords.keyword"),
    (Spoil::Remove, "inspire.service.keywords.keyword"),
    // Only an address in INSPIRE's register is read as a limitation.
    (Spoil::Misspell, "inspire.constraint.limitation"),
];

/// The profile and the path of each complete record.
fn complete_records() -> Vec<(String, String)> {
    let paths = files_in(&project("tests/fixtures/complete")).into_iter();
    paths
        .map(|path| (path.rsplit('/').next().unwrap().rsplit_once('.').unwrap().0.to_owned(), path))
        .collect()
}

#[test]
fn each_profile_has_a_complete_record_that_conforms_and_shows_every_field() {
    let records = complete_records();
    let mut faults = Vec::new();
    for name in column(&run(["profile", "list", "--json"]).json_lines(), "name") {
        assert!(
            records.iter().any(|(profile, _)| profile == name),
            "{name} has no complete record"
        );
    }
    for (profile, path) in records {
        let views = run(["convert", &path, "--to", "json"]).expect_status(0).json_lines();
        let wrong =
            views.iter().filter(|view| view["conforms"] != true || view["profile"] != profile);
        faults
            .extend(wrong.map(|view| format!("{path}: {} {}", view["profile"], view["findings"])));
        let is_shown = |id: &&str| views.iter().any(|view| !items(&view["fields"][*id]).is_empty());
        let fields = fields(&profile);
        faults.extend(
            column(&fields, "id")
                .iter()
                .filter(|id| !is_shown(id))
                .map(|id| format!("{path}: no {id}")),
        );
    }
    assert_no_faults(&faults);
}

/// The ways in which a field's rules can be broken.
fn rules(field: &Value) -> Vec<Spoil> {
    if field["type"] == "class" {
        return Vec::new();
    }
    let rules = [
        (field["obligation"] == "mandatory" && field["default"].is_null(), Spoil::Remove),
        (!field["max"].is_null(), Spoil::Repeat),
        (!items(&field["values"]).is_empty() && field["open_list"] == false, Spoil::Misspell),
        (!field["max_length"].is_null(), Spoil::Lengthen),
    ];
    rules.into_iter().filter_map(|(applies, spoil)| applies.then_some(spoil)).collect()
}

fn is_about(spoil: Spoil, message: &str) -> bool {
    match spoil {
        Spoil::Remove => message.contains("missing"),
        Spoil::Repeat => {
            message.contains("at most") && !message.contains("characters")
                || message.contains("one in each language")
        }
        Spoil::Misspell => message.contains("zqxjv"),
        Spoil::Lengthen => message.contains("characters"),
    }
}

fn break_each_rule(prefix: &str) {
    let mut faults = Vec::new();
    let mut done = HashSet::new();
    for (profile, path) in
        complete_records().into_iter().filter(|(profile, _)| profile.starts_with(prefix))
    {
        if !done.insert(profile.clone()) {
            continue;
        }
        let (workspace, extension) = (Workspace::new(), path.rsplit('.').next().unwrap());
        let mutants = mutants::of(&read(&path), extension);
        for (number, (_, mutant)) in mutants.iter().enumerate() {
            workspace.write(&format!("mutants/{number}.{extension}"), mutant);
        }
        let mut broken = HashSet::new();
        for line in workspace
            .run(&["validate", "mutants", "--profile", &profile, "--format", "json"])
            .json_lines()
        {
            let (spoil, _) = mutants
                [text(&line["file"]).split(['/', '.']).nth(1).unwrap().parse::<usize>().unwrap()];
            let violations = items(&line["findings"])
                .iter()
                .filter(|finding| finding["severity"] == "violation");
            let violations = violations.filter(|finding| {
                is_about(spoil, text(&finding["message"])) && !finding["line"].is_null()
            });
            broken.extend(
                violations
                    .filter_map(|finding| Some((spoil, finding["field"].as_str()?.to_owned()))),
            );
        }
        for field in fields(&profile) {
            let id = text(&field["id"]);
            for spoil in rules(&field) {
                let is_excused =
                    UNBREAKABLE.iter().any(|&(known, end)| known == spoil && id.ends_with(end));
                faults.extend(
                    (broken.contains(&(spoil, id.to_owned())) == is_excused)
                        .then(|| format!("{spoil:?} {id}, excused: {is_excused}")),
                );
            }
        }
    }
    faults.sort();
    faults.dedup();
    assert_no_faults(&faults);
    assert!(!done.is_empty());
}

#[test]
fn each_rule_of_lifewatch_gives_its_finding() {
    break_each_rule("lifewatch");
}

#[test]
fn each_rule_of_inspire_gives_its_finding() {
    break_each_rule("inspire");
}

#[test]
fn each_rule_of_slices_gives_its_finding() {
    break_each_rule("slices");
}

#[test]
fn each_rule_of_sobigdata_gives_its_finding() {
    break_each_rule("sobigdata");
}

#[test]
fn each_rule_of_the_rdf_profiles_gives_its_finding() {
    ["basic", "dcat-ap", "epos"].into_iter().for_each(break_each_rule);
}
