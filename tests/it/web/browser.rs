//! Real Chromium, driven by the programs in `tests/python/browser`.

use crate::support::{Workspace, project, python, require};

fn drive(program: &str) -> Workspace {
    require(&["chromium"]);
    let workspace = Workspace::with_examples();
    let (token, server) = (workspace.token("ada", "contributor"), workspace.serve(&[]));
    python(&[&project(&format!("tests/python/browser/{program}.py")), &server.url, &token]);
    workspace
}

#[test]
fn a_reader_searches_filters_opens_and_validates() {
    drive("reading");
}

#[test]
fn a_contributor_creates_corrects_and_edits_records_by_form() {
    let workspace = drive("entering");
    for (identifier, title) in
        [("bog.1.1", "Peat cores of two bogs"), ("https://example.org/probe", "Latency probe 2")]
    {
        let record = workspace.show(identifier);
        assert_eq!((&record["title"], &record["conforms"]), (&title.into(), &true.into()));
    }
}

#[test]
fn an_admin_uploads_confirms_compares_restores_and_checks() {
    require(&["chromium"]);
    let workspace = Workspace::new();
    let (token, server) = (workspace.token("ada", "admin"), workspace.serve(&[]));
    python(&[&project("tests/python/browser/managing.py"), &server.url, &token]);
}

#[test]
fn axe_finds_no_violation_on_any_page() {
    require(&["chromium"]);
    let workspace = Workspace::with_examples();
    workspace.ok(&["vocabulary", "add", &project("demo/lagoon-thesaurus.ttl"), "--name", "lagoon"]);
    workspace.ok(&["group", "add", "fen"]);
    let (token, server) = (workspace.token("ada", "admin"), workspace.serve(&[]));
    python(&[&project("tests/python/browser/accessibility.py"), &server.url, &token]);
}
