//! The CSW server.

use regex::Regex;

use crate::support::{
    Server, Workspace, assert_contains, assert_no_faults, encode, project, python, read, shared,
};

const RECORDS: &str =
    "/csw?service=CSW&version=2.0.2&request=GetRecords&typeNames=csw:Record&resultType=results";

fn served() -> (Workspace, Server) {
    let workspace = Workspace::new();
    let place = |wkt| format!("dct:spatial [ dcat:bbox '{wkt}'^^geo:wktLiteral ]");
    let (north, south) = (place("POLYGON((4 52,6 52,6 54,4 54,4 52))"), place("POINT(170 -20)"));
    workspace.load(&[&workspace.turtle("a.ttl", &format!(
        ":a a dcat:Dataset ; dct:title 'Alder 100%' ; dct:identifier 'c.3' ; dcat:keyword 'Bog', 'wood' ; dct:issued '2019-05-01'^^xsd:date ; {north} .
         :b a dcat:Dataset ; dct:title \"Birch's bog\" ; dct:identifier 'c.1' ; dct:issued '2021'^^xsd:gYear ; {south} ; dct:creator :p .
         :c a dcat:DataService ; dct:title 'Cedar' ; dct:identifier 'c.2' ; dct:description 'Maps of a bog' ; dcat:keyword 'secret' .
         :p a foaf:Person ; foaf:name 'Ada Marsh' ."
    ))]);
    let server = workspace.serve(&[]);
    (workspace, server)
}

