//! What the home page, the results and a record's page tell a visitor.

use regex::Regex;

use crate::support::{Server, Workspace, assert_contains, project, python, require, text};

/// What a reader sees of some HTML, in one line.
pub(super) fn words(html: &str) -> String {
    let blocks = Regex::new("</(dt|dd|p|li|h[1-6]|div|summary)>").unwrap().replace_all(html, " ");
    let bare = Regex::new("<[^>]*>").unwrap().replace_all(&blocks, "");
    htmlize::unescape(bare).split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
pub(super) fn part<'a>(html: &'a str, start: &str, end: &str) -> &'a str {
    let (_, rest) = html.split_once(start).unwrap_or_else(|| panic!("no {start} in {html}"));
    rest.split(end).next().unwrap()
}

pub(super) fn captured(pattern: &str, html: &str) -> Vec<String> {
    let all = Regex::new(pattern).unwrap();
    all.captures_iter(html).map(|found| htmlize::unescape(&found[1]).into()).collect()
}

pub(super) fn address(workspace: &Workspace, name: &str) -> String {
    format!("/id/{}", text(&workspace.show(name)["id"]))
}

fn page(server: &Server, path: &str) -> String {
    let page = server.get(path, "text/html").expect(200).body;
    part(&page, "<main", "</main>").replace("&#x2f;", "/")
}

fn total(server: &Server, search: &str) -> String {
    server.get(search, "application/json").expect(200).json()["total"].to_string()
}

/// Thirty datasets in the Alps and five older ones off Chile, one of all the world and one of nowhere.
fn with_places() -> Workspace {
    let at = |wkt: String| format!("dct:spatial [ locn:geometry '{wkt}'^^geo:wktLiteral ]");
    let mut dump = String::new();
    for n in 0..35 {
        let (x, y, year, word) =
            if n < 30 { (8, 46, 2020, "ice") } else { (-72, -33, 2001, "kelp") };
        // Two places of one record are one record.
        let places = [n, n + 50].map(|own| at(format!("POINT({x}.{own:02} {y})"))).join(" ; ");
        dump += &format!(
            ":d{n} a dcat:Dataset ; dct:title 'Survey {n}' ; dct:issued '{year}' ; {places} ;
                dcat:keyword '{word}', 'word {}' ; dct:temporal [ dcat:startDate '{year}' ; dcat:endDate '{year}' ] .\n",
            n % 12
        );
    }
    dump += &format!(
        ":world a dcat:Dataset ; dct:title 'Globe' ; {} . :none a dcat:Dataset ; dct:title 'Nowhere' .",
        at("POLYGON((-170 -60, 0 -60, 170 -60, 170 70, 0 70, -170 70, -170 -60))".into())
    );
    let workspace = Workspace::new();
    workspace.load(&[&workspace.turtle("places.ttl", &dump)]);
    workspace
}

