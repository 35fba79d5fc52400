//! Finding records.

use serde_json::{Value, json};

use super::{GLACIERS, with_datasets};
use crate::support::{Server, Workspace, assert_contains, column, encode, items, text};

fn found(server: &Server, query: &str) -> Value {
    server.get(&format!("/search?{query}"), "application/json").expect(200).json()
}

fn titles(server: &Server, query: &str) -> Vec<String> {
    column(items(&found(server, query)["results"]), "title")
        .into_iter()
        .map(str::to_owned)
        .collect()
}

#[test]
fn words_are_found_however_they_are_typed() {
    let workspace = with_datasets();
    let server = workspace.serve(&[]);
    let (ranked, lakes) = ([GLACIERS, "Moraines", "=Reefs"], ["Misurazioni dei laghi 海洋観測"]);
    let cases: [(&str, &[&str]); 14] = [
        ("glacier", &ranked),
        ("GLACIERS", &ranked),
        ("glaicer", &ranked),
        ("the zurich of measuring", &[GLACIERS]),
        ("morai", &["Moraines"]),
        ("sea ice", &["Moraines", "=Reefs"]),
        ("“sea ice” nothing", &["=Reefs"]),
        ("\"ice sea\"", &[]),
        ("doi:10.5072/ice", &[GLACIERS]),
        ("firn", &["Firn Institute", GLACIERS]),
        ("misurazione", &lakes),
        ("海洋", &lakes),
        ("\"tide (tables]: ^", &["Tide tables"]),
        ("volcano", &[]),
    ];
    for (words, expected) in cases {
        let mut got = titles(&server, &format!("q={}", encode(words)));
        if words == "sea ice" {
            got.sort_by_key(|title| title != "Moraines");
        }
        assert_eq!(got, expected, "{words}");
    }
    let mended = found(&server, "q=glaicer");
    assert_eq!(mended["corrections"], json!({"glaicer": ["glacier"]}));
    assert_eq!(mended["results"][2]["snippet"][0], json!({"text": "Glacier", "match": true}));
    assert_eq!(server.get("/search/suggest?q=old+Mor", "*/*").json(), json!(["old moraines"]));
}

#[test]
fn filters_narrow_and_count() {
    let workspace = with_datasets();
    let server = workspace.serve(&[]);
    let cases: [(&str, &[&str]); 18] = [
        ("kind=service&kind=organisation", &["Firn Institute", "Tide tables"]),
        ("keyword=SEA+ICE", &["Moraines", "=Reefs"]),
        ("keyword=sea+ice&keyword=glacier", &["Moraines"]),
        ("organisation=Firn+Institute", &[GLACIERS]),
        ("licence=https://creativecommons.org/licenses/by/4.0/", &[GLACIERS]),
        ("language=German", &[GLACIERS]),
        ("data_format=csv", &[GLACIERS]),
        ("year=2015", &["Moraines"]),
        ("bbox=179,-20,-179,-10", &["=Reefs"]),
        ("bbox=-179,-20,-170,-10", &["=Reefs"]),
        ("bbox=-170,-20,170,-10", &[]),
        ("bbox=170,-90,10,90", &[GLACIERS, "=Reefs"]),
        ("from=2010-12-31&to=2011", &[GLACIERS]),
        ("to=2010-01-01", &[GLACIERS]),
        ("from=2011&to=2015-05", &[]),
        ("from=2011&to=2015", &["Moraines"]),
        ("from=2999", &["Moraines"]),
        ("keyword=none", &[]),
    ];
    for (query, expected) in cases {
        assert_eq!(titles(&server, &format!("{query}&sort=title")), expected, "{query}");
    }
    let facets = &found(&server, "q=glacier")["facets"];
    assert_eq!(
        facets["keyword"],
        json!([{"value": "Sea Ice", "count": 2}, {"value": "glacier", "count": 1}])
    );
    assert_eq!(facets["license"], json!([{"value": "CC-BY-4.0", "count": 1}]));
    assert_eq!(titles(&server, "q=glacier&sort=date"), ["Moraines", GLACIERS, "=Reefs"]);
    for wrong in [
        "bbox=1,2,3",
        "bbox=0,9,1,8",
        "from=soon",
        "from=2020&to=2010",
        "sort=size",
        "limit=-1",
        "basic.nothing=1",
    ] {
        server.get(&format!("/search?{wrong}"), "application/json").expect(400);
        assert_contains(
            &server.get(&format!("/search?{wrong}"), "text/html").expect(400).body,
            "role=\"alert\"",
        );
    }
}

