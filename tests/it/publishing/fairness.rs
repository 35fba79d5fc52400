//! Persistent identifiers, citations, and each check of F-UJI 3.5.

use serde_json::{Value, json};

use crate::support::rdf::Lookup;
use crate::support::{
    Answer, Server, StandIn, Workspace, assert_contains, assert_no_faults, files_in, items,
    project, python, read, text,
};

/// The metrics at which the page of a dataset misses a point. `persistent` is the identifier that it should have.
fn missed(server: &Server, id: &str, persistent: &str) -> Vec<String> {
    let uri = format!("{}/id/{id}", server.url);
    let found =
        python(&[&project("tests/python/read_landing_page.py"), &uri]).json_lines().remove(0);
    assert_eq!(
        (&found["html"], &found["linksets"]),
        (&found["header"], &json!([found["header"], found["header"]]))
    );
    let links = |rel: &str| -> Vec<_> {
        items(&found["header"])
            .iter()
            .filter(|link| link[0] == rel)
            .map(|link| text(&link[1]))
            .collect()
    };
    let (record, page) = (&found["json-ld"][0], server.get(&uri, "text/html, */*"));
    assert_eq!((page.headers.get_all("link").iter().count(), links("type").len()), (1, 2));
    let has = |keys: &[&str]| keys.iter().any(|key| !record[key].is_null());
    let is_sized =
        |file: &&Value| file["contentSize"].is_string() && file["encodingFormat"].is_string();
    let data = items(&record["distribution"]).iter().find(is_sized).unwrap_or(&Value::Null);
    let [address, media_type] =
        ["contentUrl", "encodingFormat"].map(|key| data[key].as_str().unwrap_or_default());
    let download =
        ureq::Agent::from(ureq::Agent::config_builder().proxy(None).build()).get(address);
    let graph = Lookup::parse(&server.get(&uri, "text/turtle").body, &uri).0.to_string();
    let core: [&[&str]; 6] = [
        &["name"],
        &["creator"],
        &["datePublished", "dateCreated"],
        &["publisher", "provider"],
        &["description"],
        &["keywords"],
    ];
    let rows = [
        ("F1-01MD", record["url"] == uri),
        (
            "F1-02MD",
            links("cite-as") == [persistent]
                && items(&record["identifier"]).contains(&persistent.into()),
        ),
        ("F2-01M", core.into_iter().all(has)),
        ("F3-01M", links("item").contains(&address)),
        (
            "F4-01M",
            record["@context"].is_object() && found["dublincore"].to_string().contains("title"),
        ),
        ("A1-01M", record["conditionsOfAccess"] == "http://purl.org/coar/access_right/c_abf2"),
        (
            "A1-02MD, A1.1-01MD and A1.2-01MD",
            address.starts_with("http://127.0.0.1:") && download.call().is_ok(),
        ),
        (
            "I1-01M",
            links("describedby")
                .into_iter()
                .all(|link| server.get(link, "*/*").header("link").contains("describes")),
        ),
        (
            "I2-01M",
            record["subjectOf"]["prov:generatedAtTime"].is_string() && graph.contains("/ns/prov#"),
        ),
        ("I3-01M", has(&["includedInDataCatalog"])),
        ("R1-01M", record["@type"] == "Dataset" && !data.is_null()),
        ("R1.1-01M", has(&["license"]) && links("license").len() == 1),
        ("R1.2-01M", record["creator"][0]["name"].is_string()),
        ("R1.3-01M", record["@context"]["@vocab"] == "https://schema.org/"),
        ("R1.3-02D", ["text/csv", "application/json"].contains(&media_type)),
    ];
    rows.iter()
        .filter(|(_, holds)| !holds)
        .map(|(metric, _)| format!("{metric}: {record}"))
        .collect()
}

