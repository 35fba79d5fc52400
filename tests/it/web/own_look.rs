//! An institution's look, and the languages of pages and records.

use std::collections::BTreeSet;

use super::finding::{address, captured, part, words};
use crate::support::{
    Reply, Server, Workspace, assert_contains, assert_no_faults, files_in, items, project, python,
    read, require, text,
};

fn ask(server: &Server, path: &str, languages: &str) -> Reply {
    let mut reply =
        server.send("GET", path, &[("accept", "text/html"), ("accept-language", languages)], "");
    reply.body = reply.body.replace("&#x2f;", "/");
    reply
}

fn with_look(files: &[(&str, &str)]) -> Workspace {
    let mut workspace = Workspace::new();
    files
        .iter()
        .for_each(|(name, content)| drop(workspace.write(&format!("own/look/{name}"), content)));
    workspace.set("FAIRWEAVE_ASSETS", &workspace.path("own"));
    workspace
}

const BILINGUAL: &str = "
    :a a dcat:Dataset ; dct:language 'en' ; dct:title 'Peat cores'@en, 'Carottes de tourbe'@fr, 'Torfkerne'@de ;
        dct:description 'From the bog.'@en, 'De la tourbière.'@fr ; dcat:keyword 'peat'@en, 'tourbe'@fr .
    :b a dcat:Dataset ; dct:title 'Mesures', 'Measurements'@en ; dct:isPartOf :a .";

