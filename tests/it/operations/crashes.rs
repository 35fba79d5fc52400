//! What is acknowledged survives.

use std::io::{Read, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use super::dataset;
use crate::support::{Run, Workspace, assert_contains, skip, text};

const KILLS: u32 = 16;

/// Points spread over the time that the work takes, the same in every run.
fn shares() -> impl Iterator<Item = f64> {
    (1..=KILLS).map(|kill| (f64::from(kill) * 0.618_034).fract())
}

fn signal(name: &str, process: u32) {
    Command::new("sh")
        .args(["-c", &format!("kill -{name} {process} 2>/dev/null")])
        .status()
        .unwrap();
}

/// The process that holds the graph store, if a command of this workspace has started one.
fn kill_owner(workspace: &Workspace) {
    let lock =
        std::fs::read_to_string(workspace.path("fairweave-data/graph.lock")).unwrap_or_default();
    let is_ours = |process: &u32| {
        std::fs::read_link(format!("/proc/{process}/cwd"))
            .is_ok_and(|folder| folder == std::path::Path::new(&workspace.path("")))
    };
    lock.trim()
        .parse()
        .ok()
        .filter(is_ours)
        .into_iter()
        .for_each(|process| signal("KILL", process));
}

/// Each of `acknowledged` is an id and the number in its title. A later, unacknowledged write may have got through.
#[track_caller]
fn assert_whole(workspace: &Workspace, acknowledged: &[(String, u32)]) {
    workspace.ok(&["check"]);
    let stored = workspace.ok(&["export", "--to", "json"]).json_lines();
    for (id, round) in acknowledged {
        let record = stored
            .iter()
            .find(|record| record["id"] == **id)
            .unwrap_or_else(|| panic!("{id} is lost"));
        assert!(text(&record["title"]).parse::<u32>().unwrap() >= *round, "{record}");
        assert_eq!(
            (text(&record["keywords"][0]), text(&record["creators"][0]["name"])),
            ("peat", "Ivo")
        );
    }
}

#[test]
fn a_killed_load_keeps_what_it_reported() {
    let workspace = Workspace::new();
    let write = |round: u32| {
        (0..300).for_each(|n| {
            drop(
                workspace
                    .write(&format!("in/{n}.ttl"), dataset(&format!("d{n}"), &round.to_string())),
            )
        })
    };
    write(0);
    workspace.run(&["check"]).expect_status(2);
    workspace.token("cleo", "curator");
    let began = Instant::now();
    workspace.ok(&["--data", "trial", "load", "in"]);
    let (time, mut acknowledged) = (began.elapsed(), Vec::new());
    for (share, round) in shares().zip(1..) {
        write(round);
        // The graph store then has to be bulk-loaded, and not only changed.
        if round % 2 == 0 {
            std::fs::remove_dir_all(workspace.path("fairweave-data/graph")).unwrap();
        }
        let output = std::fs::File::create(workspace.path("lines")).unwrap();
        let mut load = workspace
            .command()
            .args(["load", "in", "--json"])
            .stdout(output)
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        std::thread::sleep(time.mul_f64(share));
        load.kill().unwrap();
        load.wait().unwrap();
        kill_owner(&workspace);
        let lines = crate::support::read(&workspace.path("lines"));
        acknowledged.extend(lines.lines().filter_map(|line| {
            Some((serde_json::from_str::<Value>(line).ok()?["id"].as_str()?.into(), round))
        }));
        assert_whole(&workspace, &acknowledged);
    }
    assert!(!acknowledged.is_empty());
}

#[test]
fn a_killed_server_keeps_what_it_acknowledged() {
    let workspace = Workspace::new();
    let (authorization, mut acknowledged) =
        (format!("Bearer {}", workspace.token("cleo", "curator")), Vec::new());
    for (share, round) in shares().zip(1..) {
        let server = workspace.serve(&[]);
        let post = |n: u32| {
            let body = dataset(&format!("d{n}"), &round.to_string());
            let reply = server
                .try_send("POST", "/records", &[("authorization", &authorization)], body.as_bytes())
                .ok()?;
            // These make both projections write too.
            server
                .try_send("GET", if n.is_multiple_of(2) { "/search" } else { "/health" }, &[], b"")
                .ok();
            Some((text(&reply.json()[0]["id"]).to_owned(), round))
        };
        acknowledged.extend(post(0));
        std::thread::scope(|scope| {
            let writer = scope.spawn(|| (1..200).map_while(post).collect::<Vec<_>>());
            std::thread::sleep(Duration::from_millis(600).mul_f64(share));
            signal("KILL", server.process());
            kill_owner(&workspace);
            acknowledged.extend(writer.join().unwrap());
        });
        assert_whole(&workspace, &acknowledged);
    }
}

#[test]
fn sigterm_lets_a_request_finish() {
    let workspace = Workspace::new();
    let (token, mut server, body) =
        (workspace.token("ada", "contributor"), workspace.serve(&[]), dataset("a", "Peat"));
    let mut stream = server.connect();
    let length = body.len();
    write!(stream, "POST /records HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {token}\r\nExpect: 100-continue\r\nContent-Length: {length}\r\n\r\n").unwrap();
    stream.read_exact(&mut [0; 25]).unwrap();
    signal("TERM", server.process());
    crate::support::eventually("the end of listening", || {
        server.try_send("GET", "/robots.txt", &[], b"").is_err()
    });
    stream.write_all(body.as_bytes()).unwrap();
    assert_contains(&std::io::read_to_string(stream).unwrap(), "201 Created");
    assert!(server.wait().success());
    assert_eq!(workspace.titles(), ["Peat"]);
}

#[test]
fn two_loads_at_once_both_succeed() {
    for is_served in [false, true] {
        let workspace = Workspace::new();
        let _server = is_served.then(|| workspace.serve(&[]));
        let loads =
            ["a", "b"].map(|folder| {
                (0..60).for_each(|n| {
                    drop(workspace.write(
                        &format!("{folder}/{n}.ttl"),
                        dataset(&format!("{folder}{n}"), "Peat"),
                    ))
                });
                folder
            });
        let running = loads.map(|folder| {
            workspace.command().args(["load", folder]).stderr(Stdio::piped()).spawn().unwrap()
        });
        for load in running {
            let said = Run::from(load.wait_with_output().unwrap()).expect_status(0).stderr;
            assert!(said.contains("60 created") && !said.contains("warning"), "{said}");
        }
        assert_eq!(workspace.titles().len(), 120);
        workspace.ok(&["check"]);
    }
}

#[test]
fn a_full_disk_is_named_and_loses_nothing() {
    let workspace = Workspace::new();
    workspace.write("first.ttl", dataset("first", "1"));
    (0..300).for_each(|n| {
        drop(workspace.write(&format!("in/{n}.ttl"), dataset(&format!("d{n}"), "1")))
    });
    // A disk of its own, which only these commands see.
    let script = r#"mkdir disk && mount -t tmpfs -o size=200m none disk || exit 77
        export FAIRWEAVE_DATA=disk/data
        "$0" load first.ttl || exit
        head -c 300000 /dev/zero >disk/spare; cat /dev/zero >disk/filler; rm disk/spare
        "$0" load in; echo "full: $?"; "$0" list
        rm disk/filler; "$0" check && "$0" load in && "$0" check"#;
    let mut command = Command::new("unshare");
    command
        .args(["-rm", "sh", "-c", script, env!("CARGO_BIN_EXE_fairweave")])
        .current_dir(workspace.path(""));
    let Some(run) = command
        .output()
        .ok()
        .map(Run::from)
        .filter(|run| run.status != 77 && !run.stderr.starts_with("unshare:"))
    else {
        return skip("this user cannot mount a small disk");
    };
    let run = run.expect_status(0);
    assert_contains(&run.stdout, "full: 2");
    assert_contains(&run.stdout, "dataset");
    assert_contains(&run.stderr, "the disk is full");
    assert_contains(&run.stderr, "300 flagged, 0 failed");
}

#[test]
fn check_finds_what_differs_and_reindex_mends_it() {
    let workspace = Workspace::new();
    workspace.load(&[&workspace.write("a.ttl", dataset("a", "Peat"))]);
    let ledger =
        rusqlite::Connection::open(workspace.path("fairweave-data/ledger.sqlite")).unwrap();
    ledger.execute("UPDATE records SET conforms = NOT conforms", []).unwrap();
    let found = workspace.run(&["check"]).expect_status(1).stdout;
    assert!(found.contains("graph store: ") && found.contains("search index: "), "{found}");
    workspace.ok(&["reindex"]);
    workspace.ok(&["check"]);
    ledger.execute("UPDATE contents SET statements = x'00'", []).unwrap();
    assert_contains(&workspace.run(&["check"]).expect_status(1).stdout, "ledger: ");
}
