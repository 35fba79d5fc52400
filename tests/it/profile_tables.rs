//! The shapes against the tables in `../shared/profiles`.

use std::collections::HashMap;

use serde_json::Value;

use crate::support::{assert_no_faults, files_in, items, read, run, shared, text};

pub type Row = HashMap<String, String>;

/// The name and the rows of each table.
pub fn tables() -> Option<Vec<(String, Vec<Row>)>> {
    let table = |path: String| {
        let name = path.rsplit('/').next()?.strip_suffix(".tsv")?.to_owned();
        let content = read(&path);
        let mut lines = content.lines().map(|line| line.split('\t').map(str::to_owned));
        let header: Vec<_> = lines.next()?.collect();
        Some((name, lines.map(|cells| header.iter().cloned().zip(cells).collect()).collect()))
    };
    Some(files_in(&shared("profiles")?).into_iter().filter_map(table).collect())
}

/// The fields of a profile, as `profile show` gives them.
pub fn fields(profile: &str) -> Vec<Value> {
    items(&run(["profile", "show", profile, "--json"]).expect_status(0).json_lines()[0]["fields"])
        .to_vec()
}

fn differences(row: &Row, field: &Value) -> Vec<String> {
    let cell = |key: &str| match &field[key] {
        Value::Null if key == "max" => "n".into(),
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    let mut columns =
        vec!["parent", "code", "obligation", "min", "max", "max_length", "default", "access"];
    // EPOS labels its fields by their properties, and types them by their ranges. Its classes are not counted.
    match (row["id"].starts_with("epos."), row["type"].as_str()) {
        (true, "class") => columns = vec!["type"],
        (true, _) => {}
        (false, _) => columns.extend(["label", "section", "type"]),
    }
    let differing = columns.into_iter().filter(|key| cell(key) != row[*key]);
    let mut differences: Vec<_> =
        differing.map(|key| format!("{key} is {:?}, not {:?}", cell(key), row[key])).collect();
    if row["values"].contains('|') && !row["id"].starts_with("epos.") {
        let values: Vec<_> = items(&field["values"]).iter().map(text).collect();
        differences.extend(
            row["values"]
                .split('|')
                .filter(|value| !values.contains(value))
                .map(|value| format!("lacks the value {value}")),
        );
        let is_open = row["note"].contains("open list");
        differences.extend(
            (field["open_list"] != is_open).then(|| "the list is open or closed wrongly".into()),
        );
        differences.extend(
            (!is_open && values.len() > row["values"].split('|').count())
                .then(|| "has more values".into()),
        );
    }
    differences.extend(cell("description").is_empty().then(|| "has no description".into()));
    differences
}

#[test]
fn the_shapes_say_what_the_tables_say() {
    let Some(tables) = tables() else { return };
    let (mut faults, mut count) = (Vec::new(), 0);
    for (name, rows) in tables {
        let fields = fields(if name == "slices-unassigned" { "slices-core" } else { &name });
        for row in &rows {
            count += 1;
            let field = fields.iter().find(|field| field["id"] == row["id"]);
            let differences =
                field.map_or_else(|| vec!["has no shape".into()], |field| differences(row, field));
            faults.extend(
                differences.into_iter().map(|difference| format!("{}: {difference}", row["id"])),
            );
        }
        let extra = fields
            .iter()
            .map(|field| text(&field["id"]))
            .filter(|id| id.starts_with(&format!("{name}.")));
        faults.extend(
            extra
                .filter(|id| rows.iter().all(|row| row["id"] != *id))
                .map(|id| format!("{id} is in no table")),
        );
    }
    assert_no_faults(&faults);
    assert!(count > 663);
}
