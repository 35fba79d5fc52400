//! OAI-PMH.

use super::{SCHEMAS, schema_faults};
use crate::support::{
    Server, Workspace, assert_contains, assert_no_faults, encode, files_in, project, python, shared,
};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

fn ask(server: &Server, query: &str) -> String {
    server.get(&format!("/oai?{query}"), "*/*").expect(200).body
}

fn texts(xml: &str, name: &str) -> Vec<String> {
    let pattern = regex::Regex::new(&format!("<{name}(?: [^>]*)?>([^<]+)</")).unwrap();
    pattern.captures_iter(xml).map(|found| found[1].to_owned()).collect()
}

/// A schema that knows the protocol and one format of metadata.
fn schema(workspace: &Workspace, xsd: &str, namespace: &str, location: &str) -> String {
    let brought = match location.ends_with("with-dc.xsd") {
        true => format!(r#"<include schemaLocation="{location}"/>"#),
        false => {
            let own = crate::support::read(location);
            let declared =
                own.split("targetNamespace=\"").nth(1).and_then(|rest| rest.split('"').next());
            format!(
                r#"<import namespace="{}" schemaLocation="{location}"/>"#,
                declared.unwrap_or(namespace)
            )
        }
    };
    let protocol = format!(
        r#"<import namespace="http://www.openarchives.org/OAI/2.0/" schemaLocation="{xsd}/oai-pmh-2.0/OAI-PMH.xsd"/>"#
    );
    workspace.write(
        "both.xsd",
        format!(r#"<schema xmlns="http://www.w3.org/2001/XMLSchema">{protocol}{brought}</schema>"#),
    )
}

pub(super) fn sickle_harvests_every_format(workspace: &Workspace, xsd: &str) {
    let mut views = workspace.ok(&["export", "--to", "json"]).json_lines();
    let all = views.len();
    views.retain(|view| {
        !["person", "organisation", "concept", "concept-scheme"]
            .iter()
            .any(|kind| view["kind"] == *kind)
    });
    let server = workspace.serve(&[]);
    let any_rdf = format!(
        r#"<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="{RDF}"><element name="RDF"><complexType><sequence>
        <any processContents="skip" minOccurs="0" maxOccurs="unbounded"/></sequence></complexType></element></schema>"#
    );
    let formats =
        SCHEMAS.map(|(_, prefix, namespace, file)| (prefix, namespace, format!("{xsd}/{file}")));
    let mut faults = Vec::new();
    std::fs::create_dir(workspace.path("pages")).unwrap();
    for (prefix, namespace, location) in
        formats.into_iter().chain([("dcat", RDF, workspace.write("rdf.xsd", any_rdf))])
    {
        let harvest = python(&[
            &project("tests/python/harvest_with_sickle.py"),
            &format!("{}/oai", server.url),
            prefix,
            &workspace.path(&format!("pages/{prefix}")),
        ]);
        let count = if ["oai_dc", "dcat"].contains(&prefix) { all } else { views.len() };
        assert_eq!(harvest.stdout.trim(), count.to_string());
        faults.extend(schema_faults(
            &schema(workspace, xsd, namespace, &location),
            &files_in(&workspace.path(&format!("pages/{prefix}"))),
        ));
    }
    assert_no_faults(&faults);
}

#[test]
fn every_error_has_its_code() {
    let workspace = Workspace::with_examples();
    let gone = workspace
        .load(&[&workspace.turtle("a.ttl", ":a a dcat:Dataset ; dct:title 'A' .")])
        .remove(0)["id"]
        .as_str()
        .unwrap()
        .to_owned();
    workspace.ok(&["remove", &gone]);
    let server = workspace.serve(&[]);
    let list = "verb=ListRecords&metadataPrefix=oai_dc";
    let cases = [
        ("", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&set=a", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=invalid%22id", "badArgument"),
        (&format!("{list}&metadataPrefix=oai_dc"), "badArgument"),
        (&format!("{list}&from=2024-02-30"), "badArgument"),
        (&format!("{list}&from=2024-02-01&until=2024-01-01"), "badArgument"),
        (&format!("{list}&from=2024-01-01&until=2025-01-01T00:00:00Z"), "badArgument"),
        (&format!("{list}&resumptionToken=x"), "badArgument"),
        ("verb=ListIdentifiers&resumptionToken=junk", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=junk", "badResumptionToken"),
        ("verb=ListRecords&metadataPrefix=marc", "cannotDisseminateFormat"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:example.org:1", "idDoesNotExist"),
        (&format!("verb=ListMetadataFormats&identifier={gone}"), "noMetadataFormats"),
        (&format!("{list}&until=2001-01-01"), "noRecordsMatch"),
        (&format!("{list}&set=unknown"), "noRecordsMatch"),
    ];
    let mut files = Vec::new();
    for (query, code) in cases {
        let answer = server
            .send("POST", "/oai", &[("content-type", "application/x-www-form-urlencoded")], query)
            .expect(200)
            .body;
        assert_contains(&answer, &format!("code=\"{code}\""));
        assert_eq!(
            answer.contains("<request>"),
            ["badVerb", "badArgument"].contains(&code),
            "{answer}"
        );
        files.push(workspace.write(&format!("{}.xml", files.len()), answer));
    }
    for query in [
        "verb=Identify",
        "verb=ListSets",
        "verb=ListMetadataFormats",
        &format!("verb=GetRecord&metadataPrefix=eml&identifier={gone}"),
    ] {
        assert!(!ask(&server, query).contains("<error"));
        files.push(workspace.write(&format!("{}.xml", files.len()), ask(&server, query)));
    }
    shared("standards/xsd/oai-pmh-2.0/OAI-PMH.xsd")
        .into_iter()
        .for_each(|schema| assert_no_faults(&schema_faults(&schema, &files)));

    let today = &texts(&ask(&server, "verb=Identify"), "earliestDatestamp")[0][..10];
    let datasets = ask(
        &server,
        &format!("verb=ListIdentifiers&metadataPrefix=oai_dc&set=kind:dataset&from={today}"),
    );
    assert_eq!(datasets.matches("status=\"deleted\"").count(), 1);
    assert!(!datasets.contains("kind:service") && !datasets.contains("resumptionToken"));
    assert_eq!(
        texts(&ask(&server, &format!("{list}&set=profile:lifewatch-vre")), "identifier").len(),
        1
    );
}

#[test]
fn a_token_outlasts_a_restart_and_other_writes() {
    let workspace = Workspace::new();
    let dump = |range: std::ops::Range<u32>| {
        range.map(|n| format!(":d{n} a dcat:Dataset ; dct:title 'D{n}' . ")).collect::<String>()
    };
    let ids = |xml: &str| {
        texts(xml, "identifier")
            .iter()
            .map(|uri| uri.rsplit('/').next().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    let loaded = workspace.load(&[&workspace.turtle("a.ttl", &dump(0..250))]);
    let mut page = ask(&workspace.serve(&[]), "verb=ListRecords&metadataPrefix=oai_dc");
    let mut seen = ids(&page);
    workspace.load(&[&workspace.turtle("b.ttl", &dump(250..300))]);
    workspace.ok(&["remove", &seen[0]]);
    let server = workspace.serve(&[]);
    while let Some(token) =
        texts(&page, "resumptionToken").pop().filter(|token| !token.trim().is_empty())
    {
        page = ask(&server, &format!("verb=ListRecords&resumptionToken={}", encode(&token)));
        seen.extend(ids(&page));
    }
    assert_contains(&page, "<resumptionToken completeListSize");
    assert!(loaded.iter().all(|line| seen.iter().filter(|id| line["id"] == **id).count() == 1));
}

#[test]
fn a_person_is_offered_as_no_dataset() {
    let workspace = Workspace::new();
    let ada = workspace.turtle(
        "a.ttl",
        ":ada a foaf:Person ; foaf:name 'Ada' ; foaf:mbox <mailto:ada@example.org> .",
    );
    let id = crate::support::text(&workspace.load(&[&ada])[0]["id"]).to_owned();
    let server = workspace.serve(&[]);
    let offered = ask(&server, &format!("verb=ListMetadataFormats&identifier={id}"));
    assert_eq!(texts(&offered, "metadataPrefix"), ["oai_dc", "dcat"]);
    let record = ask(&server, &format!("verb=GetRecord&metadataPrefix=eml&identifier={id}"));
    assert_contains(&record, "cannotDisseminateFormat");
    assert_contains(&ask(&server, "verb=ListRecords&metadataPrefix=eml"), "noRecordsMatch");
}

#[test]
fn each_record_of_the_openaire_set_has_what_its_guidelines_demand() {
    let workspace = Workspace::with_examples();
    let paper = crate::support::read(&project("examples/bloom-paper.datacite.xml"));
    let general = regex::Regex::new(r#"resourceTypeGeneral="\w+""#)
        .unwrap()
        .replace(&paper, "resourceTypeGeneral='Dataset'");
    let rights = "<rightsList><rights rightsURI='https://creativecommons.org/licenses/by/4.0/'/></rightsList></resource>";
    let bare = regex::Regex::new("(?s)<dates>.*</dates>|<rightsList>.*</rightsList>")
        .unwrap()
        .replace_all(&general, "");
    workspace.load(&[&workspace.write("a.xml", bare.replace("</resource>", rights))]);
    let server = workspace.serve(&[]);
    for (prefix, access) in [
        ("oai_datacite", "info:eu-repo/semantics/openAccess"),
        ("oai_openairedata", "coar/access_right/c_abf2"),
    ] {
        let page =
            ask(&server, &format!("verb=ListRecords&metadataPrefix={prefix}&set=openaire_data"));
        let records: Vec<_> = page.split("<metadata>").skip(1).collect();
        assert_eq!(records.len(), 6);
        for part in [
            "<identifier ",
            "<creatorName",
            "<title",
            "<publisher",
            "<publicationYear>",
            "dateType=",
            access,
        ] {
            records.iter().for_each(|record| assert_contains(record, part));
        }
    }
}
