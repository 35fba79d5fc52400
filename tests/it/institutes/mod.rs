//! Many institutes in one catalogue: groups, review, signing in, and corrections at scale.

mod bulk;
mod duplicates;
mod groups;
mod reloads;
mod review;
mod rights;
mod sign_in;
mod work_list;

use crate::support::rdf::turtle;
use crate::support::{Client, Server, Workspace, text};

/// The group `fen` has review, and `bog` has none.
fn with_groups() -> Workspace {
    let workspace = Workspace::new();
    workspace.ok(&["group", "add", "fen", "--title", "Fen Institute", "--review"]);
    workspace.ok(&["group", "add", "bog"]);
    workspace
}

fn member<'a>(
    workspace: &Workspace,
    server: &'a Server,
    name: &str,
    group: &str,
    role: &str,
) -> Client<'a> {
    let client = workspace.client(server, name, "contributor");
    workspace.ok(&["group", "member", group, name, "--role", role]);
    client
}

fn dataset(name: &str, title: &str, more: &str) -> String {
    turtle(&format!(
        ":{name} a dcat:Dataset ; dct:title '{title}' ; dct:description 'About {name}' {more} ."
    ))
}

/// Loads a dataset from a file of its name, and returns its id.
fn load(workspace: &Workspace, name: &str, title: &str, more: &str, flags: &[&str]) -> String {
    let file = workspace.write(&format!("{name}.ttl"), dataset(name, title, more));
    let lines = workspace.load(&[&[file.as_str()], flags].concat());
    text(&lines.iter().find(|line| line["kind"] == "dataset").unwrap()["id"]).into()
}

fn found(workspace: &Workspace, filters: &[&str]) -> u64 {
    workspace.ok(&[&["search", "--json"], filters].concat()).json_lines()[0]["total"]
        .as_u64()
        .unwrap()
}
