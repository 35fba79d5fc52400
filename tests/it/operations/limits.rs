//! Past a limit, the answer is a refusal that names the setting.

use std::io::{Read, Write};

use super::dataset;
use crate::support::{Workspace, assert_contains, eventually};

fn zip(members: usize, content: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for member in 0..members {
        archive
            .start_file(format!("{member}.ttl"), zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn each_limit_of_a_file_is_named_and_can_be_raised() {
    let nested = |open: &str, close: &str| format!("{}1{}", open.repeat(240), close.repeat(240));
    let eml = |inside: &str| {
        format!(
            "<eml packageId='a.1.1'><dataset><title>A</title><abstract>{inside}</abstract></dataset></eml>"
        )
    };
    let slices = r#""resourceType": "Data", "name": "A", "more": "#;
    let (padding, entity) = (" ".repeat(3 << 19), "x".repeat(1 << 14));
    let padded = dataset("a", "A") + &padding;
    let cases: [(&str, [&str; 2], Vec<u8>); 8] = [
        ("nesting", ["128", "250"], eml(&nested("<section>", "</section>")).into()),
        ("nesting", ["128", "250"], format!("{{{slices}{}}}", nested("{\"a\": ", "}")).into()),
        (
            "nesting",
            ["128", "250"],
            format!(
                "resourceType: Data\nname: A\nmore:\n{}",
                (1..240).map(|n| " ".repeat(n) + "a:\n").collect::<String>()
            )
            .into(),
        ),
        (
            "nesting",
            ["128", "250"],
            (dataset("a", "A") + &format!(":a :p {} .", nested("[ :p ", "]"))).into(),
        ),
        (
            "expansion",
            ["1", "8"],
            format!("<!DOCTYPE eml [<!ENTITY e '{entity}'>]>{}", eml(&"&e;".repeat(100))).into(),
        ),
        ("record-size", ["1", "2"], eml(&padding).into()),
        ("file-size", ["1", "2"], zip(1, padded.as_bytes())),
        ("archive-size", ["2", "4"], zip(2, padded.as_bytes())),
    ];
    let workspace = Workspace::new();
    for (setting, [low, high], content) in cases {
        let (file, flag) = (workspace.write("file", content), format!("--{setting}"));
        assert_contains(
            &workspace.run(&["load", &file, &flag, low]).expect_status(2).stderr,
            &format!("(the setting {setting})"),
        );
        workspace.ok(&["load", &file, &flag, high]);
    }
}

#[test]
fn slow_and_large_requests_are_refused_while_others_are_served() {
    let workspace = Workspace::new();
    let server =
        workspace.serve(&["--client-timeout", "1", "--upload-size", "1", "--requests", "1"]);
    let answer = |start: &str| {
        let (mut stream, mut answer) = (server.connect(), String::new());
        stream.write_all(start.as_bytes()).unwrap();
        server.get("/robots.txt", "*/*").expect(200);
        stream.read_to_string(&mut answer).ok();
        answer
    };
    assert!(!answer("GET / HTTP/1.1\r\nHost").contains("200"));
    assert_contains(
        &answer("POST /validate HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\nhalf"),
        "client-timeout",
    );
    assert_contains(
        &answer("POST /validate HTTP/1.1\r\nHost: x\r\nContent-Length: 9000000000\r\n\r\n"),
        "413",
    );
    server.send("POST", "/validate", &[], &" ".repeat(2 << 20)).expect(413);
}

#[test]
fn a_full_server_says_so_and_still_reports_its_health() {
    let workspace = Workspace::new();
    let server = workspace.serve(&["--requests", "1"]);
    let ada = workspace.client(&server, "ada", "contributor");
    // While another process writes, the one request that is let in waits.
    let ledger =
        rusqlite::Connection::open(workspace.path("fairweave-data/ledger.sqlite")).unwrap();
    ledger.execute_batch("BEGIN IMMEDIATE").unwrap();
    std::thread::scope(|scope| {
        let write = scope.spawn(|| ada.send("POST", "/records", &dataset("a", "Peat")).status);
        eventually("a request in flight", || {
            server.get("/metrics", "*/*").body.contains("in_flight 1")
        });
        let (refused, health) = (server.get("/robots.txt", "*/*"), server.get("/health", "*/*"));
        ledger.execute_batch("ROLLBACK").unwrap();
        assert_eq!(
            (refused.status, refused.header("retry-after"), health.status, write.join().unwrap()),
            (503, "2", 200, 201)
        );
    });
}
