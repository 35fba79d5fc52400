//! OGC API - Records.

use serde_json::json;

use super::{GLACIERS, with_datasets};
use crate::support::{items, project, python, text};

const ITEMS: &str = "/ogcapi/collections/catalogue/items";

#[test]
fn owslib_searches_the_catalogue() {
    let workspace = with_datasets();
    let server = workspace.serve(&[]);
    let found = python(&[
        &project("tests/python/search_with_owslib.py"),
        &format!("{}/ogcapi", server.url),
    ])
    .json_lines()
    .remove(0);
    assert_eq!(
        found,
        json!({"collections": ["catalogue"], "matched": 3, "first": GLACIERS, "by_id": GLACIERS, "in_box": ["=Reefs", "Moraines"]})
    );
}

#[test]
fn parameters_mean_what_the_standard_says() {
    let workspace = with_datasets();
    let server = workspace.serve(&[]);
    let titles = |query: &str| -> Vec<String> {
        let page = server.get(&format!("{ITEMS}?{query}"), "*/*").expect(200).json();
        items(&page["features"])
            .iter()
            .map(|feature| text(&feature["properties"]["title"]).to_owned())
            .collect()
    };
    assert_eq!(titles("q=tide+tables,moraines&sortby=-title"), ["Tide tables", "Moraines"]);
    assert!(titles("q=tables+tide").is_empty());
    assert_eq!(
        titles("type=service,organisation&sortby=+title"),
        ["Firn Institute", "Tide tables"]
    );
    assert_eq!(titles("externalIds=doi:10.5072/ICE"), [GLACIERS]);
    assert_eq!(
        titles("q=glacier&datetime=2016-01-01T00:00:00Z/..&sortby=title"),
        ["Moraines", "=Reefs"]
    );
    assert_eq!(titles("limit=99999").len(), 6);
    for wrong in ["colour=red", "bbox=1", "datetime=then", "sortby=size"] {
        server.get(&format!("{ITEMS}?{wrong}"), "*/*").expect(400);
    }

    let page = server.get(&format!("{ITEMS}?q=glacier&limit=2"), "*/*").json();
    let first = &page["features"][0];
    assert_eq!(first["time"], json!({"interval": ["2010-01-01", "2010-12-31"]}));
    assert_eq!(
        (&first["geometry"]["coordinates"][0][2], &first["properties"]["license"]),
        (&json!([8.5, 46.5]), &json!("CC-BY-4.0"))
    );
    let next = items(&page["links"]).iter().find(|link| link["rel"] == "next").unwrap();
    assert_eq!(server.get(text(&next["href"]), "*/*").json()["numberReturned"], 1);
}
