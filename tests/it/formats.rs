//! Files as people really save them.

use serde_json::{Value, json};

use crate::support::{
    Workspace, assert_contains, assert_no_faults, files_in, items, project, read,
};

fn view(workspace: &Workspace, bytes: impl AsRef<[u8]>) -> Value {
    workspace
        .ok(&["convert", &workspace.write("record", bytes), "--to", "json"])
        .json_lines()
        .remove(0)
}

fn eml(body: &str) -> String {
    format!(
        "<eml:eml xmlns:eml=\"https://eml.ecoinformatics.org/eml-2.2.0\" packageId=\"p\"><dataset>\n{body}\n</dataset></eml:eml>"
    )
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let workspace = Workspace::new();
    for path in files_in(&project("examples")) {
        let text = read(&path).replace("lagoon", "lagüne");
        let without_findings = |bytes: Vec<u8>| {
            let mut view = view(&workspace, bytes);
            view["findings"].take();
            view.to_string()
        };
        let expected = without_findings(text.clone().into());
        let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let latin1 = text.chars().map(|c| c as u8).collect();
        for variant in [
            format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
            format!("\n\n{text}").into(),
            utf16,
            latin1,
        ] {
            assert_eq!(without_findings(variant), expected, "{path}");
        }
    }
}

#[test]
fn an_older_encoding_is_read_and_named() {
    let workspace = Workspace::new();
    for (label, title) in [
        ("windows-1252", "Qualité de l’eau près du marais – été"),
        ("windows-1252", "Cells of 5 µm"),
        ("windows-1251", "Качество воды в озёрах"),
        ("Shift_JIS", "湖の水質についての調査"),
    ] {
        let encoding = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap();
        let record = view(&workspace, encoding.encode(&eml(&format!("<title>{title}</title>"))).0);
        assert_eq!(record["title"], title);
        assert_contains(&record["findings"].to_string(), &format!("was read as {label}"));
    }
}

#[test]
fn bytes_that_are_no_text_are_refused_with_the_cause() {
    let workspace = Workspace::new();
    let text = eml("<title>Tjärn</title>");
    let unmarked: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut damaged = format!("\u{feff}{text}").into_bytes();
    damaged.retain(|&byte| byte != "ä".as_bytes()[1]);
    for (bytes, cause) in [(unmarked, "unusual encoding"), (damaged, "in:2:10: these bytes")] {
        let run = workspace.run(&["convert", &workspace.write("in", bytes), "--to", "json"]);
        let message = run.expect_status(2).stderr;
        assert!(message.contains(cause) && message.contains("as UTF-8"), "{message}");
    }
}

#[test]
fn no_cut_or_scrambled_file_causes_a_panic() {
    let workspace = Workspace::new();
    let mut seed = 1_u64;
    let mut random = |below: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) as usize % below
    };
    for (number, path) in files_in(&project("examples")).iter().cycle().take(1300).enumerate() {
        let mut bytes = std::fs::read(path).unwrap();
        let (at, from) = (random(bytes.len()), random(bytes.len()));
        match number % 4 {
            0 => bytes.truncate(at),
            1 => bytes[at] = random(256) as u8,
            2 => drop(bytes.splice(at..at, "é𝄞\"<{[".bytes().take(1 + random(10)))),
            _ => drop(bytes.drain(at.min(from)..at.max(from).min(at.min(from) + 40))),
        }
        workspace.write(&format!("in/{number}.xml"), bytes);
    }
    let lines = workspace.run(&["load", "in", "--json"]).expect_status(2).json_lines();
    assert!(lines.iter().filter(|line| line["status"] != "failed").count() > 300);
    workspace.ok(&["export", "--to", "json"]);
    crate::support::rdf::count_with_rio(&workspace.ok(&["export"]).stdout);
}

