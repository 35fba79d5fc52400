//! Several servers on one ledger.

use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use serde_json::json;

use super::{create, dataset, machine, titles, with_token};
use crate::support::postgres::{Postgres, psql};
use crate::support::virtuoso::Virtuoso;
use crate::support::{Answer, Server, StandIn, assert_contains, eventually, project, read, text};

#[test]
fn what_one_server_acknowledges_the_next_read_on_another_shows() {
    let postgres = Postgres::start();
    let machines = [(); 2].map(|()| machine(&postgres.url));
    let [one, other] = machines.each_ref().map(|machine| machine.serve(&[]));
    let token = machines[0].token("ada", "curator");
    let path = create(&with_token(&one, &token), "a", "Peat");
    assert_eq!(titles(&other), ["Peat"]);
    with_token(&other, &token).patch(&path, json!({"title": "Silt"}));
    assert_eq!(titles(&one), ["Silt"]);
    machines[0].ok(&["hide", path.trim_start_matches("/records/")]);
    assert_eq!(titles(&other), [""; 0]);
    other.get(&path, "*/*").expect(404);

    // A large change is acknowledged in another way.
    let dump: String = (0..300).map(|n| dataset(&format!("d{n}"), "Many")).collect();
    machines[0].load(&[&machines[0].write("dump.ttl", dump)]);
    assert_eq!(titles(&other).len(), 300);

    let form = ("content-type", "application/x-www-form-urlencoded");
    let signed_in = one.send("POST", "/login", &[form], &format!("token={token}")).expect(303);
    let cookie = ("cookie", signed_in.header("set-cookie").split(';').next().unwrap());
    let page = other.send("GET", &format!("{path}/edit"), &[cookie, ("accept", "text/html")], "");
    let page = page.expect(200).body;
    let csrf = page.split("name=\"csrf\" value=\"").nth(1).unwrap().split('"').next().unwrap();
    one.send("POST", "/logout", &[cookie, form], &format!("csrf={csrf}")).expect(303);
    other.send("GET", &path, &[cookie], "").expect(404);
}

#[test]
fn a_server_that_joins_leaves_the_base_url_as_it_is() {
    let postgres = Postgres::start();
    let mut machines = [(); 2].map(|()| machine(&postgres.url));
    machines.iter_mut().for_each(|machine| machine.set("FAIRWEAVE_BASE_URL", ""));
    let [one, other] = machines.each_ref().map(|machine| machine.serve(&[]));
    let path = create(&machines[1].client(&other, "ada", "curator"), "a", "Peat");
    assert!(text(&other.get(&path, "application/json").json()["uri"]).starts_with(&one.url));
}

#[test]
fn an_erasure_reaches_the_files_of_every_server_even_of_one_that_was_down() {
    let postgres = Postgres::start();
    let machines = [(); 3].map(|()| machine(&postgres.url));
    let [one, other, down] = machines.each_ref().map(|machine| machine.serve(&[]));
    let curator = machines[0].client(&one, "ada", "curator");
    let (path, _) = (create(&curator, "a", "Zqxjkv"), create(&curator, "b", "Kept"));
    let traces =
        |number: usize| ["Zqxjkv", "zqxjkv"].map(|it| machines[number].files_holding(it)).concat();
    for (number, server) in [&one, &other, &down].into_iter().enumerate() {
        assert_eq!(titles(server), ["Kept", "Zqxjkv"]);
        assert!(!traces(number).is_empty());
    }
    drop(down);

    curator.send("DELETE", &format!("{path}?erase=true"), "").expect(204);
    assert_eq!(traces(0), [""; 0]);
    assert!(!traces(2).is_empty());
    for (server, number) in [(other, 1), (machines[2].serve(&[]), 2)] {
        assert_eq!(titles(&server), ["Kept"]);
        server.get(&path, "*/*").expect(410);
        eventually("the purge", || traces(number).is_empty());
    }
    let left = "SELECT (SELECT count(*) FROM contents), (SELECT count(*) FROM blobs), count(*) FROM documents";
    assert_eq!(psql(&postgres.url, left).stdout, "1|1|1\n");
}

#[test]
fn a_harvester_is_told_the_start_of_a_write_that_is_under_way_elsewhere() {
    let postgres = Postgres::start();
    let machine = machine(&postgres.url);
    let server = machine.serve(&[]);
    let response_date = || -> jiff::Timestamp {
        let answer = server.get("/oai?verb=Identify", "*/*").expect(200).body;
        answer.split("responseDate>").nth(1).unwrap().trim_end_matches("</").parse().unwrap()
    };
    let mut writer = Command::new("psql");
    writer.args([&postgres.url, "-Xq"]).stdin(Stdio::piped()).stdout(Stdio::null());
    let mut writer = writer.spawn().unwrap();
    let turn = "BEGIN; SELECT pg_advisory_xact_lock('fairweave_format'::regclass::oid::int, 0);";
    writeln!(writer.stdin.as_ref().unwrap(), "{turn}").unwrap();
    let is_behind = || jiff::Timestamp::now().as_second() - response_date().as_second() > 2;
    eventually("standing still", is_behind);
    drop(writer.stdin.take());
    writer.wait().unwrap();
    eventually("going on", || !is_behind());
}

