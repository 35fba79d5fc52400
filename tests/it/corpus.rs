//! Real published records, read in place from `../shared/corpus`.

use serde_json::Value;

use crate::support::rdf::{canonical, count_with_rio};
use crate::support::{
    Workspace, assert_no_faults, column, items, read_json_lines, run, shared, text,
};

const FOLDERS: [&str; 5] = ["eml", "iso", "lifewatch", "epos", "dcat"];

/// The path and the facts of each file of some folders.
pub fn facts(corpus: &str, folders: &[&str]) -> Vec<(String, Value)> {
    let of_folder = |folder| {
        let facts = read_json_lines(&format!("{corpus}/{folder}/facts.jsonl"));
        facts
            .into_iter()
            .map(move |facts| (format!("{corpus}/{folder}/{}", text(&facts["file"])), facts))
    };
    let all: Vec<_> = folders.iter().flat_map(of_folder).collect();
    assert!(!all.is_empty());
    all
}

fn spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A DOI may come back in another spelling.
fn is_same_identifier(written: &str, found: &str) -> bool {
    written == found
        || found
            .strip_prefix("https://doi.org/")
            .is_some_and(|doi| written.to_lowercase().ends_with(doi))
}

fn missed_facts(facts: &Value, record: &Value, everything: &str) -> Vec<String> {
    let mut missed = Vec::new();
    let mut expect = |holds: bool, key: &str, fact: &Value, found: &Value| {
        missed
            .extend((!holds && !fact.is_null()).then(|| format!("{key} {fact} is not in {found}")));
    };
    expect(facts["title"] == record["title"], "title", &facts["title"], &record["title"]);
    let (identifier, identifiers) = (&facts["identifier"], &record["identifiers"]);
    let is_found = items(identifiers)
        .iter()
        .any(|found| is_same_identifier(identifier.as_str().unwrap_or_default(), text(found)));
    expect(is_found, "identifier", identifier, identifiers);
    for keyword in items(&facts["keywords"]) {
        expect(
            items(&record["keywords"]).contains(keyword),
            "keyword",
            keyword,
            &record["keywords"],
        );
    }
    let numbers = |edges: &Value| items(edges).iter().map(Value::as_f64).collect::<Vec<_>>();
    for bbox in items(&facts["bbox"]) {
        expect(
            items(&record["bbox"]).iter().any(|found| numbers(found) == numbers(bbox)),
            "bbox",
            bbox,
            &record["bbox"],
        );
    }
    for (fact, end) in [("begin", "start"), ("end", "end")] {
        expect(
            items(&record["temporal"]).iter().any(|period| period[end] == facts[fact]),
            fact,
            &facts[fact],
            &record["temporal"],
        );
    }
    for (fact, key, member) in
        [("surnames", "creators", "family"), ("resource_organisations", "contacts", "organisation")]
    {
        for name in items(&facts[fact]) {
            expect(
                column(items(&record[key]), member).contains(&text(name)),
                fact,
                name,
                &record[key],
            );
        }
    }
    for name in items(&facts["organisations"]) {
        expect(everything.contains(&name.to_string()), "organisation", name, &"the graph".into());
    }
    missed
}

#[test]
fn every_fact_of_the_xml_records_holds() {
    let Some(corpus) = shared("corpus") else { return };
    let mut faults = Vec::new();
    for (path, facts) in facts(&corpus, &FOLDERS[..3]) {
        let record =
            run(["convert", &path, "--to", "json"]).expect_status(0).json_lines().remove(0);
        let has_parties = !items(&facts["organisations"]).is_empty();
        let graph = if has_parties {
            run(["convert", &path, "--to", "ntriples"]).stdout
        } else {
            String::new()
        };
        faults.extend(
            missed_facts(&facts, &record, &graph).into_iter().map(|fact| format!("{path}: {fact}")),
        );
    }
    assert_no_faults(&faults);
}

#[test]
fn every_fact_of_the_rdf_files_holds() {
    let Some(corpus) = shared("corpus") else { return };
    let mut faults = Vec::new();
    for (path, facts) in facts(&corpus, &FOLDERS[3..]) {
        let triples = run(["convert", &path, "--to", "ntriples"]);
        let mut check =
            |holds: bool, what: String| faults.extend((!holds).then(|| format!("{path}: {what}")));
        if facts["triples"].is_null() {
            // A file in another encoding can be mended. A syntax error cannot, and is told with its line.
            let line = text(&facts["error"]).rsplit("(line ").next().unwrap().trim_end_matches(')');
            let is_told = triples.status == 2
                && triples.stderr.contains(&format!("{path}:{line}:"))
                && triples.stdout.is_empty();
            check(
                is_told || triples.status == 0 && text(&facts["error"]).contains("UTF-8"),
                triples.stderr,
            );
            continue;
        }
        check(
            facts["triples"] == triples.stdout.lines().count(),
            format!("{} triples", triples.stdout.lines().count()),
        );
        let datasets = triples
            .stdout
            .lines()
            .filter(|line| line.ends_with("#type> <http://www.w3.org/ns/dcat#Dataset> ."));
        let records = run(["convert", &path, "--to", "json"]).json_lines();
        let shown = records
            .iter()
            .filter(|record| record["kind"] == "dataset" || record["kind"] == "catalogue")
            .count();
        check(
            facts["datasets"] == datasets.count()
                && facts["datasets"].as_u64() <= Some(shown as u64),
            format!("{shown} datasets"),
        );
        let all = spaced(&Value::from(records).to_string());
        for title in items(&facts["titles"]) {
            check(
                all.contains(spaced(&title.to_string()).trim_matches('"')),
                format!("no title {title}"),
            );
        }
    }
    assert_no_faults(&faults);
}

