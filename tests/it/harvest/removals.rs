//! A record is removed only when its source is known to have dropped it.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use super::faults::{list, oai, package, record, with_faults};
use super::{counts, harvesting, run};
use crate::support::rdf::turtle;
use crate::support::{Answer, StandIn, Workspace, assert_contains, files_in, text};

/// A feed with these pages, which the test may replace.
fn feed(pages: &[String]) -> (StandIn, Arc<Mutex<Vec<String>>>) {
    let pages = Arc::new(Mutex::new(pages.to_vec()));
    let served = Arc::clone(&pages);
    let server = StandIn::start(move |request| {
        let number: usize = request.parameter("page").map_or(0, |page| page.parse().unwrap());
        Answer::ok(turtle(&served.lock().unwrap()[number]))
    });
    (server, pages)
}

fn page(names: &str, total: usize, next: &str) -> String {
    let dataset = |name| {
        format!(":view hydra:member :{name} . :{name} a dcat:Dataset ; dct:title '{name}' .")
    };
    format!(
        ":view a hydra:PartialCollectionView ; hydra:totalItems {total} ; {next} . {}",
        String::from_iter(names.chars().map(dataset))
    )
}

#[test]
fn a_feed_that_is_cut_short_or_changes_removes_nothing() {
    let first = page("abc", 5, "hydra:next '?page=1'");
    let (server, pages) = feed(&[first, page("de", 5, "")]);
    let mirror = harvesting(&format!("{}/catalog.ttl", server.url), "DCAT");
    assert_eq!(counts(&run(&mirror, &[], 0)), [5, 0, 0, 0, 0]);
    for second in [page("e", 4, ""), "[] a hydra:Error .".into()] {
        pages.lock().unwrap()[1] = second;
        assert_contains(text(&run(&mirror, &["--force"], 1)["held_back"]), "not whole");
        assert_eq!(mirror.titles().len(), 5);
    }
}

