//! Adding, replacing and removing thesauri.

use serde_json::json;

use super::{THESAURUS, add, found, themes, titles, with_thesaurus};
use crate::support::{
    Answer, Client, StandIn, Workspace, assert_contains, column, encode, items, read, shared,
};

#[test]
fn skos_is_read_however_it_is_published() {
    let workspace = Workspace::new();
    let outcome = add(
        &workspace,
        "Odd One.ttl",
        "@prefix xl: <http://www.w3.org/2008/05/skos-xl#> .
        :set a dcat:Dataset, skos:ConceptScheme ; dct:title 'Odd' ; skos:hasTopConcept :top .
        :top a skos:Concept ; xl:prefLabel :label ; skos:narrower :below ; skos:definition [ rdf:value 'The top.' ] .
        :label xl:literalForm 'summit'@en-GB .
        :below xl:prefLabel [ xl:literalForm 'slope'@en ] ; skos:altLabel '' ; owl:deprecated 'false' .
        :hen skos:prefLabel 'hen' ; skos:broader :egg . :egg skos:prefLabel 'egg' ; skos:broader :hen, :egg .
        :gone skos:prefLabel 'gone' ; <http://publications.europa.eu/ontology/euvoc#status> :DEPRECATED .",
    );
    assert_eq!(
        ["name", "title", "concepts", "deprecated"].map(|key| outcome[key].clone()),
        [json!("odd-one"), json!("Odd"), json!(5), json!(1)]
    );
    let plain = "SELECT ?l ?above { ?c a skos:Concept ; skos:inScheme <https://example.org/set> ; skos:prefLabel ?l ;
        skos:broader ?b . ?b skos:prefLabel ?above FILTER (?b != ?c) } ORDER BY STR(?l)";
    assert_eq!(workspace.rows(&[plain]), ["egg | hen", "hen | egg", "slope | summit"]);
    assert!(workspace.titles().is_empty());

    workspace
        .load(&[&workspace
            .turtle("a.ttl", ":a a dcat:Dataset ; dct:title 'Farm' ; dcat:keyword 'egg' .")]);
    let server = workspace.serve(&[]);
    let top = &server.get("/vocabularies/odd-one", "application/json").json()["top"];
    assert_eq!(column(items(top), "label"), ["hen", "summit"]);
    let summit =
        server.get(&format!("/concepts?iri={}", encode("https://example.org/top")), "*/*").json();
    assert_eq!(
        (&summit["definition"], &summit["narrower"][0]["label"]),
        (&json!("The top."), &json!("slope"))
    );
    assert_eq!(titles(&server, "hen", ""), ["Farm"]);
    assert_contains(&server.get("/search", "text/html").expect(200).body, "concept=https");
}

#[test]
fn concepts_are_no_records() {
    let workspace = with_thesaurus();
    let server = workspace.serve(&[]);
    assert_eq!(found(&server, "", "")["total"], 6);
    for feed in
        ["/records", "/oai?verb=ListRecords&metadataPrefix=oai_dc", "/sitemap.xml", "/dcat-ap"]
    {
        assert!(!server.get(feed, "*/*").expect(200).body.contains("riverbank"), "{feed}");
    }
    let own = format!(
        "SELECT ?l {{ GRAPH <{}/vocabularies/waters> {{ <https://example.org/riverbank> skos:prefLabel ?l }} }}",
        server.url
    );
    assert_eq!(server.rows(&own), ["riverbank"]);
    let update = "DELETE DATA { <https://example.org/riverbank> skos:prefLabel 'riverbank'@en }";
    assert_contains(&workspace.run(&["update", update]).expect_status(2).stderr, "no record");
    workspace.ok(&["check"]);
}

