//! Stand-ins for GeoNetwork, each with a way of its own to leave records out.

use super::faults::oai;
use super::{counts, harvesting, run};
use crate::support::{Answer, Request, StandIn, Workspace, assert_contains, project, read, text};

const COUNT: usize = 250;

#[derive(Clone, Copy, PartialEq)]
enum Habit {
    /// Version 3, in which a comment stands for each EML record. Those are the first hundred, and every other one.
    Comments,
    /// Version 4, in which record 130 fails any page of ISO that it is on, and record 140 any page at all.
    Exceptions,
    /// It pages in another order each time, unless it is told one and knows it.
    Unstable { sorts: bool },
}

fn is_eml(number: usize) -> bool {
    number <= 100 || number.is_multiple_of(2)
}

fn iso(number: usize) -> String {
    let string = |text: String| format!("<gco:CharacterString>{text}</gco:CharacterString>");
    format!(
        r#"<MD_Metadata xmlns="http://www.isotc211.org/2005/gmd" xmlns:gco="http://www.isotc211.org/2005/gco">
        <fileIdentifier>{}</fileIdentifier><identificationInfo><MD_DataIdentification><citation><CI_Citation>
        <title>{}</title></CI_Citation></citation></MD_DataIdentification></identificationInfo></MD_Metadata>"#,
        string(format!("r.{number}")),
        string(format!("ISO {number}"))
    )
}

fn eml(number: usize) -> String {
    format!(
        r#"<eml:eml xmlns:eml="eml://ecoinformatics.org/eml-2.1.1" xmlns="" packageId="r.{number}" system="s">
        <dataset><title>EML {number}</title></dataset></eml:eml>"#
    )
}

fn dublin_core(number: usize) -> String {
    format!(
        r#"<Record xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:identifier>r.{number}</dc:identifier>
        <dc:title>DC {number}</dc:title></Record>"#
    )
}

/// `None` is an exception.
fn record(habit: Habit, schema: &str, number: usize) -> Option<String> {
    let is_iso = !schema.contains("csw");
    Some(match habit {
        Habit::Exceptions if number == 140 || number == 130 && is_iso => return None,
        Habit::Comments if is_eml(number) && schema == "own" => eml(number),
        Habit::Comments if is_eml(number) && is_iso => "<!-- It has no such schema. -->".into(),
        _ if is_iso => iso(number),
        _ => dublin_core(number),
    })
}