#[test]
fn a_dump_comes_back_whole() {
    let Some(corpus) = shared("corpus") else { return };
    let mut faults = Vec::new();
    for (path, _) in
        facts(&corpus, &FOLDERS[3..]).into_iter().filter(|(_, facts)| facts["strict"] == true)
    {
        let workspace = Workspace::new();
        workspace.ok(&["load", &path]);
        let base = format!("http://127.0.0.1:7878/local/{}", path.rsplit('/').next().unwrap());
        let source =
            canonical(&std::fs::read(&path).unwrap(), path.rsplit('.').next().unwrap(), &base);
        let exported = canonical(
            workspace.ok(&["export", "--asserted", "--to", "trig"]).stdout.as_bytes(),
            "trig",
            &base,
        );
        faults.extend(
            (source != exported)
                .then(|| format!("{path}: {} quads in, {} out", source.len(), exported.len())),
        );
    }
    assert_no_faults(&faults);
}

#[test]
fn the_corpus_loads_once_and_is_served_after_a_restart() {
    let Some(corpus) = shared("corpus") else { return };
    let workspace = Workspace::new();
    let folders = FOLDERS.map(|folder| format!("{corpus}/{folder}"));
    let load = || {
        workspace
            .run(&[&["load", "--json"][..], &folders.each_ref().map(String::as_str)].concat())
            .expect_status(2)
            .json_lines()
    };
    let (failed, loaded): (Vec<_>, Vec<_>) =
        load().into_iter().partition(|line| line["status"] == "failed");
    for (path, facts) in facts(&corpus, &FOLDERS) {
        let is_broken = facts["strict"] == false && facts["triples"].is_null();
        assert!(is_broken || !column(&failed, "file").contains(&path.as_str()), "{path}");
    }
    assert!(column(&failed, "file").iter().all(|file| file.ends_with(".ttl")), "{failed:?}");
    let again = load();
    assert_eq!(
        column(&again, "status").iter().filter(|status| **status == "unchanged").count(),
        loaded.len()
    );

    drop(workspace.serve(&[]));
    let server = workspace.serve(&[]);
    let profiles =
        server.rows("SELECT DISTINCT ?p { ?d a dcat:Dataset ; dct:title ?t ; fw:profile ?p }");
    assert!(
        ["lifewatch-dataset", "basic", "epos", "dcat-ap"]
            .iter()
            .all(|name| profiles.contains(&(*name).into())),
        "{profiles:?}"
    );
    for id in column(&loaded, "id").into_iter().collect::<std::collections::BTreeSet<_>>() {
        assert!(
            count_with_rio(&server.get(&format!("/id/{id}"), "text/turtle").expect(200).body) > 0
        );
        server.get(&format!("/id/{id}"), "text/html").expect(200);
    }
    let sizes =
        [("turtle", "ttl"), ("rdfxml", "rdf"), ("jsonld", "jsonld")].map(|(format, extension)| {
            let document = workspace.ok(&["export", "--to", format]).stdout;
            let parser = oxrdfio::RdfParser::from_format(
                oxrdfio::RdfFormat::from_extension(extension).unwrap(),
            );
            parser.for_slice(&document).map(Result::unwrap).count()
        });
    assert!(sizes.iter().all(|size| *size > sizes[0] * 99 / 100), "{sizes:?}");
}

#[test]
fn most_source_values_reach_the_graph() {
    let Some(corpus) = shared("corpus") else { return };
    let folders = ["eml", "iso", "lifewatch", "ckan", "gcube", "datacite", "slices"]
        .map(|folder| format!("{corpus}/{folder}"));
    let formats = run(["coverage".into(), "--json".into()].into_iter().chain(folders))
        .expect_status(0)
        .json_lines();
    assert_eq!(column(&formats, "format"), ["ckan", "datacite", "eml", "iso19139", "slices"]);
    for format in formats {
        let least =
            if format["format"] == "eml" || format["format"] == "iso19139" { 0.9 } else { 1.0 };
        assert!(
            format["mapped"].as_f64().unwrap() >= least * format["values"].as_f64().unwrap(),
            "{format}"
        );
    }
}