#[test]
fn every_phrase_and_label_has_french_and_italian() {
    let in_files = |folder: &str, pattern: &str| {
        let files = walkdir::WalkDir::new(project(folder))
            .into_iter()
            .flatten()
            .filter(|it| it.path().is_file());
        Vec::from_iter(
            files.flat_map(|file| captured(pattern, &read(&file.path().to_string_lossy()))),
        )
    };
    let mut phrases =
        BTreeSet::from_iter(in_files("web/templates", r#"\bt(?:_text)?\(\s*"([^"]*)""#));
    assert!(phrases.len() > 150);
    assert_no_faults(&in_files("web/templates", r"\b(t(?:_text)?\(\s*'.*)"));
    phrases.extend(in_files("shapes", r#"sh:name "([^"]*)""#));
    phrases.extend(in_files("shapes", r#"PropertyGroup[^"]*rdfs:label "([^"]*)""#));
    phrases.extend(in_files("ontology/roles.ttl", r#"skos:prefLabel "([^"]*)""#));
    let mut faults = Vec::new();
    for file in files_in(&project("web/languages")).iter().filter(|file| !file.ends_with("en.toml"))
    {
        let language: toml::Table = toml::from_str(&read(file)).unwrap();
        assert!(
            language["note"].as_str().unwrap().contains("model")
                || language["note"].as_str().unwrap().contains("modèle")
        );
        let known = language["phrases"].as_table().unwrap();
        for phrase in &phrases {
            let names = |text: &str| BTreeSet::from_iter(captured(r"\{([a-z_]+)\}", text));
            let is_whole =
                known.get(phrase).is_some_and(|own| names(&own.to_string()) == names(phrase));
            faults.extend(
                (!is_whole).then(|| format!("{file} lacks {phrase:?}, or one of its placeholders")),
            );
        }
    }
    assert_no_faults(&faults);
}

#[test]
fn no_word_of_the_program_stays_english_on_a_visitors_page() {
    let workspace = Workspace::with_examples();
    workspace.ok(&["vocabulary", "add", &project("demo/lagoon-thesaurus.ttl"), "--name", "lagoon"]);
    let classes = captured(r#"(?m)^(\S+) fw:kind ""#, &read(&project("ontology/core.ttl")));
    let prefixes = captured(r"(?m)^(@prefix .*)", &read(&project("ontology/core.ttl"))).join("\n");
    let records = classes
        .iter()
        .enumerate()
        .map(|(n, class)| format!("<https://example.org/k{n}> a {class} .\n"));
    workspace.load(&[&workspace.write("kinds.ttl", prefixes + &String::from_iter(records))]);
    let server = workspace.serve(&[]);
    let found = server.get("/search?q=salterne", "application/json").json();
    let mut paths = Vec::from_iter(
        items(&found["results"]).iter().map(|hit| format!("/id/{}", text(&hit["id"]))),
    );
    paths.push(paths[0].replace("/id/", "/records/") + "/versions");
    paths.extend(["links", "downloads"].map(|below| format!("{}/{below}", paths[0])));
    paths.extend(
        [
            "/",
            "/search?q=lagoon+OR+plankton&from=2000&bbox=0,0,50,50",
            "/search",
            "/search/facet?facet=kind",
            "/search/facet?facet=profile",
            "/dashboard",
            "/vocabularies?q=pl",
            "/vocabularies/lagoon",
            "/concepts?iri=plankton",
            "/sparql?query=SELECT*%7B?s?p?o%7DLIMIT+20&format=html",
            "/queries",
            "/validate",
            "/profiles",
            "/profiles/lifewatch-dataset",
            "/groups",
            "/login",
        ]
        .map(String::from),
    );
    // The values of code lists are the standards' own.
    let values = regex::Regex::new(r#"<dd>(<a [^>]*>)?<span lang="en">"#).unwrap();
    let mut faults = Vec::new();
    for (path, tag) in paths.iter().flat_map(|path| [(path, "fr"), (path, "it")]) {
        let page = ask(&server, path, tag).expect(200);
        assert_eq!(page.header("content-language"), tag, "{path}");
        let english = captured(r#"<span lang="en">([^<]*)"#, &values.replace_all(&page.body, ""));
        faults.extend(english.into_iter().map(|phrase| format!("{path} in {tag}: {phrase}")));
    }
    assert_no_faults(&faults);
}

#[test]
fn the_language_follows_the_header_and_then_the_switch() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    for (header, tag, count) in [
        ("", "en", "0 records"),
        ("fr-CA,fr;q=0.9", "fr", "0 notice"),
        ("de, en;q=0.2, IT;q=0.8", "it", "0 schede"),
        ("fr;q=0, *", "en", "0 records"),
        (";;q=,fr;q=NaN,-", "en", "0 records"),
    ] {
        let page = ask(&server, "/search", header);
        assert_eq!(
            (page.header("content-language"), part(&page.body, "role=\"status\">", "<")),
            (tag, count)
        );
        assert_contains(&page.body, &format!("<html lang=\"{tag}\">"));
    }
    for path in ["/", "/search", "/search?from=x", "/dashboard", "/id/nothing"] {
        assert_contains(ask(&server, path, "fr").header("vary"), "Accept, Accept-Language, Cookie");
    }
    assert_eq!(server.get("/search", "application/json").header("content-language"), "");

    let switch = captured(
        r#"href="(/language[^"]*)" lang="it""#,
        &ask(&server, "/search?q=a&year=2001", "fr").body,
    );
    let chosen = ask(&server, &switch[0], "fr").expect(303);
    assert_eq!(chosen.header("location"), "/search?q=a&year=2001");
    let cookie = chosen.header("set-cookie").split(';').next().unwrap();
    let page = server.send("GET", "/", &[("accept-language", "fr"), ("cookie", cookie)], "");
    assert_eq!(page.header("content-language"), "it");
    for next in ["//other.example", "/%5Cother.example", "https://other.example"] {
        assert_eq!(
            ask(&server, &format!("/language?to=it&next={next}"), "").header("location"),
            "/"
        );
    }
    ask(&server, "/language?to=xx", "").expect(404);
    assert_contains(ask(&server, "/language", "").header("set-cookie"), "Max-Age=0");

    // A curator's page has no translation, and does not claim one.
    let headers = [("accept", "text/html"), ("accept-language", "fr")];
    let page =
        workspace.client(&server, "cleo", "curator").send_with("GET", "/corrections", &headers, "");
    assert_eq!(page.header("content-language"), "en");
    assert_contains(&page.body, ">Sign out<");
}

#[test]
fn records_and_concepts_show_their_own_translations() {
    let workspace = Workspace::new();
    let thesaurus = ":peat a skos:Concept ; skos:prefLabel 'peat'@en, 'tourbe brune'@fr .";
    workspace.ok(&["vocabulary", "add", &workspace.turtle("soils.ttl", thesaurus)]);
    workspace.load(&[&workspace.turtle("a.ttl", BILINGUAL)]);
    let server = workspace.serve(&[]);
    let [a, b] = ["a", "b"].map(|name| address(&workspace, &format!("https://example.org/{name}")));
    for (path, header, heading) in [
        (&a, "", "<h1>Peat cores<"),
        (&a, "fr-BE", "<h1>Carottes de tourbe<"),
        (&a, "de", "<h1 lang=\"de\">Torfkerne<"),
        (&a, "it", "<h1 lang=\"en\">Peat cores<"),
        (&a, "it, fr;q=0.5", "<h1 lang=\"fr\">Carottes de tourbe<"),
        (&b, "en", "<h1>Measurements<"),
        (&b, "fr, en;q=0.5", "<h1 lang=\"\">Mesures<"),
    ] {
        assert_contains(&ask(&server, path, header).body, heading);
    }
    let record = ask(&server, &a, "fr").body;
    assert_contains(part(&record, "prose abstract", "</div>"), "De la tourbière.");
    assert_contains(
        &words(part(&record, "class=\"translations\"", "</details>")),
        "Peat cores From the bog. Torfkerne",
    );
    assert_contains(&words(&ask(&server, "/search", "fr").body), "De la tourbière.");
    for path in ["/search", "/", &b, &format!("{a}/links"), "/concepts?iri=peat"] {
        let page = words(&ask(&server, path, "fr").body);
        assert!(
            page.contains("Carottes de tourbe") && !page.contains("Peat cores"),
            "{path}: {page}"
        );
    }
    for path in
        ["/search", "/", &a, "/concepts?iri=peat", "/search/facet?facet=concept&containing=brune"]
    {
        assert_contains(&ask(&server, path, "fr").body, ">tourbe brune");
    }
    let data =
        server.send("GET", &a, &[("accept", "application/json"), ("accept-language", "fr")], "");
    assert_eq!(data.json()["title"], "Peat cores");
}

#[test]
fn the_example_folder_gives_what_the_guide_shows() {
    let mut workspace = Workspace::new();
    workspace.set("FAIRWEAVE_NAME", "Salterne Marine Station");
    let server = workspace.serve(&[
        "--assets",
        &project("demo/assets"),
        "--base-url",
        "https://example.org/data",
    ]);
    let home = ask(&server, "/", "en").body;
    for html in [
        "<h1>The lagoon, measured since 1998",
        "src=\"/data/look/logo.svg\"",
        "href=\"/data/look/style.css\"",
        "href=\"/data/pages/about\">Read how",
        "mailto:data@",
    ] {
        assert_contains(&home, html);
    }
    assert_eq!(captured(r#"/pages/(\w+)"#, part(&home, "<header", "</header>")), ["about"]);
    assert_eq!(
        captured(r#"/pages/(\w+)"#, part(&home, "<footer", "</footer>")),
        ["about", "privacy"]
    );
    let about = ask(&server, "/pages/about", "en").body;
    assert_eq!(
        captured(r#"(?:href|src)="([^"]*)""#, part(&about, "<article", "</article>")),
        ["/data/look/logo.svg", "/data/search?kind=dataset", "/data/pages/privacy"]
    );
    let italian = ask(&server, "/pages/about", "it").body;
    for html in [
        "<title>Chi siamo - Stazione marina di Salterne<",
        ">Qualità<",
        ">Cerca<",
        "modello linguistico",
    ] {
        assert_contains(&italian, html);
    }
    assert_contains(&ask(&server, "/pages/privacy", "it").body, "reading\" lang=\"en\">");
    let german = ask(&server, "/search", "de-AT").body;
    for html in ["<html lang=\"de\">", ">Suchen<", "0 Einträge", "<span lang=\"en\">Sort by</span>"]
    {
        assert_contains(&german, html);
    }
    let logo = server.get("/look/logo.svg", "*/*").expect(200);
    assert_eq!(logo.header("content-type"), "image/svg+xml");
    assert_contains(logo.header("content-security-policy"), "sandbox");
    assert_eq!(server.get("/look/fr.toml", "*/*").body, read(&project("web/languages/fr.toml")));
    for path in ["/look/look.toml", "/look/home.md", "/look/..%2Flook%2Flogo.svg", "/pages/home"] {
        server.get(path, "*/*").expect(404);
    }
}

#[test]
fn own_texts_and_translations_stay_text_and_the_first_language_is_the_usual_one() {
    let workspace = with_look(&[
        ("look.toml", "languages = ['it', 'en']"),
        (
            "pages/note.md",
            "<script>alert(1)</script>\n\n[a](javascript:b) ![c](https://other.example/c.png)",
        ),
        ("languages/it.toml", "[phrases]\n'Search' = '<b>\"Trova'\n'Sort' = ''"),
        ("text.woff2", ""),
    ]);
    let server = workspace.serve(&[]);
    let page = ask(&server, "/pages/note", "fr");
    assert_eq!(page.header("content-language"), "it");
    assert_contains(page.header("content-security-policy"), "font-src 'self'");
    let article = part(&page.body, "<article", "</article>");
    assert_eq!(
        words(article),
        "class=\"prose reading\"> Note <script>alert(1)</script> [a](javascript:b) c"
    );
    assert!(!article.contains("<script") && !article.contains("<img"));
    let search = ask(&server, "/search", "").body;
    assert_contains(&search, "<button>&lt;b&gt;&quot;Trova<");
    assert_contains(&search, ">Ordina<");
}

#[test]
fn a_fault_in_the_folder_stops_the_server_and_is_named() {
    for (file, content, complaint) in [
        ("look.toml", "[colours]\naccent = 'red; }'", "a colour is written like"),
        ("look.toml", "colors = 1", "unknown field `colors`"),
        ("look.toml", "menu = ['team']", "there is no pages/team.md"),
        ("look.toml", "languages = ['nl']", "there is no languages/nl.toml"),
        ("pages/about.french.md", "", "`french` is not the tag of a language"),
        ("languages/de.toml", "[phrases]\n'{count} more' = '{zahl} mehr'", "has {zahl}"),
        ("languages/de.toml", "[phrases]\n'Search' = 1", "line 2"),
    ] {
        let run = with_look(&[(file, content)]).run(&["serve", "--bind", "127.0.0.1:0"]);
        assert_contains(&run.stderr, file);
        assert_contains(&run.stderr, complaint);
    }
}

#[test]
fn in_chromium_the_look_shows_and_the_language_is_switched() {
    require(&["chromium"]);
    let workspace = with_look(&[
        // Neither can be read as it is: the first on white, and the second under dark text.
        ("look.toml", "menu = ['about']\n[colours]\naccent = '#ffd400'\nheader = '#14304a'"),
        ("logo.svg", &read(&project("demo/assets/look/logo.svg"))),
        ("pages/about.md", "# About\n\nWho we are."),
        ("pages/about.it.md", "# Chi siamo\n\nLa stazione."),
    ]);
    workspace.load(&[&workspace.turtle("a.ttl", BILINGUAL)]);
    python(&[&project("tests/python/browser/own_look.py"), &workspace.serve(&[]).url]);
}