#[test]
fn what_a_curator_did_is_respected() {
    let (server, pages) = feed(&[page("abcde", 5, "")]);
    let mirror = harvesting(&format!("{}/catalog.ttl", server.url), "DCAT");
    run(&mirror, &[], 0);
    let ids: Vec<_> = mirror.ok(&["list", "--json"]).json_lines();
    let id = |title: &str| text(&ids.iter().find(|entry| entry["title"] == title).unwrap()["id"]);
    mirror.ok(&["remove", id("a"), "--erase"]);
    let served = mirror.serve(&[]);
    let path = format!("/records/{}", id("b"));
    mirror
        .client(&served, "cleo", "curator")
        .send("PATCH", &path, r#"{"title": "Mended"}"#)
        .expect(200);

    pages.lock().unwrap()[0] = page("acde", 4, "");
    let report = run(&mirror, &[], 0);
    assert_eq!((counts(&report), &report["hidden"]), ([0, 0, 3, 0, 0], &json!(1)));
    served.get(&path, "*/*").expect(404);
}

#[test]
fn two_feeds_do_not_share_a_nameless_record() {
    let [one, other] = ["Ours", "Theirs"].map(|whose| {
        feed(&[format!("[] a dcat:Dataset ; dct:title 'Budget' ; dct:description '{whose}' .")]).0
    });
    let mirror = harvesting(&format!("{}/catalog.ttl", one.url), "DCAT");
    mirror.ok(&["harvest", "add", "other", &format!("{}/catalog.ttl", other.url)]);
    mirror.ok(&["harvest", "run"]);
    assert_eq!(mirror.titles(), ["Budget", "Budget"]);
}

#[test]
fn a_list_that_breaks_off_is_not_taken_for_its_end() {
    let (mirror, _server, faults) = with_faults(Vec::new());
    run(&mirror, &[], 0);
    let empty = r#"<record><header><identifier>oai:b</identifier></header><metadata><RDF xmlns="http://www.w3.org/1999/02/22-rdf-syntax-ns#"/></metadata></record>"#;
    for (fault, status) in [
        (oai(r#"<error code="noRecordsMatch"/>"#), 1),
        (list(&record("b"), "x&y"), 0),
        (list(empty, "3"), 2),
    ] {
        *faults.lock().unwrap() = vec![fault];
        run(&mirror, &["--full", "--force"], status);
        assert_eq!(mirror.titles(), ["Core a", "Core b", "Core d"]);
    }
}

#[test]
fn dublin_core_records_keep_the_identity_of_their_headers() {
    let twin = record("b").replace("core-b", "core-a");
    let (mirror, _server, faults) = with_faults(vec![list(&twin, "3")]);
    assert_eq!(counts(&run(&mirror, &[], 0)), [3, 0, 0, 0, 0]);
    *faults.lock().unwrap() = vec![list(&record("b").replace("core-b", "doi:10.5072/b"), "3")];
    assert_eq!(counts(&run(&mirror, &["--full"], 0)), [0, 1, 2, 0, 0]);
}

#[test]
fn a_package_that_slips_between_pages_stays() {
    let shifts = Arc::new(Mutex::new(false));
    let switch = Arc::clone(&shifts);
    let portal = StandIn::start(move |request| {
        let start: usize = request.parameter("start").map_or(0, |start| start.parse().unwrap());
        // After the first page, one package goes and another comes, so the count stays.
        let first = usize::from(start > 0 && *switch.lock().unwrap());
        let results =
            (first..first + 8).skip(start).take(3).map(|n| package(n, &format!("Core {n}"), 1));
        Answer::ok(
            json!({"success": true, "result": {"count": 8, "results": Value::from_iter(results)}}),
        )
    });
    let mirror = harvesting(&format!("{}/api/3", portal.url), "CKAN");
    assert_eq!(counts(&run(&mirror, &[], 0)), [8, 0, 0, 0, 0]);
    *shifts.lock().unwrap() = true;
    assert_eq!(counts(&run(&mirror, &["--full"], 0)), [1, 0, 8, 0, 0]);
}

#[test]
fn a_running_harvest_cannot_be_removed() {
    let (mirror, ..) = with_faults(Vec::new());
    run(&mirror, &[], 0);
    // A lock's file is named by a hash, so this holds those that a catalogue without a harvest lacks.
    let before = files_in(&Workspace::with_examples().path("fairweave-data/locks"));
    let is_new =
        |file: &&String| before.iter().all(|old| old.rsplit('/').next() != file.rsplit('/').next());
    let all = files_in(&mirror.path("fairweave-data/locks"));
    let locks: Vec<_> =
        all.iter().filter(is_new).map(|file| std::fs::File::open(file).unwrap()).collect();
    locks.iter().for_each(|lock| lock.lock().unwrap());
    assert_contains(
        &mirror.run(&["harvest", "remove", "peer"]).expect_status(2).stderr,
        "is running",
    );
}

#[test]
fn a_dataset_that_an_edit_moves_to_a_page_already_read_stays() {
    let (server, pages) = feed(&[page("abc", 5, "hydra:next '?page=1'"), page("de", 5, "")]);
    let mirror = harvesting(&format!("{}/catalog.ttl", server.url), "DCAT");
    run(&mirror, &[], 0);
    drop((server, pages));
    // Once the first page has been read, e is edited.
    let mut asked = 0;
    let moving = StandIn::start(move |request| {
        asked += 1;
        Answer::ok(turtle(&match (request.parameter("page"), asked) {
            (Some(_), _) => page("cd", 5, ""),
            (None, 1) => page("abc", 5, "hydra:next '?page=1'"),
            (None, _) => page("eab", 5, "hydra:next '?page=1'"),
        }))
    });
    mirror.write(
        "fairweave.toml",
        format!("[harvests.peer]\nurl = '{}/'\nprotocol = 'dcat'", moving.url),
    );
    assert_eq!((counts(&run(&mirror, &[], 0))[3], mirror.titles().concat()), (0, "abcde".into()));
}

#[test]
fn a_distribution_on_a_later_page_stays_with_its_dataset() {
    let first = page("a", 3, "hydra:next '?page=1'")
        + ":a dcat:distribution :file ; dct:creator _:x . _:x foaf:name 'Ada' .";
    let second = page("b", 3, "hydra:next '?page=2'") + ":b dct:creator _:x . _:x foaf:name 'Bo' .";
    let (server, _) = feed(&[
        first,
        second,
        page("c", 3, "") + ":file a dcat:Distribution ; dcat:downloadURL :a.csv .",
    ]);
    let mirror = harvesting(&format!("{}/catalog.ttl", server.url), "DCAT");
    assert_eq!(counts(&run(&mirror, &[], 0)), [3, 0, 0, 0, 0]);
    assert_contains(&mirror.ok(&["export", "https://example.org/a"]).stdout, "a.csv");
    assert_eq!(
        mirror.rows(&["SELECT ?t ?n { ?d dct:title ?t ; dct:creator/foaf:name ?n } ORDER BY ?t"]),
        ["a | Ada", "b | Bo"]
    );
}
