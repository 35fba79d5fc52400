//! Keeping in step with other catalogues.

mod faults;
mod geonetwork;
mod peers;
mod removals;

use serde_json::Value;

use crate::support::Workspace;

/// Runs the harvest `peer`, and returns its report.
#[track_caller]
fn run(workspace: &Workspace, flags: &[&str], status: i32) -> Value {
    workspace
        .run(&[&["harvest", "run", "peer", "--json"], flags].concat())
        .expect_status(status)
        .json_lines()
        .remove(0)
}

/// Created, updated, unchanged, removed and failed.
fn counts(report: &Value) -> [u64; 5] {
    ["created", "updated", "unchanged", "removed", "failed"]
        .map(|name| report[name].as_u64().unwrap())
}

/// An empty catalogue with the harvest `peer`, whose protocol has been detected.
#[track_caller]
fn harvesting(url: &str, protocol: &str) -> Workspace {
    let workspace = Workspace::new();
    crate::support::assert_contains(
        &workspace.ok(&["harvest", "add", "peer", url]).stderr,
        &format!("over {protocol}."),
    );
    workspace
}
