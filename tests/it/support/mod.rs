//! Running the binary, and finding the files that tests read.

pub mod postgres;
pub mod rdf;
mod server;
mod stand_in;
pub mod virtuoso;
mod workspace;

use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
pub use server::{Client, Reply, Server, encode};
pub use stand_in::{Answer, Request, StandIn};
pub use workspace::Workspace;

/// A path inside the project.
pub fn project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A path inside the reference material beside the checkout, which users do not have.
///
/// Without that folder the test is to be skipped, except in CI.
pub fn shared(path: &str) -> Option<String> {
    let folder = project("../shared");
    if let Ok(folder) = Path::new(&folder).canonicalize() {
        return Some(format!("{}/{path}", folder.display()));
    }
    assert!(std::env::var("CI").as_deref() != Ok("true"), "CI needs the folder ../shared");
    skip("../shared is absent");
    None
}

/// Says that the running test is skipped, past the harness's capture of output.
pub fn skip(reason: &str) {
    let note = format!("skipped {}: {reason}\n", std::thread::current().name().unwrap_or("a test"));
    std::io::Write::write_all(&mut std::io::stderr(), note.as_bytes()).unwrap();
}

/// The binary, untouched by the settings of whoever runs the tests.
pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fairweave"));
    let is_wanted = |name: &str| {
        name.starts_with("FAIRWEAVE_GRAPH_") && std::env::var_os("TEST_GRAPH_ELSEWHERE").is_some()
    };
    for (name, _) in
        std::env::vars().filter(|(name, _)| name.starts_with("FAIRWEAVE_") && !is_wanted(name))
    {
        command.env_remove(name);
    }
    // Servers of the tests are on loopback, which no proxy reaches.
    command.env("NO_PROXY", "127.0.0.1").env("no_proxy", "127.0.0.1");
    command.stdin(Stdio::null()).current_dir(env!("CARGO_TARGET_TMPDIR"));
    command
}

/// Runs the binary to its end.
pub fn run<S: AsRef<OsStr>>(arguments: impl IntoIterator<Item = S>) -> Run {
    command().args(arguments).output().unwrap().into()
}

/// What a finished command left.
#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(!stderr.contains("panicked"), "{stderr}");
        Self {
            status: output.status.code().unwrap_or_else(|| panic!("killed by a signal: {stderr}")),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr,
        }
    }
}

impl Run {
    #[track_caller]
    pub fn expect_status(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}\n{}", self.stderr, self.stdout);
        self
    }

    /// Standard output as one JSON value a line.
    pub fn json_lines(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// Runs a Python program with the packages of `scripts/requirements.txt`, and expects it to succeed.
pub fn python(arguments: &[&str]) -> Run {
    // The first call installs the packages, which two must not do at once.
    static INSTALLED: std::sync::Once = std::sync::Once::new();
    let run = |arguments: &[&str]| {
        Run::from(Command::new(project("scripts/python")).args(arguments).output().unwrap())
    };
    INSTALLED.call_once(|| drop(run(&["--version"]).expect_status(0)));
    run(arguments).expect_status(0)
}

/// Installs the programs that are missing.
pub fn require(programs: &[&str]) {
    static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = TURN.lock();
    Run::from(Command::new(project("scripts/require")).args(programs).output().unwrap())
        .expect_status(0);
}

/// Waits for what a server does in its own time.
#[track_caller]
pub fn eventually(what: &str, has_happened: impl Fn() -> bool) {
    let pause = || std::thread::sleep(std::time::Duration::from_millis(100));
    assert!((0..1200).inspect(|_| pause()).any(|_| has_happened()), "{what} never happened");
}

pub fn read(path: &str) -> String {
    std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{path}: {error}"))
}

pub fn read_json_lines(path: &str) -> Vec<Value> {
    read(path).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The paths of the files in a folder, in order.
pub fn files_in(folder: &str) -> Vec<String> {
    let mut files: Vec<_> = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path().display().to_string())
        .collect();
    files.sort();
    files
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is not text"))
}

/// The items of a list. Anything else has none.
pub fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// One member of each of some objects, as text.
pub fn column<'a>(objects: &'a [Value], key: &str) -> Vec<&'a str> {
    objects.iter().map(|object| object[key].as_str().unwrap_or_default()).collect()
}

/// Fails with all the faults at once.
#[track_caller]
pub fn assert_no_faults(faults: &[String]) {
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

#[track_caller]
pub fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}
