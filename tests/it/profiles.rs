//! Profiles at run time: adding, showing, templates and `refresh`.

use crate::load::dataset;
use crate::support::{
    Workspace, assert_contains, assert_no_faults, column, items, project, read, run, shared,
};

fn names() -> Vec<String> {
    column(&run(["profile", "list", "--json"]).json_lines(), "name")
        .into_iter()
        .map(str::to_owned)
        .collect()
}

fn shapes(least: u32) -> String {
    format!(
        ":Lab a sh:NodeShape ; sh:targetClass dcat:Dataset ; sh:property [ sh:path dcat:keyword ; sh:name 'Tag' ; sh:minCount {least} ] ."
    )
}

#[test]
fn an_added_profile_is_used_and_refresh_applies_its_changes() {
    let workspace = Workspace::new();
    assert_eq!(
        workspace.ok(&["profile", "add", &workspace.turtle("lab.ttl", &shapes(1))]).stdout,
        "lab\n"
    );
    let lines =
        workspace.load(&[&workspace.turtle("a.ttl", &dataset("a", "A")), "--profile", "lab"]);
    assert_eq!(
        (&lines[0]["conforms"], &lines[0]["findings"][0]["field"]),
        (&false.into(), &"lab.dataset.tag".into())
    );
    workspace.ok(&["profile", "add", &workspace.turtle("lab.ttl", &shapes(0))]);
    assert_contains(&workspace.ok(&["refresh"]).stderr, "1 record read again, 1 changed");
    assert_eq!(workspace.rows(&["SELECT ?c { [] fw:conforms ?c }"]), ["true"]);
    assert_eq!(workspace.ok(&["list", "--json"]).json_lines()[0]["version"], 1);

    assert_contains(
        &workspace.run(&["profile", "add", "lab.ttl", "--name", "epos"]).expect_status(2).stderr,
        "built-in",
    );
    let broken = workspace.turtle(
        "bad.ttl",
        ":S sh:targetClass :C ;\n sh:property [ sh:path :p ; sh:minCount 'one' ] .",
    );
    assert_contains(
        &workspace.run(&["profile", "add", &broken]).expect_status(2).stderr,
        "bad.ttl:3",
    );
    assert_contains(
        &workspace.run(&["load", "a.ttl", "--profile", "labb"]).expect_status(2).stderr,
        "the nearest is lab",
    );
}

#[test]
fn refresh_lifts_again_with_a_changed_mapping() {
    let workspace = Workspace::with_examples();
    let mapping = read(&project("mappings/eml.map"))
        .replace("    shortName ->", "    pubDate -> dct:available date\n    shortName ->");
    workspace.write("own/mappings/eml.map", mapping);
    assert_contains(
        &workspace.ok(&["--assets", "own", "refresh"]).stderr,
        "16 records read again, 2 changed",
    );
    assert_eq!(
        workspace.rows(&["SELECT ?d { [] dct:available ?d } ORDER BY ?d"]),
        ["2013-03-14", "2022-03-14"]
    );
}

#[test]
fn a_setting_changes_a_formats_profile() {
    let workspace = Workspace::new();
    workspace.write("fairweave.toml", "[default-profiles]\neml = \"basic\"\n");
    assert_eq!(workspace.load(&[&project("examples/waterbirds.eml.xml")])[0]["profile"], "basic");
}

#[test]
fn a_gcube_profile_becomes_shacl_that_items_claim() {
    let workspace = Workspace::new();
    let profile = r#"<metadataformat type="Sensor"><metadatafield>
        <fieldName>Band</fieldName><mandatory>true</mandatory><dataType>String</dataType>
        <vocabulary><vocabularyField>VHF</vocabularyField><vocabularyField>UHF</vocabularyField></vocabulary>
        </metadatafield></metadataformat>"#;
    let name = workspace.ok(&["profile", "add", &workspace.write("sensor.xml", profile)]).stdout;
    let item = |band: &str| {
        format!(
            r#"{{"name": "x", "title": "X", "extras": [{{"key": "system:type", "value": "Sensor"}}, {{"key": "Band", "value": "{band}"}}]}}"#
        )
    };
    let report = workspace
        .run(&["validate", &workspace.write("a.json", item("UHX")), "--format", "json"])
        .expect_status(1)
        .json_lines();
    assert_eq!(report[0]["profile"], name.trim());
    assert_contains(&report[0]["findings"].to_string(), "the nearest is \\\"UHF");
    workspace.ok(&["validate", &workspace.write("a.json", item("uhf"))]);
    for sample in ["profile-v2-sample.xml", "profile-v3-dataminer-process.xml"] {
        let Some(path) = shared(&format!("corpus/gcube/{sample}")) else { return };
        let name = workspace.ok(&["profile", "add", &path]).stdout;
        assert!(
            items(
                &workspace.ok(&["profile", "show", name.trim(), "--json"]).json_lines()[0]["fields"]
            )
            .len()
                > 1
        );
    }
}