#[test]
fn a_code_list_of_an_added_profile_is_a_filter() {
    let workspace = Workspace::new();
    let shapes = ":radio a sh:NodeShape ; sh:targetClass dcat:Dataset ; sh:property [ sh:path :band ; sh:name 'Band' ; fw:codeList :bands ] .
        :low skos:inScheme :bands ; skos:prefLabel 'Low' . :high skos:inScheme :bands ; skos:prefLabel 'High' .";
    workspace.ok(&["profile", "add", &workspace.turtle("radio.ttl", shapes)]);
    let records = ":a a dcat:Dataset ; dct:title 'A' ; :band :low . :b a dcat:Dataset ; dct:title 'B' ; :band :high .";
    workspace.load(&[&workspace.turtle("a.ttl", records), "--profile", "radio"]);
    let found = workspace
        .ok(&["search", "--json", "--filter", "radio.dataset.band=LOW"])
        .json_lines()
        .remove(0);
    assert_eq!(column(items(&found["results"]), "title"), ["A"]);
    assert_eq!(found["facets"]["radio.dataset.band"], json!([{"value": "Low", "count": 1}]));
    assert_contains(
        &workspace.serve(&[]).get("/search", "text/html").body,
        "radio.dataset.band=High",
    );
}

#[test]
fn pages_reach_every_record_once_in_any_order() {
    let workspace = Workspace::new();
    for part in 0..3 {
        let dump: String = (0..40)
            .map(|n| format!(":d{part}-{n} a dcat:Dataset ; dct:title 'Peat {}' .\n", n % 3))
            .collect();
        workspace.load(&[&workspace.turtle(&format!("{part}.ttl"), &dump)]);
    }
    let server = workspace.serve(&[]);
    for sort in ["relevance", "date", "title", "modified"] {
        let page = |offset, limit| {
            items(&found(&server, &format!("q=peat&sort={sort}&limit={limit}&offset={offset}"))["results"]).to_vec()
        };
        let (paged, whole): (Vec<_>, _) =
            ((0..130).step_by(13).flat_map(|offset| page(offset, 13)).collect(), page(0, 200));
        assert_eq!((paged.len(), column(&paged, "id")), (120, column(&whole, "id")), "{sort}");
        assert!(sort != "title" || column(&paged, "title").is_sorted());
    }
}

#[test]
fn the_index_follows_every_change_and_survives_damage() {
    let workspace = with_datasets();
    let server = workspace.serve(&[]);
    let curator = workspace.client(&server, "cleo", "curator");
    let path = |name: &str| {
        format!("/records/{}", text(&workspace.show(&format!("https://example.org/{name}"))["id"]))
    };
    curator.patch(&path("keyword"), json!({"title": "Drumlins"}));
    assert_eq!(
        (titles(&server, "q=drumlin"), titles(&server, "q=moraines")),
        (vec!["Drumlins".into()], vec![])
    );
    curator.patch(&path("institute"), json!({"visibility": "hidden"}));
    assert_eq!(found(&server, "q=firn")["total"], 0);
    assert_eq!(server.get("/search/suggest?q=fir", "*/*").json(), json!([]));
    curator.send("DELETE", &format!("{}?erase=true", path("italian")), "").expect(204);
    assert!(workspace.files_holding("laghi").is_empty());
    drop(server);

    for file in crate::support::files_in(&workspace.path("fairweave-data/search")) {
        if file.ends_with(".idx") {
            std::fs::write(file, "damaged").unwrap();
        }
    }
    assert_contains(&workspace.ok(&["search", "drumlins"]).stdout, "Drumlins");
    std::fs::remove_dir_all(workspace.path("fairweave-data/search")).unwrap();
    assert_contains(&workspace.ok(&["search", "--bbox", "-179,-20,-170,-10"]).stdout, "Reefs");
}

#[test]
fn a_table_of_results_holds_no_formula() {
    let workspace = with_datasets();
    let download = workspace.serve(&[]).get("/search?q=reefs&format=csv", "text/html").expect(200);
    assert_contains(download.header("content-disposition"), "attachment");
    for table in [download.body, workspace.ok(&["search", "reefs", "--format", "csv"]).stdout] {
        let rows: Vec<_> =
            csv::Reader::from_reader(table.as_bytes()).records().map(Result::unwrap).collect();
        assert_eq!((rows.len(), &rows[0][3]), (1, "'=Reefs"));
    }
}