#[test]
fn the_map_shows_all_results_on_every_page_of_them() {
    let workspace = with_places();
    let server = workspace.serve(&[]);
    for path in ["/search", "/search?offset=20", "/search?limit=1", "/"] {
        let page = page(&server, path);
        assert_eq!(captured(r#"data-count="(\d+)""#, &page), ["30", "5"], "{path}");
        assert_contains(&words(&page), "36 records have a place. 1 wide one is outlined.");
    }
    let page = page(&server, "/search?q=survey");
    let dots = captured(r#"class="cluster" href="([^"]*)""#, &page);
    assert_eq!(Vec::from_iter(dots.iter().map(|dot| total(&server, dot))), ["30", "5"]);
}

#[test]
fn the_map_of_all_records_serves_no_other_search_and_follows_changes() {
    let workspace = with_places();
    let server = workspace.serve(&[]);
    let dots = |path| captured(r#"data-count="(\d+)""#, &page(&server, path));
    assert_eq!(dots("/search?limit=1&keyword=kelp"), ["5"]);
    assert_eq!(dots("/search?limit=1"), ["30", "5"]);
    assert_eq!(dots("/search?limit=1&keyword=kelp"), ["5"]);
    let place = "dct:spatial [ locn:geometry 'POINT(8.5 46)'^^geo:wktLiteral ]";
    workspace.load(&[&workspace.turtle("more.ttl", &format!(":more a dcat:Dataset ; {place} ."))]);
    assert_eq!(dots("/search?limit=1"), ["31", "5"]);
}

#[test]
fn places_on_both_sides_of_the_antimeridian_are_one_dot() {
    let workspace = Workspace::new();
    let record = |(n, x)| {
        format!(
            ":d{n} a dcat:Dataset ; dct:spatial [ locn:geometry 'POINT({x} -17)'^^geo:wktLiteral ] ."
        )
    };
    let dump: String = [(1, 179.9), (2, -179.9)].map(record).concat();
    workspace.load(&[&workspace.turtle("a.ttl", &dump)]);
    let server = workspace.serve(&[]);
    let dots = captured(r#"class="cluster" href="([^"]*)""#, &page(&server, "/search?limit=1"));
    assert_eq!(Vec::from_iter(dots.iter().map(|dot| total(&server, dot))), ["2"]);
}

#[test]
fn the_home_page_shows_where_when_and_what_and_follows_changes() {
    let workspace = with_places();
    let concepts: String =
        (0..40).map(|n| format!(":c{n} a skos:Concept ; skos:prefLabel 'C{n}' .")).collect();
    workspace
        .load(&[&workspace.turtle("concepts.ttl", &concepts), &project("examples/tides.epos.ttl")]);
    let server = workspace.serve(&[]);
    page(&server, "/search");
    let home = page(&server, "/");
    assert_contains(&words(&home), "38 Datasets 1 Service Also described: Concepts 40");
    assert_contains(&words(part(&home, "On which topics", "</section>")), "ice 30 kelp 5");

    let years = part(&home, "bars years", "</ul>");
    let searches = captured(r#"href="([^"]*)""#, years);
    let counts = captured(r#"<meter value="(\d+)""#, years);
    assert_eq!(Vec::from_iter(searches.iter().map(|search| total(&server, search))), counts);
    assert!(counts[0] == "5" && counts.contains(&"31".into()), "{counts:?}");

    workspace.ok(&["hide", "https://example.org/d34"]);
    page(&server, "/search");
    assert_contains(&words(&page(&server, "/")), "ice 30 kelp 4");
}

#[test]
fn a_link_reads_truly_from_both_its_ends() {
    let workspace = Workspace::new();
    let dump = ":whole a dcat:Dataset ; dct:title 'Atlas' . :part a dcat:Dataset ; dct:title 'Sheet' ; dct:isPartOf :whole .";
    workspace.load(&[&workspace.turtle("a.ttl", dump)]);
    let server = workspace.serve(&[]);
    let [whole, sheet] =
        ["whole", "part"].map(|name| address(&workspace, &format!("https://example.org/{name}")));
    for (path, sentence) in [
        (sheet, "Sheet Dataset is part of Atlas Dataset"),
        (format!("{whole}/links"), "Atlas Dataset has part Sheet Dataset"),
        (whole, "Atlas Dataset has part Sheet Dataset"),
    ] {
        assert_eq!(words(part(&page(&server, &path), "class=\"diagram\">", "</dl>")), sentence);
    }
}

#[test]
fn pages_have_words_where_records_have_nodes_and_codes() {
    let workspace = Workspace::with_examples();
    let server = workspace.serve(&[]);
    let tides = words(&page(&server, &address(&workspace, "salterne-tides")));
    for row in
        ["Place 40.74° N, 17.26° E", "Period Since 2011-09-01", "Publisher Salterne Marine Station"]
    {
        assert_contains(part(&tides, "Details", "Quality"), row);
    }
    let all = server.get("/search?limit=100", "application/json").json();
    let mut paths = vec!["/".to_owned(), "/search".into(), "/dashboard".into()];
    let is_code =
        Regex::new(r">\s*(vre|concept-scheme|eng|lifewatch-\w+|[^<>\s]*/id/\w+#[^<>]*)\s*<")
            .unwrap();
    for record in crate::support::items(&all["results"]) {
        let path = format!("/id/{}", text(&record["id"]));
        let page = page(&server, &path);
        // The fields stand between the links and the measures of quality.
        let fields = captured(r#"(?s)</h2>\s*(<dl class="fields">.*?)<h2>"#, &page).concat();
        let values = Vec::from_iter(
            fields.split("<dd>").map(|value| words(value.split("</dd>").next().unwrap())),
        );
        for repeated in ["title", "description"].iter().filter_map(|key| record[key].as_str()) {
            assert!(!values.contains(&words(repeated)), "{path} repeats {repeated}");
        }
        paths.push(path);
    }
    for path in paths {
        assert_eq!(is_code.find(&page(&server, &path)).map(|code| code.as_str()), None, "{path}");
    }
    assert_contains(
        &words(&page(&server, "/search?kind=vre")),
        "Kind: Virtual research environment",
    );
    assert_contains(
        &words(&page(
            &server,
            &address(
                &workspace,
                text(&workspace.load(&[&project("examples/vre.iso.xml")])[0]["id"]),
            ),
        )),
        "LifeWatch virtual research environment",
    );
}

#[test]
fn a_language_a_theme_and_a_licence_are_named() {
    let workspace = Workspace::new();
    let table = "http://publications.europa.eu/resource/authority";
    let dump = format!(
        ":a a dcat:Dataset ; dct:title 'A' ; dct:language <{table}/language/ENG> ; dcat:theme <{table}/data-theme/ENVI> ;
            dcat:distribution [ a dcat:Distribution ; dct:license <https://creativecommons.org/licenses/by/4.0/> ] ."
    );
    workspace.load(&[&workspace.turtle("a.ttl", &dump), "--profile", "dcat-ap"]);
    let page = words(&page(&workspace.serve(&[]), &address(&workspace, "https://example.org/a")));
    for row in ["Language English", "Theme Environment", "Distribution Licence CC-BY-4.0"] {
        assert_contains(part(&page, "Details", "Quality"), row);
    }
}

#[test]
fn markdown_and_entities_are_shown_and_nothing_in_them_runs() {
    let workspace = Workspace::new();
    let dump = r###":a a dcat:Dataset ; dct:title "Salt &amp; peat" ; dcat:keyword "Ocean &gt; Pacific" ; dct:description """## Use
        **Read** the [terms](https://example.org/terms), or https://example.org/a?b=1&copy=2.
        Caf&eacute; plots of 2*3*4 m.

- one
- two

[run](javascript:alert(1)) [hide](JAVA&#83;CRIPT:x) [near](//other.example/x) ![chart](https://other.example/c.png) <script>alert(2)</script>""" ."###;
    workspace.load(&[&workspace.turtle("a.ttl", dump)]);
    let server = workspace.serve(&[]);
    let record = page(&server, &address(&workspace, "https://example.org/a"));
    let prose = part(&record, "prose abstract", "</div>");
    for html in [
        "<p><strong>Use</strong></p>",
        "<strong>Read</strong>",
        "Café plots of 2*3*4 m.",
        "<li>two</li>",
        "[run](javascript:alert(1))",
        " near ",
        "&lt;script&gt;",
    ] {
        assert_contains(prose, html);
    }
    assert_eq!(
        captured(r#"(?:href|src)="([^"]*)""#, prose),
        [
            "https://example.org/terms",
            "https://example.org/a?b=1&copy=2",
            "https://other.example/c.png"
        ]
    );
    assert!(!prose.contains("<img") && !prose.contains("<pre"));
    let results = page(&server, "/search");
    assert_contains(&words(&results), "Use Read the terms, or");
    for page in [record, results, page(&server, "/")] {
        assert_contains(&words(&page), "Salt & peat");
        assert_contains(&words(&page), "Ocean > Pacific");
    }
}

#[test]
fn a_chosen_filter_is_a_link_that_removes_it() {
    let workspace = with_places();
    let page = page(&workspace.serve(&[]), "/search?keyword=KELP&year=2001");
    let chosen = captured(r#"href="([^"]*)#f-\w+" rel="nofollow" aria-current"#, &page);
    assert_eq!(chosen, ["/search?year=2001", "/search?keyword=KELP"]);
}

fn drive(program: &str) {
    require(&["chromium"]);
    let workspace = with_places();
    workspace.load(&[&project("examples")]);
    python(&[&project(&format!("tests/python/browser/{program}.py")), &workspace.serve(&[]).url]);
}

#[test]
fn in_chromium_a_reader_keeps_their_place_and_back_undoes_a_filter() {
    drive("finding");
}

#[test]
fn in_chromium_maps_move_and_links_fit_on_a_phone() {
    drive("maps");
}