#[test]
fn files_past_a_limit_or_with_outside_parts_are_unreadable() {
    let workspace = Workspace::new();
    let secret = workspace.write("secret.txt", "marker");
    let laughs: String = (1..12)
        .map(|n| format!("<!ENTITY e{n} \"{}\">", format!("&e{};", n - 1).repeat(10)))
        .collect();
    let aliases: String = (1..12)
        .map(|n| format!("a{n}: &a{n} [{}]\n", format!("*a{},", n - 1).repeat(10)))
        .collect();
    let numbered =
        |name: &str| (0..50_000).map(|n| format!("{name}{n}='x:y' ")).collect::<String>();
    let mut faults = Vec::new();
    for (content, cause) in [
        (
            format!(
                "<!DOCTYPE eml [<!ENTITY x SYSTEM \"file://{secret}\">]>{}",
                eml("<title>&x;</title>")
            ),
            "entity",
        ),
        (
            format!("<!DOCTYPE eml [<!ENTITY e0 \"lol\">{laughs}]>{}", eml("<title>&e11;</title>")),
            "entit",
        ),
        (format!("name: x\na0: &a0 lol\n{aliases}"), "alias"),
        (eml(&format!("<a {}/>", numbered("a"))), "attributes"),
        (eml(&format!("<a {}/>", numbered("xmlns:a"))), "namespaces"),
        (eml(&format!("{}{}", "<a>".repeat(50_000), "</a>".repeat(50_000))), "nest"),
        (format!("{{\"a\":{}{}}}", "[".repeat(50_000), "]".repeat(50_000)), "nest"),
        (
            r#"{"@context": "https://example.org/context", "name": "x"}"#.into(),
            "none is ever fetched",
        ),
    ] {
        let run = workspace.run(&["convert", &workspace.write("in", content), "--to", "json"]);
        faults.extend(
            (run.status != 2 || !run.stderr.contains(cause))
                .then(|| format!("{cause}: {} {}", run.status, run.stderr)),
        );
    }
    assert_no_faults(&faults);
}

#[test]
fn a_namespace_may_be_written_with_references() {
    let workspace = Workspace::new();
    let plain = crate::support::read(&crate::support::project("examples/site.iso.xml"));
    let escaped = plain.replace(
        "\"http://www.isotc211.org/2005/gmd\"",
        "\"http:&#47;/www.isotc211.org/2005/gmd\"",
    );
    assert_ne!(plain, escaped);
    let title = |text: &str| {
        workspace.ok(&["convert", &workspace.write("in", text), "--to", "json"]).json_lines()[0]["title"].take()
    };
    assert_eq!(title(&escaped), title(&plain));
}

#[test]
fn an_unmapped_element_is_named_once() {
    let record =
        view(&Workspace::new(), eml("<title>T</title>\n<mood>calm</mood><mood>grey</mood>"));
    let notes: Vec<_> =
        items(&record["findings"]).iter().filter(|finding| finding["severity"] == "info").collect();
    assert_eq!((notes.len(), &notes[0]["line"]), (1, &3.into()));
    assert_contains(&notes[0].to_string(), "`dataset/mood` (2 times)");
}

#[test]
fn an_ambiguous_date_is_named_unless_the_profile_fixes_the_order() {
    let workspace = Workspace::new();
    assert_eq!(
        view(&workspace, eml("<pubDate>01/02/2024</pubDate>"))["fields"]["lifewatch-dataset.publication-date"]
            [0],
        "2024-02-01"
    );
    let findings = view(
        &workspace,
        crate::support::rdf::turtle(":a a dcat:Dataset ; dct:issued '01/02/2024' ."),
    )["findings"]
        .to_string();
    assert!(findings.contains("2024-02-01") && findings.contains("2024-01-02"), "{findings}");
}

#[test]
fn ordered_things_keep_their_order() {
    let names =
        ["Zell", "Abt", "Moor", "Kray", "Bode", "Yost", "Noll", "Eck", "Uhl", "Orth", "Cole"];
    let creators = names.map(|name| {
        format!("<creator><individualName><surName>{name}</surName></individualName></creator>")
    });
    assert_eq!(
        crate::support::column(
            items(&view(&Workspace::new(), eml(&creators.concat()))["creators"]),
            "family"
        ),
        names
    );
}

