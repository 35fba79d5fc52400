//! Search as people type it, and the ways on from a result.

use serde_json::json;

use super::{found, titles};
use crate::support::{Client, Workspace, assert_contains, column, items, rdf, text};

fn with(records: &str) -> Workspace {
    let workspace = Workspace::new();
    workspace.load(&[&workspace.turtle("a.ttl", records)]);
    workspace
}

#[test]
fn operators_typos_and_spellings_find_what_was_meant() {
    let workspace = with(
        ":a a dcat:Dataset ; dct:title 'A plankton net' ; dcat:keyword 'lagoon' ; dct:creator [ foaf:name 'Ines Marsh' ] .
        :b a dcat:Dataset ; dct:title 'B plant cover' ; dct:description 'In a marsh by the lagoon.' .
        :c a dcat:Dataset ; dct:title 'C sea surface temperature by Sentinel-2' .
        :d a dcat:DataService ; dct:title 'D seagrass by Sentinel3' ; dct:description 'Not the sea ice.' .",
    );
    let server = workspace.serve(&[]);
    for (words, expected) in [
        ("plankton OR seagrass", "AD"),
        ("lagoon plankton OR seagrass", "A"),
        ("(lagoon plankton) OR seagrass", "AD"),
        ("lagoon -plankton", "B"),
        ("-lagoon", "CD"),
        ("sea -\"sea ice\"", "C"),
        ("lagoon -planton", "AB"),
        ("keyword:lagoon", "A"),
        ("title:lagoon", ""),
        ("creator:marsh", "A"),
        ("abstract:marsh", "B"),
        ("sea kind:service", "D"),
        ("lagoon OR", "AB"),
        ("((lagoon \"", "AB"),
        ("plank", "A"),
        ("plan*", "AB"),
        ("tempreture", "C"),
        ("\"sea surfce temperature\"", "C"),
        ("sentinel2", "C"),
        ("Sentinel-3", "D"),
        ("sea grass", "D"),
        ("seaice", "D"),
        ("???", ""),
        ("*", "ABCD"),
    ] {
        let initials: String =
            titles(&server, words, "sort=title").iter().map(|title| &title[..1]).collect();
        assert_eq!(initials, expected, "{words}");
    }
    assert_eq!(found(&server, "plank", "")["corrections"], json!({"plank": ["plankton"]}));
}

#[test]
fn today_is_a_day_and_the_place_that_fits_comes_first() {
    let place = |name: &str, [w, s, e, n]: [f64; 4], more: &str| {
        let wkt = format!("POLYGON(({w} {s}, {e} {s}, {e} {n}, {w} {n}, {w} {s}))");
        format!(
            ":{name} a dcat:Dataset ; dct:title '{name}' ; {more} ; dct:spatial [ dcat:bbox '{wkt}'^^geo:wktLiteral ] ."
        )
    };
    let workspace = with(
        &[
            place("World", [-180.0, -90.0, 180.0, 90.0], "dcat:keyword 'fish' ; dct:temporal [ dcat:startDate '2001' ]"),
            place("Country", [7.0, 37.0, 19.0, 47.0], "dct:description 'Fish.' ; dct:temporal [ dcat:endDate '2002' ]"),
            place("Lagoon", [12.2, 45.2, 12.6, 45.6], "dct:description 'Fish.'"),
            ":Buoy a dcat:Dataset ; dct:title 'Buoy' ; dct:spatial [ locn:geometry 'POINT(12.3 45.4)'^^geo:wktLiteral ] .".into(),
        ]
        .concat(),
    );
    let server = workspace.serve(&[]);
    assert_eq!(
        titles(&server, "", "bbox=12.2,45.2,12.6,45.6"),
        ["Lagoon", "Buoy", "Country", "World"]
    );
    assert_eq!(titles(&server, "fish", "bbox=12.2,45.2,12.6,45.6"), ["Lagoon", "Country", "World"]);
    assert_eq!(titles(&server, "", "from=today"), ["World"]);
    assert!(!server.get("/search?from=..", "text/html").body.contains("Remove the filter"));
}