/// Stores records until it is told to stop, and notes the title of each that is acknowledged.
fn write(
    server: &Server,
    token: &str,
    prefix: &str,
    acknowledged: &Mutex<Vec<String>>,
    stop: &AtomicBool,
) {
    let authorization = format!("Bearer {token}");
    for number in (0..).take_while(|_| !stop.load(SeqCst)) {
        let name = format!("{prefix}{number}");
        let (headers, body) = ([("authorization", authorization.as_str())], dataset(&name, &name));
        match server.try_send("POST", "/records", &headers, body.as_bytes()) {
            Ok(reply) if reply.status == 201 => acknowledged.lock().unwrap().push(name),
            Ok(reply) => {
                assert_contains(&reply.expect(503).body, "database");
                std::thread::sleep(std::time::Duration::from_millis(20));
            }
            Err(_) => return,
        }
    }
}

/// Tells the writers to stop, also when the test has failed.
struct Stop<'a>(&'a AtomicBool);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        self.0.store(true, SeqCst);
    }
}

#[test]
fn nothing_acknowledged_is_lost_when_a_server_is_killed_and_the_database_crashes() {
    let mut postgres = Postgres::start();
    let machines = [(); 3].map(|()| machine(&postgres.url));
    let token = machines[0].token("ada", "contributor");
    let (killed, survivor) = (machines[0].serve(&[]), machines[1].serve(&[]));
    let (acknowledged, stop) = (Mutex::new(Vec::new()), AtomicBool::new(false));
    let await_more = |prefix: &str| {
        let count = || {
            acknowledged
                .lock()
                .unwrap()
                .iter()
                .filter(|it: &&String| it.starts_with(prefix))
                .count()
        };
        let before = count();
        eventually("more writes", || count() >= before + 10);
    };
    std::thread::scope(|scope| {
        let _stop = Stop(&stop);
        for (server, prefix) in
            [(&killed, "ka"), (&killed, "kb"), (&survivor, "sa"), (&survivor, "sb")]
        {
            scope.spawn(|| write(server, &token, prefix, &acknowledged, &stop));
        }
        for round in 0..2 {
            await_more("k");
            await_more("s");
            if round == 1 {
                let id = killed.process().to_string();
                assert!(Command::new("kill").args(["-9", &id]).status().unwrap().success());
                await_more("s");
            }
            postgres.crash();
            for path in
                ["/health", "/search", "/records", "/sparql?query=ASK%7B%7D", "/oai?verb=Identify"]
            {
                survivor.get(path, "application/json").expect(503);
            }
            postgres.resume("");
        }
        await_more("s");
    });
    drop(killed);

    let acknowledged = acknowledged.into_inner().unwrap();
    for server in [survivor, machines[0].serve(&[]), machines[2].serve(&[])] {
        let stored = titles(&server);
        assert_eq!(acknowledged.iter().find(|title| !stored.contains(title)), None);
        server.get("/health", "*/*").expect(200);
    }
    machines.iter().for_each(|machine| drop(machine.ok(&["check"])));
}

/// A repository of one record, which holds back its list while `is_held`, and counts the requests for it.
fn repository(is_held: &Arc<AtomicBool>, lists: &Arc<AtomicUsize>) -> StandIn {
    let (is_held, lists) = (Arc::clone(is_held), Arc::clone(lists));
    StandIn::start_parallel(move |request| {
        let mut body = String::from("<Identify/>");
        if request.parameter("verb").is_some_and(|verb| verb == "ListRecords") {
            let number = lists.fetch_add(1, SeqCst) + 1;
            eventually("the release", || !is_held.load(SeqCst));
            body = format!(
                r#"<ListRecords><record><header><identifier>oai:a</identifier></header><metadata>
                <dc xmlns="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/">
                <dc:title>List {number}</dc:title><dc:type>Dataset</dc:type><dc:identifier>https://example.org/a</dc:identifier>
                </dc></metadata></record></ListRecords>"#
            );
        }
        Answer::ok(format!(
            r#"<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">{body}</OAI-PMH>"#
        ))
    })
}

