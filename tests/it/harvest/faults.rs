//! Stand-ins for CKAN, and for servers that misbehave.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use super::{counts, harvesting, run};
use crate::support::rdf::turtle;
use crate::support::{Answer, Request, StandIn, Workspace, assert_contains, text};

pub(super) fn package(id: usize, title: &str, day: u8) -> Value {
    let modified = format!("2024-05-{day:02}T10:00:00.123");
    json!({"id": format!("p{id}"), "name": format!("p{id}"), "title": title, "metadata_modified": modified, "resources": [], "tags": []})
}

/// A portal that gives two packages at a time, whatever it is asked for.
fn ckan(packages: &Arc<Mutex<Vec<Value>>>) -> StandIn {
    let packages = Arc::clone(packages);
    StandIn::start(move |request| {
        if !request.target.starts_with("/data/api/3/action/package_search") {
            return Answer::Whole(404, "", String::new());
        }
        let mut all = packages.lock().unwrap().clone();
        let since = request
            .parameter("fq")
            .map(|filter| filter["metadata_modified:[".len()..][..19].to_owned());
        all.retain(|package| {
            since.as_deref().is_none_or(|since| text(&package["metadata_modified"]) >= since)
        });
        let page = all.iter().skip(request.parameter("start").unwrap().parse().unwrap()).take(2);
        let page = page.map(|package| {
            if request.parameter("fl").is_some() {
                json!({"id": package["id"]})
            } else {
                package.clone()
            }
        });
        Answer::ok(
            json!({"success": true, "result": {"count": all.len(), "results": Value::from_iter(page)}}),
        )
    })
}

#[test]
fn ckan_is_followed_through_changes_and_silent_deletions() {
    let packages = Arc::new(Mutex::new(
        (1..=7).map(|n| package(n, &format!("Core {n}"), n as u8)).collect::<Vec<_>>(),
    ));
    let portal = ckan(&packages);
    let mirror = harvesting(&format!("{}/data/", portal.url), "CKAN");
    assert_eq!(counts(&run(&mirror, &[], 0)), [7, 0, 0, 0, 0]);
    assert_contains(portal.requests()[0].header("user-agent"), "fairweave/");

    packages.lock().unwrap().splice(..2, [package(2, "Core 2, dried", 9)]);
    assert_eq!(counts(&run(&mirror, &[], 0)), [0, 1, 1, 1, 0]);
    packages.lock().unwrap().push(package(8, "Made public with an old date", 1));
    assert_eq!(counts(&run(&mirror, &[], 0))[0], 1);

    packages.lock().unwrap().truncate(3);
    assert_contains(text(&run(&mirror, &[], 1)["held_back"]), "4 records of 7");
    assert_eq!(mirror.titles().len(), 7);
    assert_eq!((counts(&run(&mirror, &["--force"], 0))[3], mirror.titles().len()), (4, 3));
}

pub(super) fn oai(body: &str) -> Answer {
    Answer::ok(format!(
        r#"<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><responseDate>2024-05-01T10:00:00Z</responseDate>{body}</OAI-PMH>"#
    ))
}

pub(super) fn record(name: &str) -> String {
    format!(
        r#"<record><header><identifier>oai:{name}</identifier></header><metadata>
        <dc xmlns="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:d="http://purl.org/dc/elements/1.1/">
        <d:title>Core {name}</d:title><d:identifier>core-{name}</d:identifier></dc></metadata></record>"#
    )
}

pub(super) fn list(records: &str, token: &str) -> Answer {
    oai(&format!("<ListRecords>{records}<resumptionToken>{token}</resumptionToken></ListRecords>"))
}