#[test]
fn a_new_edition_replaces_the_old_and_names_the_records_that_lose_a_concept() {
    let workspace = with_thesaurus();
    let server = workspace.serve(&[]);
    let edition = ":waters a skos:ConceptScheme . :snow skos:prefLabel 'snow' . :lagoon skos:prefLabel 'lagoon', 'laguna'@it .";
    let outcome = add(&workspace, "second-edition.ttl", edition);
    assert_eq!((&outcome["name"], &outcome["replaced"]), (&json!("waters"), &json!(true)));
    let mut orphans = column(items(&outcome["orphans"]), "title");
    orphans.sort_unstable();
    assert_eq!(
        (orphans, &outcome["orphans"][0]["label"]),
        (vec!["Counts", "Themed"], &json!("phytoplankton"))
    );
    assert_eq!(themes(&workspace), ["Counts | lagoon", "Themed | phyto"]);
    assert!(titles(&server, "aquatic life", "").is_empty());
    assert_eq!(titles(&server, "laguna", ""), ["Counts", "Nets"]);
    assert_eq!(server.rows("SELECT (COUNT(*) AS ?n) { ?c a skos:Concept }"), ["2"]);

    let other = workspace.turtle("elsewhere/waters.ttl", ":x skos:prefLabel 'x' .");
    assert_contains(
        &workspace.run(&["vocabulary", "add", &other]).expect_status(2).stderr,
        "name of its own",
    );
    assert_contains(&workspace.ok(&["vocabulary", "remove", "waters"]).stdout, "Counts");
    assert_eq!(themes(&workspace), ["Themed | phyto"]);
    assert_eq!(workspace.ok(&["vocabulary", "list", "--json"]).stdout, "");
    workspace.ok(&["check"]);
}

#[test]
fn a_thesaurus_comes_from_an_address_or_an_upload_and_outlasts_a_backup() {
    let workspace = Workspace::new();
    let turtle = read(&workspace.turtle("a.ttl", THESAURUS));
    let served = turtle.clone();
    let provider = StandIn::start(move |_| Answer::ok(&served));
    workspace.ok(&["vocabulary", "add", &format!("{}/collection/P99/current/", provider.url)]);
    assert_contains(provider.requests()[0].header("accept"), "text/turtle");
    let server = workspace.serve(&[]);
    for client in [Client::nobody(&server), workspace.client(&server, "cleo", "curator")] {
        for (method, path) in [
            ("POST", "/vocabularies"),
            ("DELETE", "/vocabularies/p99"),
            ("POST", "/vocabularies/p99/remove"),
        ] {
            assert!([401, 403].contains(&client.send(method, path, &turtle).status), "{path}");
        }
    }
    let admin = workspace.client(&server, "ada", "admin");
    admin.send("POST", "/vocabularies?name=second", &turtle).expect(201);
    admin.send("DELETE", "/vocabularies/p99", "").expect(200);

    workspace.ok(&["backup", "copy"]);
    workspace.ok(&["restore", "copy", "--data", "restored"]);
    let listed = workspace.ok(&["vocabulary", "list", "--json", "--data", "restored"]).json_lines();
    assert_eq!((column(&listed, "name"), &listed[0]["concepts"]), (vec!["second"], &json!(10)));
}

#[test]
fn a_file_that_is_no_thesaurus_is_refused_with_the_cause() {
    let workspace = Workspace::new();
    for (body, cause) in [
        (":a a dcat:Dataset .", "no SKOS concept"),
        ("<a> skos:prefLabel 'a' .", "relative IRIs"),
        (":a skos:prefLabel 'a ;\n", "bad.ttl:"),
    ] {
        let run = workspace.run(&["vocabulary", "add", &workspace.turtle("bad.ttl", body)]);
        assert_contains(&run.expect_status(2).stderr, cause);
    }
}

#[test]
fn with_envthes_neige_finds_what_snow_finds_in_the_corpus() {
    let Some((corpus, skos)) = shared("corpus").zip(shared("samples/skos")) else { return };
    let workspace = Workspace::new();
    workspace.run(&["load", &corpus]);
    for (file, least) in [("envthes.ttl.gz", 5600), ("gemet-it.rdf.gz", 5500)] {
        let outcome = workspace.ok(&["vocabulary", "add", "--json", &format!("{skos}/{file}")]);
        assert!(outcome.json_lines()[0]["concepts"].as_u64().unwrap() > least);
    }
    let all = |words: &[&str]| -> Vec<String> {
        let table = workspace
            .ok(&[&["search", "--format", "csv", "--sort", "title"], words].concat())
            .stdout;
        csv::Reader::from_reader(table.as_bytes())
            .records()
            .map(|row| row.unwrap()[0].to_owned())
            .collect()
    };
    assert!(!all(&["snow", "--no-expand"]).is_empty() && all(&["neige", "--no-expand"]).is_empty());
    assert_eq!(all(&["neige"]), all(&["snow"]));
    let (english, italian) = (all(&["phytoplankton", "--no-expand"]), all(&["fitoplancton"]));
    assert!(!english.is_empty() && english.iter().all(|id| italian.contains(id)));
}