#[test]
fn each_template_is_read_as_its_profile() {
    let (workspace, mut faults) = (Workspace::new(), Vec::new());
    for name in names() {
        let file =
            workspace.write("template", workspace.ok(&["profile", "template", &name]).stdout);
        let run = workspace.run(&["convert", &file, "--to", "json"]);
        let found = run.json_lines().first().map(|record| record["profile"].clone());
        // The two versions of EPOS differ only in optional terms.
        let expected = name.trim_end_matches("-3");
        faults.extend(
            (found != Some(expected.into())).then(|| format!("{name}: {found:?} {}", run.stderr)),
        );
    }
    assert_no_faults(&faults);
}

#[test]
fn each_profiles_shapes_are_plain_shacl_and_its_json_schema_is_json() {
    let workspace = Workspace::new();
    let empty = workspace.turtle("empty.ttl", ":a :b :c .");
    for name in names() {
        let shapes = workspace.write(
            "shapes.ttl",
            workspace.ok(&["profile", "show", &name, "--format", "turtle"]).stdout,
        );
        workspace.ok(&["validate", &empty, "--shapes", &shapes]);
        let schema: serde_json::Value = serde_json::from_str(
            &workspace.ok(&["profile", "show", &name, "--format", "json-schema"]).stdout,
        )
        .unwrap();
        assert_eq!(schema["type"], "object");
    }
}

#[test]
fn the_pages_in_docs_are_those_that_the_shapes_give() {
    for name in names() {
        let page = run(["profile", "show", &name, "--format", "markdown"]).stdout;
        assert!(
            read(&project(&format!("docs/profiles/{name}.md"))) == page,
            "run `make docs`: the page of {name} is out of date"
        );
    }
}

#[test]
fn validate_reports_in_every_format() {
    let (workspace, birds) = (Workspace::new(), project("examples/waterbirds.eml.xml"));
    let report =
        |format| workspace.run(&["validate", &birds, "--format", format]).expect_status(1).stdout;
    assert_contains(&report("text"), "does not conform to lifewatch-dataset");
    assert_contains(&report("json"), r#""field":"lifewatch-dataset.creator.email","line":7"#);
    assert_contains(&report("junit"), r#"tests="1" failures="1" errors="0""#);
    assert!(crate::support::rdf::count_with_rio(&report("turtle")) > 10);
    assert!(!std::fs::exists(workspace.path("fairweave-data")).unwrap());
}

#[test]
fn our_rdf_profiles_agree_with_the_official_shapes_on_the_corpus() {
    let Some(shared) = shared("") else { return };
    let official = [
        ("epos", "epos/epos-dcat-ap-v1.0.0-shapes.ttl"),
        ("epos-3", "epos/epos-dcat-ap-v3.0.0-shapes.ttl"),
        ("dcat-ap", "dcat-ap/dcat-ap-3.0.1-shapes.ttl"),
    ];
    let mut differences = Vec::new();
    for (profile, shapes) in official {
        let files =
            crate::corpus::facts(&format!("{shared}corpus"), &[profile.split('-').next().unwrap()]);
        for (path, _) in files.iter().filter(|(_, facts)| facts["strict"] == true) {
            let theirs = run([
                "validate",
                path,
                "--shapes",
                &format!("{shared}standards/{shapes}"),
                "--format",
                "turtle",
            ]);
            let (ours, theirs) = (
                run(["validate", path, "--profile", profile]).status == 0,
                !theirs.stdout.contains("Violation"),
            );
            let verdict = if ours { "passes" } else { "fails" };
            differences.extend((ours != theirs).then(|| {
                format!("| `{profile}` | `{}` | {verdict} |", path.rsplit('/').next().unwrap())
            }));
        }
    }
    let page = read(&project("docs/rdf-profiles.md"));
    let listed =
        page.lines().filter(|line| line.contains("| passes |") || line.contains("| fails |"));
    let listed: Vec<_> =
        listed.map(|line| line.split_inclusive('|').take(4).collect::<String>()).collect();
    assert_eq!(listed, differences);
}
