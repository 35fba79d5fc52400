//! The SHACL engine against the W3C suite, the generator's known faults, and pySHACL.

use oxrdf::Term;

use crate::support::rdf::{Lookup, MANIFEST, lexical};
use crate::support::{Workspace, assert_no_faults, items, project, python, run, shared};

const TEST: &str = "http://www.w3.org/ns/shacl-test#";

fn sh(name: &str) -> String {
    format!("http://www.w3.org/ns/shacl#{name}")
}

fn path_of(iri: &Term) -> String {
    lexical(iri).trim_start_matches("file://").to_owned()
}

/// A term, or the structure of a path. Other blank nodes cannot be told apart between two documents.
fn shown(graph: &Lookup, term: &Term) -> String {
    if !term.is_blank_node() {
        return term.to_string();
    }
    let kinds =
        ["inversePath", "alternativePath", "zeroOrMorePath", "oneOrMorePath", "zeroOrOnePath"];
    let members: Vec<_> = graph.members(term).iter().map(|member| shown(graph, member)).collect();
    let inner = kinds
        .iter()
        .find_map(|kind| Some(format!("{kind} {}", shown(graph, &graph.object(term, &sh(kind))?))));
    format!("[{}]", inner.filter(|_| members.is_empty()).unwrap_or_else(|| members.join(" ")))
}

/// A result, and its messages.
type Line = (String, Vec<Term>);

fn results(graph: &Lookup, report: &Term) -> Vec<Line> {
    let properties = [
        "focusNode",
        "resultPath",
        "value",
        "resultSeverity",
        "sourceConstraintComponent",
        "sourceShape",
        "sourceConstraint",
    ];
    let line = |result: &Term| {
        let value = |name| match graph.object(result, &sh(name)) {
            Some(term) if name == "resultPath" || !term.is_blank_node() => shown(graph, &term),
            other => other.map_or("-", |_| "[]").to_owned(),
        };
        (properties.map(value).join(" "), graph.objects(result, &sh("resultMessage")))
    };
    let mut lines: Vec<_> = graph.objects(report, &sh("result")).iter().map(line).collect();
    lines.sort_by(|a, b| a.0.cmp(&b.0));
    lines
}

fn check_entry(manifest: &Lookup, entry: &Term) -> Option<String> {
    let action = manifest.object(entry, &format!("{MANIFEST}action")).unwrap();
    let [data, shapes] = ["dataGraph", "shapesGraph"]
        .map(|name| manifest.object(&action, &format!("{TEST}{name}")).unwrap());
    let run = run([
        "validate",
        &path_of(&data),
        "--shapes",
        &path_of(&shapes),
        "--format",
        "turtle",
        "--relative-to",
        &lexical(&data),
    ]);
    let expected = manifest.object(entry, &format!("{MANIFEST}result")).unwrap();
    if lexical(&expected) == format!("{TEST}Failure") {
        return (run.status != 2).then(|| format!("{entry}: no failure"));
    }
    let conforms = manifest.text(&expected, &sh("conforms")).unwrap();
    if run.status != i32::from(conforms == "false") {
        return Some(format!("{entry}: exit {}: {}", run.status, run.stderr));
    }
    let ours = Lookup::parse(&run.stdout, &lexical(&data));
    let report = ours
        .0
        .triples_for_predicate(oxrdf::NamedNodeRef::new_unchecked(&sh("conforms")))
        .next()
        .unwrap();
    let (found, expected) =
        (results(&ours, &report.subject.into_owned().into()), results(manifest, &expected));
    let agrees = |((a, ours), (b, theirs)): (&Line, &Line)| {
        a == b && theirs.iter().all(|m| ours.contains(m))
    };
    let is_same = lexical(&report.object.into_owned()) == conforms
        && found.len() == expected.len()
        && found.iter().zip(&expected).all(agrees);
    (!is_same).then(|| format!("{entry}:\n  found {found:#?}\n  expected {expected:#?}"))
}

#[test]
fn the_w3c_suite_passes_result_by_result() {
    let Some(root) = shared("standards/w3c-shacl/manifest.ttl") else { return };
    let (mut pending, mut count, mut faults) = (vec![root], 0, Vec::new());
    while let Some(path) = pending.pop() {
        let manifest = Lookup::of_file(&path);
        pending.extend(manifest.all(&format!("{MANIFEST}include")).iter().map(path_of));
        for entry in manifest.entries() {
            count += 1;
            faults.extend(check_entry(&manifest, &entry));
        }
    }
    assert_no_faults(&faults);
    assert_eq!(count, 120);
}

#[test]
fn the_results_are_exactly_the_generators_faults() {
    let Some(shared) = shared("") else { return };
    let workspace = Workspace::new();
    let shapes = format!("{shared}standards/epos/epos-dcat-ap-v3.0.0-shapes.ttl");
    for seed in ["1", "2", "3", "77", "2026"] {
        let catalogue = python(&[&format!("{shared}tools/make_catalogue.py"), "400", seed]).stdout;
        let data = workspace.write("catalogue.ttl", &catalogue);
        let report = workspace
            .run(&["validate", &data, "--shapes", &shapes, "--format", "json"])
            .expect_status(1)
            .json_lines()
            .remove(0);
        let lines: Vec<_> = catalogue.lines().collect();
        let faults: Vec<_> =
            (0..lines.len()).filter(|&at| lines[at].contains("# fault:")).collect();
        // Each result lies after its own fault's comment and before the next.
        let mut nearest: Vec<_> = items(&report["results"])
            .iter()
            .map(|result| {
                let line = result["line"].as_u64().unwrap() as usize;
                faults
                    .iter()
                    .copied()
                    .rfind(|&fault| fault < line)
                    .filter(|fault| line - fault < 200)
            })
            .collect();
        nearest.sort();
        assert_eq!(nearest, faults.into_iter().map(Some).collect::<Vec<_>>(), "seed {seed}");
    }
}

#[test]
fn the_results_on_real_files_are_pyshacls() {
    let Some(shared) = shared("") else { return };
    let run = python(&[
        &project("tests/python/compare_with_pyshacl.py"),
        env!("CARGO_BIN_EXE_fairweave"),
        &shared,
    ]);
    assert!(run.stdout.contains("comparisons agree"), "{}", run.stdout);
}