fn csw_answer(habit: Habit, request: &Request, turn: usize) -> Option<String> {
    let value = |name| request.parameter(name).unwrap_or_default();
    let (schema, namespace) =
        (value("outputSchema"), r#"xmlns="http://www.opengis.net/cat/csw/2.0.2""#);
    match value("request").as_str() {
        "GetRecordById" => {
            let found = record(habit, &schema, value("id")[2..].parse().unwrap())?;
            Some(format!("<GetRecordByIdResponse {namespace}>{found}</GetRecordByIdResponse>"))
        }
        "GetRecords" => {
            let [start, most] =
                ["startPosition", "maxRecords"].map(|name| value(name).parse::<usize>().unwrap());
            let shift = match (habit, value("sortBy").is_empty()) {
                (Habit::Unstable { sorts: false }, false) => return None,
                (Habit::Unstable { .. }, true) => turn * 37,
                _ => 0,
            };
            let end =
                if value("resultType") == "hits" { start } else { (start + most).min(COUNT + 1) };
            let records: String = (start..end)
                .map(|place| record(habit, &schema, (place - 1 + shift) % COUNT + 1))
                .collect::<Option<_>>()?;
            let (count, next) = (end - start, if end > COUNT { 0 } else { end });
            Some(format!(
                r#"<GetRecordsResponse {namespace}><SearchResults numberOfRecordsMatched="{COUNT}"
                numberOfRecordsReturned="{count}" nextRecord="{next}">{records}</SearchResults></GetRecordsResponse>"#
            ))
        }
        _ => Some(format!("<Capabilities {namespace}/>")),
    }
}

fn over_csw(habit: Habit) -> (Workspace, StandIn) {
    let mut turn = 0;
    let server = StandIn::start(move |request| {
        turn += 1;
        let exception = "<ExceptionReport><Exception><ExceptionText>Cannot do that</ExceptionText></Exception></ExceptionReport>";
        Answer::ok(csw_answer(habit, request, turn).unwrap_or(exception.into()))
    });
    (harvesting(&format!("{}/csw", server.url), "CSW"), server)
}

/// How many records came as ISO, as EML and as Dublin Core.
fn formats(mirror: &Workspace) -> [usize; 3] {
    let titles = mirror.rows(&["SELECT ?t { ?r fw:profile [] ; dct:title ?t }"]);
    ["ISO", "EML", "DC"]
        .map(|format| titles.iter().filter(|title| title.starts_with(format)).count())
}

#[test]
fn records_that_come_as_comments_are_fetched_in_their_own_schema() {
    let (mirror, _server) = over_csw(Habit::Comments);
    assert_eq!(
        (counts(&run(&mirror, &[], 0)), formats(&mirror)),
        ([250, 0, 0, 0, 0], [75, 175, 0])
    );
    assert_eq!(counts(&run(&mirror, &[], 0)), [0, 0, 250, 0, 0]);
}

#[test]
fn a_record_that_fails_its_page_costs_no_other() {
    let (mirror, _server) = over_csw(Habit::Exceptions);
    let report = run(&mirror, &[], 2);
    assert_eq!((counts(&report), formats(&mirror)), ([249, 0, 0, 0, 1], [248, 0, 1]));
    assert_contains(text(&report["failures"][0]["entry"]), "among the places");
}

#[test]
fn pages_are_sorted_or_else_the_shortfall_is_named() {
    let (mirror, _server) = over_csw(Habit::Unstable { sorts: true });
    assert_eq!(counts(&run(&mirror, &[], 0)), [250, 0, 0, 0, 0]);
    let (mirror, _server) = over_csw(Habit::Unstable { sorts: false });
    let report = run(&mirror, &[], 1);
    assert_contains(
        text(&report["shortfall"]),
        &format!("counted 250 entries, but only {} ", report["created"]),
    );
}

/// Lists under each prefix only the records of that schema, and all as Dublin Core.
fn oai_answer(request: &Request) -> Answer {
    let formats = [
        ("oai_dc", "http://www.openarchives.org/OAI/2.0/oai_dc/"),
        ("eml-gbif", "eml://ecoinformatics.org/eml-2.1.1"),
        ("iso19139", "http://www.isotc211.org/2005/gmd"),
    ];
    let (verb, prefix) = (
        request.parameter("verb").unwrap_or_default(),
        request.parameter("metadataPrefix").unwrap_or_default(),
    );
    let entry = |number: usize| {
        let metadata = match prefix.as_str() {
            "oai_dc" => dublin_core(number)
                .replace("<Record", r#"<dc xmlns="http://www.openarchives.org/OAI/2.0/oai_dc/""#)
                .replace("Record>", "dc>"),
            "eml-gbif" if (100..103).contains(&number) => eml(number),
            "iso19139" if number < 100 => iso(number),
            _ => return String::new(),
        };
        let header = format!("<header><identifier>r.{number}</identifier></header>");
        if verb == "ListRecords" {
            format!("<record>{header}<metadata>{metadata}</metadata></record>")
        } else {
            header
        }
    };
    let content: String = match verb.as_str() {
        "Identify" => String::new(),
        "ListMetadataFormats" => formats
            .map(|(name, space)| format!("<metadataFormat><metadataPrefix>{name}</metadataPrefix><metadataNamespace>{space}</metadataNamespace></metadataFormat>"))
            .concat(),
        _ => (96..104).map(entry).collect(),
    };
    oai(&format!("<{verb}>{content}</{verb}>"))
}

#[test]
fn over_oai_pmh_each_record_comes_in_the_richest_format_that_it_has() {
    let server = StandIn::start(oai_answer);
    let mirror = harvesting(&format!("{}/oaipmh", server.url), "OAI-PMH");
    assert_eq!((counts(&run(&mirror, &[], 0)), formats(&mirror)), ([8, 0, 0, 0, 0], [4, 3, 1]));
    assert_eq!((counts(&run(&mirror, &[], 0)), formats(&mirror)), ([0, 0, 8, 0, 0], [4, 3, 1]));
}

#[test]
fn the_guide_moves_a_geonetwork() {
    let mut turn = 0;
    let old = StandIn::start(move |request| {
        turn += 1;
        Answer::ok(csw_answer(Habit::Comments, request, turn).unwrap())
    });
    let guide = read(&project("docs/guides/move-from-geonetwork.md"))
        .replace("https://old.example.org", &old.url);
    let workspace = crate::manual::follow(&guide);
    let server = workspace.serve(&[]);
    let portal = harvesting(&format!("{}/csw", server.url), "CSW");
    assert_eq!(counts(&run(&portal, &[], 0)), [250, 0, 0, 0, 0]);
}