/// A repository of three pages. The answers in `faults` come in place of the second, the last of them first.
fn repository(faults: &Arc<Mutex<Vec<Answer>>>) -> StandIn {
    let faults = Arc::clone(faults);
    StandIn::start(move |request: &Request| {
        let deleted =
            r#"<record><header status="deleted"><identifier>oai:c</identifier></header></record>"#;
        let is_update = request.parameter("from").is_some_and(|from| from == "2024-05-01");
        match (
            request.parameter("verb").unwrap_or_default().as_str(),
            request.parameter("resumptionToken").as_deref(),
        ) {
            ("Identify", _) => oai(
                "<Identify><deletedRecord>persistent</deletedRecord><granularity>YYYY-MM-DD</granularity></Identify>",
            ),
            ("ListMetadataFormats", _) => oai("<ListMetadataFormats/>"),
            (_, None) if is_update => list(deleted, "a&amp;b 2"),
            (_, None) => list(&record("a"), "a&amp;b 2"),
            (_, Some("a&b 2")) => {
                faults.lock().unwrap().pop().unwrap_or_else(|| list(&record("b"), "3"))
            }
            _ => list(&record(if faults.lock().unwrap().is_empty() { "d" } else { "c" }), ""),
        }
    })
}

pub(super) fn with_faults(faults: Vec<Answer>) -> (Workspace, StandIn, Arc<Mutex<Vec<Answer>>>) {
    let faults = Arc::new(Mutex::new(faults));
    let server = repository(&faults);
    (harvesting(&format!("{}/oai", server.url), "OAI-PMH"), server, faults)
}

#[test]
fn passing_faults_are_waited_out() {
    let expired = oai(r#"<error code="badResumptionToken"/>"#);
    let (mirror, server, _) = with_faults(vec![
        expired,
        Answer::Dropped,
        Answer::Whole(503, "Retry-After: 1\r\n", String::new()),
    ]);
    assert_eq!(counts(&run(&mirror, &[], 0)), [3, 0, 0, 0, 0]);
    assert_eq!(
        server
            .requests()
            .iter()
            .filter(|request| request.parameter("metadataPrefix").is_some())
            .count(),
        2
    );
}

#[test]
fn a_broken_run_removes_nothing_and_is_resumed() {
    let (mirror, server, faults) = with_faults(vec![Answer::Dropped, list(&record("b"), "3")]);
    assert_eq!(counts(&run(&mirror, &[], 0)), [3, 0, 0, 0, 0]);
    let too_long = Answer::Whole(503, "Retry-After: 86400\r\n", String::new());
    for (fault, cause) in [
        (Answer::ok("<OAI-PMH><ListRecords><rec"), "XML"),
        (too_long, "86400 s"),
        (list("", "a&amp;b 2"), "loop"),
    ] {
        *faults.lock().unwrap() = vec![fault];
        assert_contains(text(&run(&mirror, &[], 2)["error"]), cause);
        assert_eq!(mirror.titles(), ["Core a", "Core b", "Core c"]);
    }

    *faults.lock().unwrap() = vec![Answer::ok("<html/>")];
    run(&mirror, &[], 2);
    let before = server.requests().len();
    assert_eq!(counts(&run(&mirror, &[], 0)), [1, 0, 1, 1, 0]);
    assert!(
        server.requests()[before..]
            .iter()
            .all(|request| request.parameter("metadataPrefix").is_none())
    );
    assert_eq!(mirror.titles(), ["Core a", "Core b", "Core d"]);
}

#[test]
fn a_record_that_cannot_be_read_is_named_and_costs_no_other() {
    let odd = "<record><header><identifier>oai:odd</identifier></header><metadata><marc/></metadata></record>";
    let (mirror, ..) = with_faults(vec![list(&format!("{odd}{}", record("b")), "")]);
    let report = run(&mirror, &[], 2);
    assert_eq!(
        (counts(&report), text(&report["failures"][0]["entry"])),
        ([2, 0, 0, 0, 1], "oai:odd")
    );
    assert_contains(text(&report["failures"][0]["reason"]), "`marc`");
}

#[test]
fn a_feed_never_leads_to_another_host() {
    let other = StandIn::start(|_| Answer::ok(""));
    let elsewhere = other.url.clone();
    let feed = StandIn::start(move |request| match request.parameter("page").as_deref() {
        None => Answer::ok(turtle(&format!(
            ":all a dcat:Catalog ; dcat:dataset :a . :a a dcat:Dataset ; dct:title 'A' .
             :view a hydra:PagedCollection ; hydra:nextPage '{elsewhere}/catalog.ttl?page=2' ."
        ))),
        _ => Answer::ok(turtle(
            ":all a dcat:Catalog ; dcat:dataset :b . :b a dcat:Dataset ; dct:title 'B' .",
        )),
    });
    let mirror = harvesting(&format!("{}/catalog.ttl", feed.url), "DCAT");
    assert_eq!(counts(&run(&mirror, &[], 0)), [2, 0, 0, 0, 0]);

    let location: &str = format!("Location: {}/\r\n", other.url).leak();
    let redirecting = StandIn::start(move |_| Answer::Whole(302, location, String::new()));
    assert_contains(
        &mirror.run(&["load", &redirecting.url]).expect_status(2).stderr,
        "not followed",
    );
    assert!(other.requests().is_empty());
}

#[test]
fn size_time_and_proxy_settings_hold() {
    let server = StandIn::start(|request| match request.target.as_str() {
        "/large" => Answer::ok("x".repeat(2 << 20)),
        _ => Answer::ok(turtle(":a a dcat:Dataset ; dct:title 'A' .")),
    });
    let mut workspace = Workspace::new();
    workspace.set("FAIRWEAVE_FETCH_SIZE", "1");
    workspace.set("FAIRWEAVE_FETCH_TIMEOUT", "1");
    assert_contains(
        &workspace.run(&["load", &format!("{}/large", server.url)]).expect_status(2).stderr,
        "fetch-size",
    );
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}/a.ttl", silent.local_addr().unwrap());
    assert_contains(&workspace.run(&["load", &address]).expect_status(2).stderr, "fetch-timeout");

    for (name, value) in [
        ("http_proxy", server.url.as_str()),
        ("HTTP_PROXY", &server.url),
        ("no_proxy", ""),
        ("NO_PROXY", ""),
    ] {
        workspace.set(name, value);
    }
    workspace.load(&[&address]);
    assert_eq!(server.requests().last().unwrap().target, address);
}