/// The first letter of each title, or else the code of the exception.
fn initials(body: &str) -> String {
    let found = Regex::new(r#"<dc:title>(.)|exceptionCode="(\w+)""#).unwrap();
    found.captures_iter(body).map(|found| found.get(1).or(found.get(2)).unwrap().as_str()).collect()
}

#[test]
fn cql_and_filters_find_the_right_records_in_the_right_order() {
    let ((_workspace, server), mut faults) = (served(), Vec::new());
    let like = "<PropertyIsLike wildCard='*' singleChar='?' escapeChar='!'><PropertyName>dc:title</PropertyName><Literal>?e*</Literal></PropertyIsLike>";
    let envelope = |system, corners: [&str; 2]| {
        format!(
            "<BBOX><Envelope {system}><lowerCorner>{}</lowerCorner><upperCorner>{}</upperCorner></Envelope></BBOX>",
            corners[0], corners[1]
        )
    };
    let [plain, epsg] = [
        envelope("", ["0 50", "10 60"]),
        envelope("srsName='urn:ogc:def:crs:EPSG::4326'", ["50 0", "60 10"]),
    ];
    let mirrored = "<PropertyIsLessThan><Literal>2020</Literal><PropertyName>apiso:PublicationDate</PropertyName></PropertyIsLessThan>";
    for (constraint, expected) in [
        ("", "BCA"),
        ("csw:AnyText LIKE '%BOG%'", "BCA"),
        ("dc:title like '%bog'", "B"),
        ("Title = 'birch''s bog' OR Title LIKE '%\\%'", "BA"),
        ("dc:subject = 'bog' OR dc:type = 'service' AND Title = 'Birch'", "A"),
        ("NOT (dc:subject = 'bog' OR dc:type = 'service')", "B"),
        ("Subject <> 'wood' AND Identifier IN ('c.1', 'c.3')", "B"),
        ("PublicationDate BETWEEN '2019-01-01' AND '2019-05-01'", "A"),
        ("Modified >= '2020-01-01T00:00:00+01:00' AND Abstract IS NOT NULL", "C"),
        ("BBOX(ows:BoundingBox, 160, -30, -170, 0)", "B"),
        ("WITHIN(ows:BoundingBox, ENVELOPE(5, 180, 60, -60))", "B"),
        ("DISJOINT(ows:BoundingBox, ENVELOPE(5, 10, 60, 50))", "B"),
        (&format!("<Filter><Or>{like}{plain}</Or></Filter>"), "CA"),
        (&format!("<Filter><Not>{epsg}</Not></Filter>"), "BC"),
        (&format!("<Filter>{mirrored}</Filter>"), "B"),
        ("Colour = 'red'", "InvalidParameterValue"),
        ("Modified > 'soon'", "InvalidParameterValue"),
        ("Title LIKE", "InvalidParameterValue"),
        (&"(".repeat(5000), "InvalidParameterValue"),
    ] {
        let found = initials(
            &server
                .get(&format!("{RECORDS}&constraint={}", encode(constraint)), "*/*")
                .expect(200)
                .body,
        );
        faults.extend((found != expected).then(|| format!("{constraint}: {found}")));
    }
    for (more, expected) in [
        ("&sortBy=dc:title:D", "CBA"),
        ("&sortBy=dc:title:A&startPosition=2&maxRecords=1", "B"),
        ("&startPosition=9", ""),
        ("&startPosition=0", "InvalidParameterValue"),
        ("&outputSchema=marc", "InvalidParameterValue"),
    ] {
        let found = initials(&server.get(&format!("{RECORDS}{more}"), "*/*").body);
        faults.extend((found != expected).then(|| format!("{more}: {found}")));
    }
    assert_no_faults(&faults);
    let code =
        |query: &str| initials(&server.get(&format!("/csw?service=CSW&{query}"), "*/*").body);
    assert_eq!(
        [
            "request=Transaction",
            "request=GetRecordById&version=2.0.2",
            "request=GetCapabilities&acceptVersions=3.0.0"
        ]
        .map(code),
        ["OperationNotSupported", "MissingParameterValue", "VersionNegotiationFailed"]
    );
}

#[test]
fn a_hidden_record_is_in_no_answer() {
    let (workspace, server) = served();
    let ask =
        |query| server.get(&format!("/csw?service=CSW&version=2.0.2&request={query}"), "*/*").body;
    let answers = || ["GetDomain&propertyName=dc:subject", "GetRecordById&id=c.1,c.2"].map(ask);
    answers().iter().for_each(|body| assert_contains(body, "secret"));
    workspace.ok(&["hide", "c.2"]);
    assert!(
        answers()
            .iter()
            .all(|body| !body.contains("secret") && body.to_lowercase().contains("bog"))
    );
}

#[test]
fn an_iso_record_comes_as_it_is_written_until_the_catalogue_knows_more() {
    let workspace = Workspace::new();
    let notes = "<!-- Ask Ada --><geonet:info xmlns:geonet='g:'><owner>ada</owner></geonet:info>";
    let source = read(&project("examples/site.iso.xml"))
        .replace("<gmd:language>", "<gmd:language  >")
        .replace("</gmd:MD_Metadata>", &format!("{notes}</gmd:MD_Metadata>"));
    workspace.load(&[&workspace.write("site.xml", &source)]);
    let server = workspace.serve(&[]);
    let whole =
        format!("{RECORDS}&outputSchema=http://www.isotc211.org/2005/gmd&elementSetName=full");
    let answer = || server.get(&whole, "*/*").expect(200).body;
    let record = source[source.find("<gmd:MD_Metadata").unwrap()..].replace(notes, "");
    assert_contains(&answer(), record.trim());

    let site = "4e9b2c70-51d8-4a36-b7f2-000000000001";
    workspace.ok(&["links", "add", site, "isPartOf", "https://example.org/network"]);
    assert_contains(&answer(), "https://example.org/network");
    workspace.ok(&["edit", site, "--set", "title=Salterne marsh"]);
    let edited = answer();
    assert_contains(&edited, ">Salterne marsh<");
    assert!(!edited.contains(">Salterne lagoon<") && !edited.contains("Ada"));
}

#[test]
fn owslib_and_pycsw_harvest_the_corpus_whole_and_every_answer_is_valid() {
    let Some(corpus) = shared("corpus/iso") else { return };
    let mut workspace = Workspace::with_examples();
    workspace.set("FAIRWEAVE_INSPIRE_METADATA_URL", "https://example.org/service.xml");
    workspace.run(&["load", &corpus]);
    let server = workspace.serve(&[]);
    python(&["--pycsw", "--version"]);
    let script = project("tests/python/harvest_with_pycsw.py");
    let said = python(&[
        "--pycsw",
        "-Wignore",
        &script,
        &format!("{}/csw", server.url),
        &corpus,
        &workspace.path(""),
    ])
    .stdout;
    assert_contains(&said, "whole");

    let Some((all, schemas)) = shared("corpus").zip(shared("standards/xsd/iso19139")) else {
        return;
    };
    workspace.run(&["load", &all]);
    let script = project("tests/python/validate_iso_answers.py");
    let (endpoint, examples) = (format!("{}/csw", server.url), project("examples"));
    let said = python(&["--pycsw", "-Wignore", &script, &endpoint, &schemas, &all, &examples]);
    assert_contains(&said.stdout, "full: ");
}
