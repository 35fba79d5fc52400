//! `load`: what is created, what is current, and what is withdrawn.

use std::io::Write;

use crate::support::rdf::canonical;
use crate::support::{Workspace, assert_contains, column, items, project, read};

pub fn dataset(name: &str, title: &str) -> String {
    format!(r#":{name} a dcat:Dataset ; dct:title "{title}" ; dct:description "About {name}." ."#)
}

#[test]
fn the_examples_load_with_their_two_mistakes() {
    let workspace = Workspace::new();
    let first = workspace.ok(&["load", &project("examples")]);
    assert_contains(&first.stderr, "16 created, 0 updated, 0 unchanged, 2 flagged, 0 failed");
    assert_contains(
        &first.stderr,
        "waterbirds.eml.xml:7: violation: Email: missing, but mandatory; add electronicMailAddress to creator",
    );
    assert_contains(&first.stderr, r#"found "Complete""#);
    assert_contains(&first.stderr, r#"the nearest is "Completed""#);
    let before = workspace.projection();
    assert_contains(
        &workspace.ok(&["load", &project("examples")]).stderr,
        "0 created, 0 updated, 16 unchanged",
    );
    assert_eq!(workspace.projection(), before);
    let flagged = workspace.ok(&["list", "--flagged", "--json"]).json_lines();
    assert_eq!(
        column(&flagged, "title"),
        ["Wintering waterbirds of the Salterne salt pans", "Diversity calculator"]
    );
    assert_contains(
        &workspace.ok(&["show", "salterne.31.1"]).stdout,
        "waterbirds.eml.xml:7: violation",
    );
    assert_eq!(workspace.ok(&["sources", "--json"]).json_lines().len(), 13);
}

#[test]
fn a_new_version_replaces_the_old_one_everywhere() {
    let workspace = Workspace::new();
    let file = workspace.turtle(
        "a.ttl",
        &format!("{} :a dct:spatial [ a dct:Location ] . :loose :p 1 .", dataset("a", "Old")),
    );
    assert_eq!(column(&workspace.load(&[&file]), "status"), ["created"]);
    workspace.turtle("a.ttl", &dataset("a", "New"));
    assert_eq!(column(&workspace.load(&[&file]), "status"), ["updated"]);
    let fresh = Workspace::new();
    fresh.load(&[&file]);
    assert_eq!(workspace.projection(), fresh.projection());
}

#[test]
fn layout_and_blank_node_labels_are_no_change() {
    let workspace = Workspace::new();
    let file = workspace
        .turtle("a.ttl", ":a a dcat:Dataset ; dct:title 'A' ; dct:spatial _:x . _:x :name 'Bog' .");
    workspace.load(&[&file]);
    workspace
        .turtle("a.ttl", "\n\n:a dct:spatial [ :name 'Bog' ] ;\n dct:title 'A' ; a dcat:Dataset .");
    assert_eq!(column(&workspace.load(&[&file]), "status"), ["unchanged"]);
}

#[test]
fn the_last_change_is_current_and_withdrawing_it_restores_the_one_before() {
    let workspace = Workspace::new();
    let (a, b) = (
        workspace.turtle("a.ttl", &dataset("x", "First")),
        workspace.turtle("b.ttl", &dataset("x", "Second")),
    );
    workspace.load(&[&a, "--source", "one"]);
    let second = workspace.load(&[&b, "--source", "two"]);
    assert_eq!(second[0]["status"], "updated");
    assert!(
        ["from two", "from one"]
            .iter()
            .all(|source| second[0]["findings"].to_string().contains(source))
    );
    // The older source has nothing new to say, so the edit survives.
    assert_eq!(column(&workspace.load(&[&a, "--source", "one"]), "status"), ["unchanged"]);
    assert_eq!(workspace.titles(), ["Second"]);

    workspace.turtle("b.ttl", &dataset("y", "Other"));
    assert_contains(&workspace.ok(&["load", &b, "--source", "two"]).stderr, "--sync withdraws");
    assert_eq!(workspace.titles(), ["Other", "Second"]);
    assert_contains(
        &workspace.ok(&["load", &b, "--source", "two", "--sync"]).stderr,
        "1 withdrawn",
    );
    assert_eq!(workspace.titles(), ["First", "Other"]);
}

#[test]
fn sync_withdraws_nothing_after_a_failure() {
    let workspace = Workspace::new();
    workspace.turtle("in/a.ttl", &dataset("a", "A"));
    workspace.turtle("in/b.ttl", &dataset("b", "B"));
    workspace.load(&["in", "--source", "s"]);
    workspace.turtle("in/b.ttl", ":b a dcat:Dataset ;\n dct:title “B” .");
    let run = workspace.run(&["load", "in", "--source", "s", "--sync", "--json"]).expect_status(2);
    assert_eq!(column(&run.json_lines(), "status"), ["unchanged", "failed"]);
    assert_contains(&run.stderr, "in/b.ttl:3:12:");
    assert_contains(&run.stderr, "curly");
    for failed_download in ["", "<html><body>502 Bad Gateway</body></html>"] {
        workspace.write("in/b.ttl", failed_download);
        workspace.run(&["load", "in", "--source", "s", "--sync"]).expect_status(2);
    }
    assert_eq!(workspace.titles(), ["A", "B"]);
}

#[test]
fn a_load_says_when_it_replaces_another_files_record() {
    let workspace = Workspace::new();
    let files =
        ["A", "B"].map(|title| workspace.turtle(&format!("{title}.ttl"), &dataset("a", title)));
    assert_contains(&workspace.ok(&["load", &files[0], &files[1]]).stderr, "Several sources");
}

#[test]
fn a_new_catalogue_leaves_other_peoples_folders_alone() {
    let workspace = Workspace::new();
    let (notes, file) = (
        workspace.write("search/notes.txt", "mine"),
        workspace.turtle("a.ttl", &dataset("a", "A")),
    );
    let run = workspace.run(&["--data", ".", "load", &file]).expect_status(2);
    assert_contains(&run.stderr, "is not fairweave's");
    assert_eq!(crate::support::read(&notes), "mine");
}

#[test]
fn a_setting_under_the_wrong_heading_is_named_and_a_stored_one_is_announced() {
    let workspace = Workspace::new();
    let file = workspace.turtle("a.ttl", &dataset("a", "A"));
    workspace.load(&[&file]);
    assert_contains(&workspace.ok(&["--publish-creators", "list"]).stderr, "are now public");
    workspace.ok(&["--base-url", "https://other.example.org", "check"]);
    assert!(!workspace.ok(&["export"]).stdout.contains("other.example.org"));
    workspace.write(
        "fairweave.toml",
        "[default-profiles]\neml = 'basic'\nbase-url = 'https://example.org'",
    );
    assert_contains(&workspace.run(&["load", &file]).expect_status(2).stderr, "base-url");
}

#[test]
fn strict_refuses_and_a_dry_run_stores_nothing() {
    let workspace = Workspace::new();
    let file = workspace.turtle(
        "a.ttl",
        &format!("{}\n:bad a dcat:Dataset ; dct:title 'Bad' .", dataset("good", "Good")),
    );
    assert_eq!(column(&workspace.load(&[&file, "--dry-run"]), "status"), ["created", "created"]);
    assert!(!std::fs::exists(workspace.path("fairweave-data")).unwrap());
    let strict = workspace.run(&["load", &file, "--strict", "--json"]).expect_status(1);
    assert_eq!(column(&strict.json_lines(), "status"), ["created", "refused"]);
    assert_eq!(column(&workspace.load(&[&file, "--dry-run"]), "status"), ["unchanged", "created"]);
    assert_eq!(workspace.titles(), ["Good"]);
}

#[test]
fn classes_are_seen_across_files_in_any_order() {
    let workspace = Workspace::new();
    let work =
        workspace.turtle("a.ttl", &format!("{} :a dct:publisher :body .", dataset("a", "A")));
    let body = workspace.turtle(
        "b.ttl",
        ":body a schema:Organization ; schema:identifier 'b' ; schema:legalName 'Body' .",
    );
    let options = ["--profile", "epos"];
    let about_publisher = |record: &serde_json::Value| {
        items(&record["findings"]).iter().any(|f| f["field"] == "epos.dataset.dct-publisher")
    };
    let together = workspace
        .run(&[&["validate", &work, &body, "--format", "json"], &options[..]].concat())
        .json_lines();
    assert!(!about_publisher(&together[0]));
    assert!(about_publisher(&workspace.load(&[&[work.as_str()], &options[..]].concat())[0]));
    workspace.load(&[&[body.as_str()], &options[..]].concat());
    let record = workspace.show("https://example.org/a");
    assert!(!about_publisher(&record));
    assert_eq!(record["publisher"]["name"], "Body");
    workspace.turtle("b.ttl", ":other :p 1 .");
    workspace.load(&[&body, "--sync", "--force"]);
    assert!(about_publisher(&workspace.show("https://example.org/a")));
}

#[test]
fn people_merge_across_files_with_a_warning_on_conflict() {
    let workspace = Workspace::new();
    workspace.turtle("in/a.ttl", ":ada a foaf:Person ; foaf:name 'Ada Marsh' .");
    workspace.turtle("in/b.ttl", ":ada a foaf:Person ; foaf:name 'A. Marsh' ; foaf:nick 'ada' .");
    workspace.load(&["in"]);
    assert_eq!(column(&workspace.load(&["in"]), "status"), ["unchanged", "unchanged"]);
    assert_eq!(
        workspace
            .rows(&["SELECT ?v { <https://example.org/ada> foaf:name|foaf:nick ?v } ORDER BY ?v"]),
        ["A. Marsh", "Ada Marsh", "ada"]
    );
    assert_contains(
        &workspace.show("https://example.org/ada")["findings"].to_string(),
        "Sources disagree on foaf:name",
    );
}

#[test]
fn a_doi_is_one_key_in_any_spelling() {
    let workspace = Workspace::new();
    let eml = read(&project("examples/plankton.eml.xml"));
    let ids: Vec<_> = ["doi:10.5072/ABC", "https://doi.org/10.5072/abc"]
        .iter()
        .map(|doi| {
            workspace.load(&[
                &workspace.write("a.xml", eml.replace("salterne.12.2\"", &format!("{doi}\"")))
            ])[0]["id"]
                .clone()
        })
        .collect();
    assert_eq!(ids[0], ids[1]);
}

#[test]
fn odd_dumps_come_back_whole() {
    let workspace = Workspace::new();
    let trig = r#"
        [] a dcat:Dataset ; dct:title "Twin" ; :place _:shared ; :size "+01"^^xsd:int, 1.50, "2020-01-01T00:00:00+00:00"^^xsd:dateTime .
        [] a dcat:Dataset ; dct:title "Twin" ; :place _:shared ; dct:issued "30/30/2020" ; :list (1 [ :p 2 ] (3)) .
        _:shared :next _:loop . _:loop :next _:shared .
        :a a dcat:Dataset ; :part [ :same 1 ], [ :same 1 ] ; dct:relation <relative> .
        :g { :a dct:title "In a graph" ; a dcat:Dataset . :stray :p _:loop }
        _:g { [] :q "x\u0001" }"#;
    let file = workspace.turtle("odd.trig", trig);
    workspace.load(&[&file]);
    let base = "http://127.0.0.1:7878/local/odd.trig";
    let exported = workspace.ok(&["export", "--asserted", "--to", "nquads"]).stdout;
    assert_eq!(
        canonical(exported.as_bytes(), "nq", base),
        canonical(read(&file).as_bytes(), "trig", base)
    );
    assert_eq!(
        workspace.rows(&["SELECT ?t { GRAPH <https://example.org/g> { ?d dct:title ?t } }"]),
        ["In a graph"]
    );
    assert_eq!(workspace.rows(&["SELECT (COUNT(*) AS ?n) { ?d a dcat:Dataset }"]), ["3"]);
}

#[test]
fn archives_and_standard_input_are_read() {
    let workspace = Workspace::new();
    let turtle = |name: &str| crate::support::rdf::turtle(&dataset(name, name));
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(turtle("gz").as_bytes()).unwrap();
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in [
        ("in/a.ttl", turtle("zip")),
        ("README.md", "# Notes".into()),
        ("__MACOSX/._a.ttl", "\0".into()),
    ] {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    let files = [
        workspace.write("a.gz", gzip.finish().unwrap()),
        workspace.write("a.zip", zip.finish().unwrap().into_inner()),
    ];
    let run = workspace
        .run_with_input(&["load", &files[0], &files[1], "-"], turtle("stdin").as_bytes())
        .expect_status(0);
    assert_contains(&run.stderr, "a.zip/README.md: skipped");
    assert_eq!(workspace.titles(), ["gz", "stdin", "zip"]);
    assert_contains(
        &workspace.run(&["load", "absent.xml"]).expect_status(2).stderr,
        "absent.xml: there is no such file",
    );
}

#[test]
fn private_fields_and_hidden_records_stay_out_of_the_graph() {
    let workspace = Workspace::new();
    let hidden = read(&project("examples/flock-counting.sobigdata.json")).replacen(
        '{',
        r#"{"private": true,"#,
        1,
    );
    let slices = project("examples/bloom-alert.slices.json");
    workspace.load(&[&workspace.write("hidden.json", hidden), &slices, "--profile", "basic"]);
    let public =
        format!("{:?}{}", workspace.projection(), workspace.ok(&["export", "--to", "json"]).stdout);
    assert_contains(&public, "Bloom alert");
    assert!(
        !public.contains("Brelle") && !public.contains("brelle@") && !public.contains("flocks"),
        "{public}"
    );
    assert_contains(&workspace.ok(&["convert", &slices, "--to", "turtle"]).stdout, "Brelle");
}