#[test]
fn with_an_ark_each_example_dataset_has_all_that_f_uji_looks_for() {
    let mut workspace = Workspace::new();
    workspace.set("FAIRWEAVE_ARK_NAAN", "99999");
    let host = StandIn::start(|_| Answer::ok("station,density\n"));
    for (file, number) in files_in(&project("examples")).iter().zip(0..) {
        let content = read(file).replace("https://salterne.example.org/files", &host.url);
        workspace.write(&format!("in/{number}.{}", file.rsplit('.').next().unwrap()), content);
    }
    let mut lines = workspace.load(&["in", "--publish-creators"]);
    lines.retain(|line| line["kind"] == "dataset");
    assert_eq!(lines.len(), 5);
    let (server, mut faults) = (workspace.serve(&[]), Vec::new());
    for id in lines.iter().map(|line| text(&line["id"])) {
        let ark = format!("{}/ark:99999/{id}", server.url);
        faults.extend(missed(&server, id, &ark));
        for path in [
            format!("/ark:99999/{id}"),
            format!("/ark:/99999/{id}"),
            format!("/lookup?id=ark:99999/{id}"),
        ] {
            assert_eq!(
                server.get(&path, "*/*").expect(303).header("location"),
                format!("{}/id/{id}", server.url)
            );
        }
        server.get(&format!("/ark:12345/{id}"), "*/*").expect(404);
        for format in
            ["turtle", "json", "dc", "datacite", "iso19139", "eml", "ddi", "dcat-ap", "ris"]
        {
            assert_contains(&server.get(&format!("/id/{id}?format={format}"), "*/*").body, &ark);
        }
    }
    assert_no_faults(&faults);
}

#[test]
fn a_doi_from_here_takes_the_place_of_the_ark() {
    let mut workspace = Workspace::new();
    let (_registrar, _) = super::doi::connect(&mut workspace);
    workspace.set("FAIRWEAVE_ARK_NAAN", "99999");
    let table = "station;density\nIN;12\n";
    let host = StandIn::start(move |_| Answer::ok(table));
    let file = read(&project("tests/fixtures/complete/lifewatch-dataset.xml"))
        .replace("https://example.org/data", &host.url);
    let lines = workspace.load(&[
        &workspace.write("a.xml", file),
        "--describe",
        &workspace.write("brinebloom.csv", table),
    ]);
    let (id, server) = (text(&lines[0]["id"]), workspace.serve(&[]));
    workspace.ok(&["doi", "publish", id]);
    let (uri, doi) = (format!("/id/{id}"), format!("https://doi.org/10.99999/{id}"));
    assert_no_faults(&missed(&server, id, &doi));
    let page = server.get(&uri, "text/html").body;
    assert!(!page.contains("ark:"));
    assert_contains(
        &page,
        r#"<meta name="citation_publication_date" content="2022&#x2f;3&#x2f;14">"#,
    );
    let registered = server.get(&uri, "application/vnd.datacite.datacite+json").json();
    assert_eq!(
        (text(&registered["id"]), &registered["formats"]),
        (doi.as_str(), &json!(["text/csv"]))
    );
    assert_contains(&server.get(&format!("{uri}.eml"), "*/*").body, &doi);
    server.get(&format!("/ark:99999/{id}"), "*/*").expect(303);
}

#[test]
fn a_citation_names_nobody_and_no_year_that_the_record_does_not() {
    let workspace = Workspace::new();
    let written = |more: &str, format: &str| {
        let body = format!(
            ":a a dcat:Dataset ; dct:title 'Ice' ; dct:identifier '10.99999/theirs' ;
             dct:temporal [ dcat:startDate '1957' ; dcat:endDate '2008' ] {more} ."
        );
        workspace.ok(&["convert", &workspace.turtle("a.ttl", &body), "--to", format]).stdout
    };
    assert_contains(&written("", "ddi"), "<biblCit>Ice (n.d.). https://doi.org/10.99999/theirs<");
    let year = jiff::Timestamp::now().to_string()[..4].to_owned();
    for format in ["bibtex", "ris", "dc", "ddi"] {
        let output = written("", format);
        assert!(!output.contains("fairweave") && !output.contains(&year), "{output}");
    }
    assert_contains(&written("", "datacite"), "<publisher>(:unav)<");
    let described: Value = serde_json::from_str(&written("", "schemaorg")).unwrap();
    assert!(described["publisher"].is_null() && described["provider"].is_null());

    let owned = "; dct:rightsHolder [ a foaf:Organization ; foaf:name 'Polar Office' ] ; dct:issued '2010-02-03'";
    assert_contains(&written(owned, "ddi"), "<biblCit>Polar Office (2010). Ice. https://doi.org/");
    assert_contains(&written(owned, "bibtex"), "author = {{Polar Office}}");
}
