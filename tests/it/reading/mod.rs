//! What a file's records are, and what is found wrong with them.

mod dumps;
mod findings;
mod repositories;
mod schema_org;

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::{Workspace, text};

/// The `json` view of each public record, by its id.
fn views(workspace: &Workspace) -> BTreeMap<String, Value> {
    let views = workspace.ok(&["export", "--to", "json"]).json_lines();
    views.into_iter().map(|view| (text(&view["id"]).to_owned(), view)).collect()
}

/// The profile and the findings of each public record, by its id.
pub fn verdicts(workspace: &Workspace) -> BTreeMap<String, Value> {
    let verdict = |view: Value| json!([view["profile"], view["conforms"], view["findings"]]);
    views(workspace).into_iter().map(|(id, view)| (id, verdict(view))).collect()
}

/// The `json` view of each record of a file.
fn converted(workspace: &Workspace, file: &str) -> Vec<Value> {
    workspace.ok(&["convert", file, "--to", "json"]).json_lines()
}