#[test]
fn every_value_of_a_facet_can_be_reached_in_the_order_of_the_alphabet() {
    let words: Vec<_> =
        (0..250).map(|n| format!("'{}{n:03}'", ["Word", "word", "wórd"][n % 3])).collect();
    let workspace =
        with(&format!(":a a dcat:Dataset ; dct:title 'A' ; dcat:keyword {} .", words.join(", ")));
    let server = workspace.serve(&[]);
    assert_eq!(
        column(&items(&found(&server, "", "")["facets"]["keyword"])[..3], "value"),
        ["Word000", "word001", "wórd002"]
    );
    assert_contains(&server.get("/search", "text/html").body, "/search/facet?facet=keyword");
    let page = |query: &str| {
        server
            .get(&format!("/search/facet?facet=keyword&{query}"), "application/json")
            .expect(200)
            .json()
    };
    assert_eq!(
        (&page("")["total"], &page("offset=200")["values"][49]["value"]),
        (&json!(250), &json!("Word249"))
    );
    assert_eq!(page("containing=24")["total"], 13);
    assert_eq!(page("q=nothing")["total"], 0);
    assert_contains(
        &server.get("/search/facet?facet=keyword&offset=200", "text/html").body,
        "keyword=Word249",
    );
}

#[test]
fn a_page_lists_the_public_records_that_are_like_it() {
    let workspace = with(
        ":a a dcat:Dataset ; dct:title 'Peat cores of the fen' ; dcat:keyword 'carbon' .
        :b a dcat:Dataset ; dct:title 'Carbon in peat' . :c a dcat:Dataset ; dct:title 'Fen carbon cores' .
        :d a dcat:Dataset ; dct:title 'Ice cores' .",
    );
    let server = workspace.serve(&[]);
    let similar = || {
        let id = text(&found(&server, "https://example.org/a", "")["results"][0]["id"]).to_owned();
        let page = server.get(&format!("/id/{id}"), "text/html").body;
        let list =
            page.split_once("Similar records").unwrap().1.split("</ul>").next().unwrap().to_owned();
        ["Peat cores", "Carbon in peat", "Fen carbon", "Ice cores"]
            .map(|title| list.contains(title))
    };
    assert_eq!(similar(), [false, true, true, false]);
    workspace.ok(&["hide", "https://example.org/c"]);
    assert_eq!(similar(), [false, true, false, false]);
}

#[test]
fn editors_search_their_own_drafts_and_nobody_elses() {
    let workspace = with(":open a dcat:Dataset ; dct:title 'Open peat' .");
    let server = workspace.serve(&[]);
    let [ines, omar] = ["ines", "omar"].map(|name| workspace.client(&server, name, "contributor"));
    let draft = |name: &str| {
        rdf::turtle(&format!(":{name} a dcat:Dataset ; dct:title 'Peat quagmire of {name}' ."))
    };
    let path = ines.create("?visibility=hidden", &draft("ines"));
    omar.create("?visibility=hidden", &draft("omar"));
    let drafts = |client: &Client<'_>, words: &str| {
        let found = client
            .get(&format!("/search?format=json&visibility=hidden&q={words}"))
            .expect(200)
            .json();
        column(items(&found["results"]), "title").join(", ")
    };
    assert_eq!(
        [&ines, &omar].map(|who| drafts(who, "peat")),
        ["Peat quagmire of ines", "Peat quagmire of omar"]
    );
    ines.patch(&path, json!({"title": "Bog"}));
    assert_eq!(["peat", "bog"].map(|words| drafts(&ines, words)), ["", "Bog"]);
    assert_eq!(drafts(&workspace.client(&server, "nina", "contributor"), ""), "");
    assert_contains(&workspace.ok(&["search", "--drafts", "quagmire"]).stdout, "omar");

    server.get("/search?visibility=hidden", "application/json").expect(401);
    ines.get("/search/table?visibility=hidden").expect(400);
    assert_eq!(titles(&server, "peat", ""), ["Open peat"]);
    assert!(workspace.files_holding("quagmir").iter().all(|file| !file.contains("/search/")));
}
