//! The small inputs in `../shared/cases`, each with its right result.

use serde_json::Value;

use crate::support::{assert_no_faults, items, read_json_lines, run, shared, text};

fn same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => a.as_f64() == b.as_f64(),
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
        }
        _ => a == b,
    }
}

#[test]
fn every_case_gives_its_result() {
    let Some(folder) = shared("cases") else { return };
    let cases = read_json_lines(&format!("{folder}/expected.jsonl"));
    assert!(!cases.is_empty());
    let mut faults = Vec::new();
    for case in &cases {
        let file = text(&case["file"]);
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
                    first[key].to_string().contains(text(part)) == wanted,
                    format!("{name} {part}: {key} is {}", first[key]),
                );
            }
        }
    }
    assert_no_faults(&faults);
}
