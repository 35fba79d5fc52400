//! Real Chromium, driven by the programs in `tests/python/browser`.

use crate::support::{Workspace, project, python, require};

/// Runs a program with the address of a server on `workspace`, and the token of an account with `role`.
pub fn drive_on(workspace: &Workspace, program: &str, role: &str) {
    require(&["chromium"]);
    let (token, server) = (workspace.token("ada", role), workspace.serve(&[]));
    python(&[&project(&format!("tests/python/browser/{program}.py")), &server.url, &token]);
}

#[test]
fn a_reader_searches_filters_opens_and_validates() {
    drive_on(&Workspace::with_examples(), "reading", "contributor");
}

#[test]
fn a_contributor_creates_corrects_and_edits_records_by_form() {
    let workspace = Workspace::with_examples();
    drive_on(&workspace, "entering", "contributor");
    for (identifier, title) in
        [("bog.1.1", "Peat cores of two bogs"), ("https://example.org/probe", "Latency probe 2")]
    {
        let record = workspace.show(identifier);
        assert_eq!((&record["title"], &record["conforms"]), (&title.into(), &true.into()));
    }
}

#[test]
fn an_admin_uploads_confirms_compares_restores_and_checks() {
    drive_on(&Workspace::new(), "managing", "admin");
}

#[test]
fn a_curator_opens_a_large_group_translates_and_picks_a_place() {
    drive_on(&Workspace::new(), "editing", "curator");
}

#[test]
fn axe_finds_no_violation_on_any_page() {
    let workspace = Workspace::with_examples();
    workspace.ok(&["vocabulary", "add", &project("demo/lagoon-thesaurus.ttl"), "--name", "lagoon"]);
    workspace.ok(&["group", "add", "fen"]);
    drive_on(&workspace, "accessibility", "admin");
}
