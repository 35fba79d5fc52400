//! The small inputs in `../shared/cases` and `../shared/fidelity`, each with its right result.

use serde_json::Value;

use crate::support::{
    Workspace, assert_no_faults, files_in, items, read_json_lines, run, shared, text,
};

fn same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => a.as_f64() == b.as_f64(),
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
        }
        _ => a == b,
    }
}

/// The cases expect a space between a key and its value.
fn spelled(value: &Value) -> String {
    value.to_string().replace("\":", "\": ")
}

#[test]
fn every_case_gives_its_result() {
    shared("cases").into_iter().for_each(|folder| check_cases(&folder));
}

#[test]
fn no_content_is_dropped_or_changed_on_the_way_in_or_out() {
    shared("fidelity").into_iter().for_each(|folder| check_cases(&folder));
}

#[test]
fn two_crates_are_two_records_together_or_one_by_one() {
    let Some(folder) = shared("fidelity/two-crates") else { return };
    for loads in [vec![folder.clone()], files_in(&folder)] {
        let workspace = Workspace::new();
        loads.iter().for_each(|path| drop(workspace.load(&[path])));
        assert_eq!(workspace.rows(&["SELECT ?d { ?d fw:kind 'dataset' }"]).len(), 2);
    }
}

/// What is wrong with a file in the format that its case names.
fn output_faults(path: &str, case: &Value) -> Vec<String> {
    let output = run(["convert", path, "--to", text(&case["to"])]).expect_status(0).stdout;
    let parts = [("output_contains", true), ("output_lacks", false)];
    let wrong = parts.into_iter().flat_map(|(name, wanted)| {
        let output = &output;
        let parts = items(&case[name]).iter();
        parts
            .filter(move |part| output.contains(text(part)) != wanted)
            .map(move |part| (name, part))
    });
    wrong.map(|(name, part)| format!("{path}: {name} {part}")).collect()
}

fn check_cases(folder: &str) {
    let cases = read_json_lines(&format!("{folder}/expected.jsonl"));
    assert!(!cases.is_empty());
    let mut faults = Vec::new();
    for case in &cases {
        let file = text(&case["file"]);
        if case["to"].is_string() {
            faults.extend(output_faults(&format!("{folder}/{file}"), case));
            continue;
        }
        let run = run(["convert", &format!("{folder}/{file}"), "--to", "json"]);
        let records = run.json_lines();
        let first = records.first().unwrap_or(&Value::Null);
        let mut check =
            |holds: bool, what: String| faults.extend((!holds).then(|| format!("{file}: {what}")));
        check(case["exit"] == run.status, format!("exit {}: {}", run.status, run.stderr));
        check(
            case["records"].is_null() || case["records"] == records.len(),
            format!("{} records", records.len()),
        );
        for part in items(&case["stderr"]) {
            check(
                run.stderr.to_lowercase().contains(text(part)),
                format!("{part} is not in {}", run.stderr),
            );
        }
        let checks = |name: &str| case[name].as_object().into_iter().flatten();
        for (key, value) in checks("equals") {
            check(same(&first[key], value), format!("{key} is {}, not {value}", first[key]));
        }
        for (name, wanted) in [("contains", true), ("lacks", false)] {
            for (key, part) in checks(name)
                .flat_map(|(key, parts)| items(parts).iter().map(move |part| (key, part)))
            {
                check(
                    spelled(&first[key]).contains(text(part)) == wanted,
                    format!("{name} {part}: {key} is {}", first[key]),
                );
            }
        }
    }
    assert_no_faults(&faults);
}