#[test]
fn an_envelope_gives_a_record_for_each_entry() {
    let workspace = Workspace::new();
    let entry = |name: &str| {
        format!(
            "<record><header/><metadata>{}</metadata></record>",
            read(&project(&format!("examples/{name}"))).split_once("?>").unwrap().1
        )
    };
    let (deleted, entries) = (
        r#"<record><header status="deleted"/></record>"#,
        ["site.iso.xml", "bloom-paper.datacite.xml"].map(entry).concat(),
    );
    let response = format!(
        r#"<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords>{entries}{deleted}</ListRecords></OAI-PMH>"#
    );
    let lines = workspace.load(&[&workspace.write("page.xml", response)]);
    assert_eq!(crate::support::column(&lines, "kind"), ["site", "publication"]);
    assert_eq!(workspace.load(&[&project("examples/site.iso.xml")])[0]["status"], "unchanged");
}

#[test]
fn slices_is_one_model_in_three_syntaxes() {
    let workspace = Workspace::new();
    let [json, xml, yaml] = ["json", "xml", "yaml"].map(|syntax| {
        view(&workspace, read(&project(&format!("tests/fixtures/complete/slices-data.{syntax}"))))
    });
    assert_eq!((&json["fields"], &json["id"]), (&xml["fields"], &xml["id"]));
    assert_eq!(json["fields"], yaml["fields"]);
}

#[test]
fn a_new_format_needs_only_a_mapping() {
    let workspace = Workspace::new();
    let documented = read(&project("docs/mappings.md")).split("```\n").nth(1).unwrap().to_owned();
    workspace.write("own/mappings/notes.map", &documented);
    let notes = r#"<notes xmlns="https://example.org/notes" id="n1"><title>Herons</title><tags>birds; marsh</tags>
        <authors><author><name>Ada</name></author></authors><from>2020</from></notes>"#;
    let arguments =
        ["--assets", "own", "convert", &workspace.write("n.xml", notes), "--to", "json"];
    let record = workspace.ok(&arguments).json_lines().remove(0);
    assert_eq!(record["keywords"], serde_json::json!(["birds", "marsh"]));
    assert_eq!(
        (&record["creators"][0]["name"], &record["temporal"][0]["start"]),
        (&"Ada".into(), &"2020".into())
    );
    workspace
        .write("own/mappings/notes.map", documented.replace("dct:issued date", "dct:issued dat"));
    assert_contains(&workspace.run(&arguments).expect_status(2).stderr, "mappings/notes.map:10");
}

#[test]
fn a_record_pasted_from_a_chat_is_read_or_its_odd_space_is_named() {
    let workspace = Workspace::new();
    let fenced = view(&workspace, "```yaml\nresourceType: Ｄａｔａ.\nname: Tides\n```\n");
    assert_eq!((&fenced["title"], &fenced["profile"]), (&"Tides".into(), &"slices-data".into()));
    assert_contains(&fenced["findings"].to_string(), "code fence");
    let file = workspace.write("a.yaml", "resourceType: Data\nversion:\u{a0}1\nname: Tides\n");
    assert_contains(
        &workspace.run(&["validate", &file]).expect_status(2).stderr,
        "line 2 has a no-break",
    );
}

#[test]
fn dublin_core_is_read_as_repositories_write_it() {
    let workspace = Workspace::new();
    let record = |own: &str| {
        format!(
            r#"<dc xmlns="http://purl.org/dc/elements/1.1/"><title>Peat</title><creator>Moss, Ivo</creator>
<identifier>1234-567X</identifier><identifier>{own}</identifier>
<date>info:eu-repo/date/embargoEnd/2030-01-01</date><date>2019</date><coverage>Fenland</coverage>
<coverage>2010/2015-03</coverage><coverage>northlimit=4; eastlimit=3; southlimit=2; westlimit=1</coverage></dc>"#
        )
    };
    let first = view(&workspace, record("one"));
    assert_ne!(first["id"], view(&workspace, record("two"))["id"]);
    assert_eq!(first["fields"]["basic.issued"], json!(["2019"]));
    assert_eq!(first["bbox"], json!([[1.0, 2.0, 3.0, 4.0]]));
    assert_eq!(first["temporal"], json!([{"start": "2010", "end": "2015-03"}]));
    let to = |format| workspace.ok(&["convert", "record", "--to", format]).stdout;
    assert_contains(&to("dc"), "<dc:coverage>Fenland<");
    assert_contains(&to("datacite"), ">Moss, Ivo</creatorName>");
}
