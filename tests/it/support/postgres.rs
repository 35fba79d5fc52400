//! A real PostgreSQL on loopback.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};

use super::{Run, project, require};

pub struct Postgres {
    /// With the password.
    pub url: String,
    running: Option<Child>,
    folder: tempfile::TempDir,
}

impl Postgres {
    pub fn start() -> Self {
        require(&["initdb"]);
        let mut postgres =
            Self { url: String::new(), running: None, folder: tempfile::tempdir().unwrap() };
        postgres.resume("");
        postgres
    }

    /// Starts it again, on the same port.
    pub fn resume(&mut self, options: &str) {
        let mut command = Command::new(project("scripts/with-postgres"));
        command.arg(self.folder.path()).args(["sh", "-c", "echo $FAIRWEAVE_LEDGER; cat"]);
        command.env("POSTGRES_STOP", "immediate").env("POSTGRES_OPTIONS", options);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        self.url = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        self.running = Some(child);
    }

    /// Ends it without a checkpoint, so that it has to recover from its log.
    pub fn crash(&mut self) {
        if let Some(mut child) = self.running.take() {
            drop(child.stdin.take());
            child.wait().unwrap();
        }
    }

    pub fn password(&self) -> &str {
        self.url.split([':', '@']).nth(2).unwrap()
    }

    /// The folder of its files.
    pub fn data(&self) -> std::path::PathBuf {
        self.folder.path().join("data")
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.crash();
    }
}

pub fn psql(url: &str, sql: &str) -> Run {
    Command::new("psql").args([url, "-XAtc", sql]).output().unwrap().into()
}

/// The address of a new schema in the database at `url`.
pub fn new_schema(url: &str) -> String {
    static COUNT: AtomicU32 = AtomicU32::new(0);
    let name = format!("test_{}_{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
    psql(url, &format!("CREATE SCHEMA {name}")).expect_status(0);
    format!("{url}?options=-csearch_path%3D{name}")
}