#[test]
fn a_portals_reason_is_passed_on_and_only_its_own_failures_are_tried_again() {
    let mut statuses = [520, 409].into_iter();
    let refusal =
        json!({"success": false, "error": {"message": "Search error: undefined field colour"}});
    let portal =
        StandIn::start(move |_| Answer::Whole(statuses.next().unwrap(), "", refusal.to_string()));
    let mirror = Workspace::new();
    mirror.ok(&["harvest", "add", "peer", &portal.url, "--protocol", "ckan"]);
    assert_contains(text(&run(&mirror, &[], 2)["error"]), "undefined field colour");
    assert_eq!(portal.requests().len(), 2);
}

#[test]
fn a_run_that_is_killed_or_stores_nothing_is_not_shown_as_well() {
    let packages = Arc::new(Mutex::new(vec![json!({"id": "p1", "name": 7, "resources": "none"})]));
    let portal = ckan(&packages);
    let mirror = harvesting(&format!("{}/data/", portal.url), "CKAN");
    let state = || mirror.ok(&["harvest", "list"]).stdout;

    // The portal cannot answer while its packages are locked.
    let stalled = packages.lock().unwrap();
    let mut killed = mirror.command().args(["harvest", "run", "peer"]).spawn().unwrap();
    crate::support::eventually("the start of the run", || state().contains("running since"));
    killed.kill().unwrap();
    killed.wait().unwrap();
    drop(stalled);
    assert_contains(&state(), "interrupted");

    assert_eq!(counts(&run(&mirror, &[], 2)), [0, 0, 0, 0, 1]);
    crate::web::browser::drive_on(&mirror, "harvests", "curator");
}