#[test]
fn a_harvest_runs_on_one_server_and_moves_on_when_that_dies_or_loses_its_lock() {
    let mut postgres = Postgres::start();
    let (is_held, lists) = (Arc::new(AtomicBool::new(true)), Arc::default());
    let (peer, machines) = (repository(&is_held, &lists), [(); 3].map(|()| machine(&postgres.url)));
    machines[0].ok(&[
        "harvest",
        "add",
        "peer",
        &peer.url,
        "--protocol",
        "oai",
        "--prefix",
        "oai_dc",
    ]);
    let first = machines[0].serve(&[]);
    eventually("the first run", || lists.load(SeqCst) == 1);
    let others = [machines[1].serve(&[]), machines[2].serve(&[])];
    assert_contains(
        &machines[1].run(&["harvest", "remove", "peer"]).expect_status(2).stderr,
        "is running",
    );
    assert_eq!(lists.load(SeqCst), 1);

    drop(first);
    eventually("the second run", || lists.load(SeqCst) == 2);
    postgres.crash();
    postgres.resume("");
    eventually("the third run", || lists.load(SeqCst) == 3);
    is_held.store(false, SeqCst);
    let logs = || others.iter().map(Server::log).collect::<String>();
    eventually("the end of both", || {
        logs().contains("dropped a lock") && logs().contains("1 created")
    });
    assert_eq!(titles(&others[0]), ["List 3"]);
    // The two that did not end are kept as interrupted.
    assert_eq!(psql(&postgres.url, "SELECT count(*) FROM harvest_runs").stdout, "3\n");
    assert_eq!(lists.load(SeqCst), 3);
}

#[test]
fn one_server_tells_datacite_of_a_change_and_another_if_that_dies() {
    let postgres = Postgres::start();
    let (is_held, calls) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicUsize::new(0)));
    let (held, counted) = (Arc::clone(&is_held), Arc::clone(&calls));
    let datacite = StandIn::start_parallel(move |_| {
        counted.fetch_add(1, SeqCst);
        eventually("the release", || !held.load(SeqCst));
        Answer::ok(json!({"data": {"attributes": {"state": "findable"}}}))
    });
    let mut machines = [(); 3].map(|()| machine(&postgres.url));
    for (name, value) in
        [("URL", &*datacite.url), ("PREFIX", "10.99999"), ("USER", "A.B"), ("PASSWORD", "c")]
    {
        machines.iter_mut().for_each(|it| it.set(&format!("FAIRWEAVE_DATACITE_{name}"), value));
    }
    let file = read(&project("tests/fixtures/complete/lifewatch-dataset.xml"));
    let load = |title| {
        machines[0].load(&[&machines[0].write("a.xml", file.replace("Phytoplankton of", title))])
    };
    machines[0].ok(&["doi", "publish", text(&load("Diatoms of")[0]["id"])]);
    let first = machines[0].serve(&[]);

    is_held.store(true, SeqCst);
    load("Algae of");
    eventually("the first update", || calls.load(SeqCst) == 2);
    let others = [machines[1].serve(&[]), machines[2].serve(&[])];
    others.iter().for_each(|server| drop(server.get("/health", "*/*").expect(200)));
    assert_eq!(calls.load(SeqCst), 2);
    drop(first);
    eventually("the second update", || calls.load(SeqCst) == 3);
    is_held.store(false, SeqCst);
    let behind = "SELECT count(*) FROM dois JOIN records ON id = record WHERE synced <> version";
    eventually("its end", || psql(&postgres.url, behind).stdout == "0\n");
    assert_eq!(calls.load(SeqCst), 3);
}

#[test]
fn servers_share_a_graph_in_another_server() {
    let postgres = Postgres::start();
    let mut machines = [(); 2].map(|()| machine(&postgres.url));
    let virtuoso = Virtuoso::start(&machines[0].path("virtuoso"), &mut machines[0]);
    virtuoso.point(&mut machines[1]);
    let servers = machines.each_ref().map(|machine| machine.serve(&[]));
    let token = machines[0].token("ada", "curator");
    std::thread::scope(|scope| {
        for (place, server) in servers.iter().enumerate() {
            let (client, other) = (with_token(server, &token), &servers[1 - place]);
            scope.spawn(move || {
                for round in 0..3 {
                    let title = format!("Round {round} of {place}");
                    let dump: String =
                        (0..20).map(|n| dataset(&format!("d{place}-{n}"), &title)).collect();
                    assert!(client.send("POST", "/records", &dump).status < 300);
                    assert_eq!(
                        other.rows(&format!("SELECT ?d {{ ?d dct:title '{title}' }}")).len(),
                        20
                    );
                }
            });
        }
    });
    machines[1].ok(&["check"]);
}
