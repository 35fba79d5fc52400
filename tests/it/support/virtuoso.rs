//! A real Virtuoso on loopback.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use super::{Workspace, project};

pub struct Virtuoso {
    child: Child,
    /// Each as `NAME=VALUE`.
    variables: Vec<String>,
}

impl Virtuoso {
    /// Starts one in `folder`, on the ports that it had there before, and points a workspace to it.
    pub fn start(folder: &str, workspace: &mut Workspace) -> Self {
        Self::start_from("system", folder, workspace)
    }

    /// `origin` is `conda` or `system`.
    pub fn start_from(origin: &str, folder: &str, workspace: &mut Workspace) -> Self {
        let mut command = Command::new(project("scripts/with-virtuoso"));
        command.env("VIRTUOSO", origin).env("VIRTUOSO_LOGS_REQUESTS", "1");
        command.args([folder, "sh", "-c", "env | grep ^FAIRWEAVE_GRAPH; echo; cat"]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        let virtuoso =
            Self { child, variables: lines.take_while(|line| !line.is_empty()).collect() };
        virtuoso.point(workspace);
        virtuoso
    }

    pub fn point(&self, workspace: &mut Workspace) {
        let variables = self.variables.iter().filter_map(|line| line.split_once('='));
        variables.for_each(|(name, value)| workspace.set(name, value));
    }
}

impl Drop for Virtuoso {
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        self.child.wait().ok();
    }
}
