//! A temporary folder with a data directory, in which commands run.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;

use super::{Client, Run, Server, command, items, project};

pub struct Workspace(tempfile::TempDir, Vec<(String, String)>);

impl Workspace {
    pub fn new() -> Self {
        let mut workspace = Self(tempfile::tempdir().unwrap(), Vec::new());
        if std::env::var_os("TEST_LEDGER_IN_POSTGRES").is_some() {
            let database = std::env::var("FAIRWEAVE_LEDGER").unwrap();
            workspace.set("FAIRWEAVE_LEDGER", &super::postgres::new_schema(&database));
        }
        workspace
    }

    /// With `examples/` loaded.
    pub fn with_examples() -> Self {
        let workspace = Self::new();
        workspace.ok(&["load", &project("examples")]);
        workspace
    }

    /// Sets an environment variable for every later command.
    pub fn set(&mut self, name: &str, value: &str) {
        self.1.push((name.into(), value.into()));
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().canonicalize().unwrap().join(name).display().to_string()
    }

    /// Returns the file's path.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        std::fs::create_dir_all(std::path::Path::new(&path).parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }

    /// Writes Turtle in which `:` and the well-known prefixes need no declaration.
    pub fn turtle(&self, name: &str, body: &str) -> String {
        self.write(name, super::rdf::turtle(body))
    }

    /// The binary, running in this folder.
    pub fn command(&self) -> Command {
        let mut command = command();
        command.current_dir(self.0.path()).envs(self.1.iter().cloned());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.command().args(arguments).output().unwrap().into()
    }

    pub fn run_with_input(&self, arguments: &[&str], input: &[u8]) -> Run {
        let mut command = self.command();
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        child.wait_with_output().unwrap().into()
    }

    #[track_caller]
    pub fn ok(&self, arguments: &[&str]) -> Run {
        self.run(arguments).expect_status(0)
    }

    /// The lines of a successful `load --json`.
    #[track_caller]
    pub fn load(&self, arguments: &[&str]) -> Vec<Value> {
        self.ok(&[&["load", "--json"], arguments].concat()).json_lines()
    }

    #[track_caller]
    pub fn show(&self, name: &str) -> Value {
        self.ok(&["show", "--json", name]).json_lines().remove(0)
    }

    /// The rows of a query, each with its values joined by ` | `.
    #[track_caller]
    pub fn rows(&self, arguments: &[&str]) -> Vec<String> {
        let answer: Value = serde_json::from_str(
            &self.ok(&[&["query", "--format", "json"], arguments].concat()).stdout,
        )
        .unwrap();
        let row = |row: &Value| {
            let cells = items(&answer["head"]["vars"])
                .iter()
                .map(|name| row[name.as_str().unwrap()]["value"].as_str().unwrap_or_default());
            cells.collect::<Vec<_>>().join(" | ")
        };
        items(&answer["results"]["bindings"]).iter().map(row).collect()
    }

    /// The title of each dataset that the graph holds, in order.
    pub fn titles(&self) -> Vec<String> {
        self.rows(&["SELECT ?t { ?d a dcat:Dataset ; dct:title ?t } ORDER BY ?t"])
    }

    /// Every quad of the graph store, in order, without times.
    pub fn projection(&self) -> Vec<String> {
        let mut rows = self
            .rows(&["SELECT ?g ?s ?p ?o { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } \
                                    FILTER (!isLiteral(?o) || DATATYPE(?o) != xsd:dateTime) }"]);
        rows.sort();
        rows
    }

    /// The files of the data directory in which `text` can be found.
    pub fn files_holding(&self, text: &str) -> Vec<String> {
        let files = walkdir::WalkDir::new(self.path("fairweave-data")).into_iter().flatten();
        let holds = |path: &std::path::Path| {
            std::fs::read(path)
                .is_ok_and(|bytes| memchr::memmem::find(&bytes, text.as_bytes()).is_some())
        };
        files
            .filter(|file| holds(file.path()))
            .map(|file| file.path().display().to_string())
            .collect()
    }

    pub fn token(&self, name: &str, role: &str) -> String {
        self.ok(&["token", "create", name, "--role", role]).stdout.trim().to_owned()
    }

    /// A new account on a running server.
    pub fn client<'a>(&self, server: &'a Server, name: &str, role: &str) -> Client<'a> {
        Client { server, authorization: Some(format!("Bearer {}", self.token(name, role))) }
    }

    pub fn serve(&self, arguments: &[&str]) -> Server {
        Server::start(self.command(), arguments)
    }
}
