//! Passwords, TLS, and databases that are not what they should be.

use std::process::Command;

use super::{dataset, machine, titles};
use crate::support::postgres::{Postgres, new_schema, psql};
use crate::support::{Run, Workspace, assert_contains, read};

#[test]
fn the_password_is_in_no_message_file_or_command_line() {
    let mut postgres = Postgres::start();
    let (password, workspace) = (postgres.password().to_owned(), machine(&postgres.url));
    workspace.load(&[&workspace.write("a.ttl", dataset("a", "Peat"))]);
    let server = workspace.serve(&["--log-level", "debug"]);
    assert_eq!(titles(&server), ["Peat"]);
    let owner = read(&workspace.path("fairweave-data/graph.lock"));
    let mut said = read(&format!("/proc/{}/cmdline", owner.trim()));
    assert_contains(&said, "own-graph");

    let url = &postgres.url;
    let mut fail = |run: Run, cause: &str| {
        let run = run.expect_status(2);
        assert_contains(&run.stderr, cause);
        said += &(run.stderr + &run.stdout);
    };
    for (wrong, cause) in [
        (url.replace('@', "x@"), "password authentication failed"),
        (url.replace(&password, &format!("a@{password}")), "percent-encoded"),
        (url.replace("postgres://", "mysql://"), "postgres://USER"),
        (format!("{url}?{password}=1"), "postgres://USER"),
        (format!("{url}-none"), "does not exist"),
    ] {
        fail(workspace.run(&["--ledger", &wrong, "list"]), cause);
    }
    let other = Workspace::new();
    other.write("fairweave.toml", format!("\nledger = \"{url}"));
    fail(other.run(&["list"]), "line 2");

    let without = url.replace(&format!(":{password}"), "");
    let mut command = workspace.command();
    command.args(["--ledger", &without, "list"]).env("PGPASSWORD", &password);
    assert_contains(&Run::from(command.output().unwrap()).expect_status(0).stdout, "Peat");

    postgres.crash();
    fail(workspace.run(&["list"]), "cannot be reached");
    said += &server.query("ASK {}", "*/*").expect(503).body;
    said += &server.get("/health", "*/*").expect(503).body;
    said += &(server.log() + &workspace.ok(&["serve", "--help"]).stdout);
    assert!(!said.contains(&password), "{said}");
    assert_eq!(workspace.files_holding(&password), [""; 0]);
}

#[test]
fn tls_is_used_and_verified_as_the_address_says() {
    let mut postgres = Postgres::start();
    let (workspace, url) = (machine(&postgres.url), postgres.url.clone());
    let run = |options: &str| workspace.run(&["--ledger", &format!("{url}?{options}"), "list"]);
    assert_contains(&run("sslmode=require").expect_status(2).stderr, "TLS");

    postgres.crash();
    let script = "for name in other server; do openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes \
        -subj /CN=$name -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE -keyout $name.key -out $name.crt; done
        chown --reference=. server.key; echo 'hostssl all all 127.0.0.1/32 scram-sha-256' >pg_hba.conf";
    let made = Command::new("sh").args(["-ec", script]).current_dir(postgres.data()).output();
    Run::from(made.unwrap()).expect_status(0);
    postgres.resume("-c ssl=on");

    let trusting =
        |name| format!("sslmode=verify-full&sslrootcert={}/{name}.crt", postgres.data().display());
    for options in ["", "sslmode=require", &trusting("server")] {
        run(options).expect_status(0);
    }
    assert_contains(&run("sslmode=disable").expect_status(2).stderr, "no encryption");
    for options in ["sslmode=verify-full", &trusting("other")] {
        assert_contains(&run(options).expect_status(2).stderr, "certificate");
    }
}

#[test]
fn a_ledger_is_not_mistaken_for_another_or_started_where_one_is_lost() {
    let postgres = Postgres::start();
    let workspace = machine(&postgres.url);
    let file = workspace.write("a.ttl", dataset("a", "Peat"));
    assert_contains(
        &workspace.run(&["backup", "b"]).expect_status(2).stderr,
        "no catalogue in the database",
    );
    workspace.load(&[&file]);
    let refused = |arguments: &[&str], cause| {
        let run = workspace.run(&[arguments, &["load", &file]].concat()).expect_status(2);
        assert_contains(&run.stderr, cause);
    };
    refused(&["--ledger", "sqlite"], "follows a ledger in PostgreSQL");
    for command in ["search", "list", "check"] {
        let run = workspace.run(&["--ledger", "sqlite", command]).expect_status(2);
        assert_contains(&run.stderr, "follows a ledger in PostgreSQL");
    }
    refused(&["--ledger", &new_schema(&postgres.url)], "holds none");
    workspace.ok(&["--ledger", "sqlite", "--data", "own", "load", &file]);
    refused(&["--data", "own"], "holds a catalogue's ledger.sqlite");

    assert_contains(&psql(&postgres.url, "DELETE FROM audit").stderr, "append-only");
    psql(&postgres.url, "UPDATE contents SET statements = '\\x00'").expect_status(0);
    assert_contains(&workspace.run(&["check"]).expect_status(1).stdout, "cannot be read");
    psql(&postgres.url, "UPDATE fairweave_format SET format = format + 1").expect_status(0);
    refused(&[], "a newer fairweave");
}
