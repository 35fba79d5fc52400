//! The SHACL engine beyond the W3C suite: exactness, limits and reports.

use fairweave::shacl::{Document, Error, Report, Shapes};

use crate::support::rdf::turtle;
use crate::support::{Workspace, assert_contains};

fn validate(shapes: &str, data: &str) -> Result<Report, Error> {
    let parse = |name, body| Document::parse(name, "https://example.org/", turtle(body).as_bytes());
    Shapes::compile(&[parse("shapes.ttl", shapes)?])?.validate(&parse("data.ttl", data)?.graph())
}

fn admits(constraint: &str, value: &str) -> bool {
    validate(&format!(":S sh:targetObjectsOf :p ; {constraint} ."), &format!(":a :p {value} ."))
        .unwrap()
        .conforms()
}

#[test]
fn lexical_forms_and_ranges_are_checked() {
    for (datatype, good, bad) in [
        ("date", "2024-02-29", "2023-02-29"),
        ("date", "-0044-03-15Z", "2024-1-5"),
        ("dateTime", "2024-01-01T24:00:00", "2024-01-01T12:00"),
        ("dateTimeStamp", "2024-01-01T12:00:00+14:00", "2024-01-01T12:00:00"),
        ("gYear", "12024", "24"),
        ("gMonthDay", "--02-29", "--02-30"),
        ("time", "23:59:59.5", "24:00:01"),
        ("duration", "-P1Y2MT3.5S", "P1YT"),
        ("byte", "-128", "300"),
        ("unsignedLong", "18446744073709551615", "18446744073709551616"),
        ("nonNegativeInteger", "-0", "-1"),
        ("integer", "123456789012345678901234567890", "1.0"),
        ("decimal", ".5", "1e3"),
        ("double", "-INF", "inf"),
        ("boolean", "1", "True"),
        ("hexBinary", "0aFF", "abc"),
        ("base64Binary", "YQ==", "YQ="),
        ("language", "en-GB", "en_GB"),
    ] {
        let check = |text: &str| {
            admits(&format!("sh:datatype xsd:{datatype}"), &format!("'{text}'^^xsd:{datatype}"))
        };
        assert!(check(good) && !check(bad), "{datatype}");
    }
    assert!(!admits("sh:in (1)", "'01'^^xsd:integer"));
    assert!(admits("sh:minExclusive 99999999999999999999999", "100000000000000000000000"));
}

#[test]
fn patterns_have_xpaths_meaning() {
    for (pattern, flags, good, bad) in [
        (r"^[a-z-[aeiou]]+$", "", "bcd", "bad"),
        (r"^\i\c*$", "", "a-1", "1a"),
        (r"^\p{IsGreek}$", "", "λ", "l"),
        (r"^(a|b)\1$", "", "bb", "ab"),
        (r"^\w$", "", "+", "_"),
        (r"^a$", "", "a", r"a\n"),
        (r"^b$", "m", r"a\nb", "ab"),
        (r"^a.b$", "", "a-b", r"a\rb"),
        ("a b", "x", "ab", "a b"),
        ("a.B", "qi", "A.b", "axb"),
    ] {
        let check = |text: &str| {
            admits(
                &format!("sh:pattern '{}' ; sh:flags '{flags}'", pattern.replace('\\', r"\\")),
                &format!("'{text}'"),
            )
        };
        assert!(check(good) && !check(bad), "{pattern}");
    }
}

#[test]
fn recursion_cycles_and_long_chains_end() {
    let shapes = ":S sh:targetNode :n0 ; sh:property [ sh:path :next ; sh:node :S ], [ sh:path :name ; sh:minCount 1 ] .";
    let chain: String =
        (0..20_000).map(|n| format!(":n{n} :name 1 ; :next :n{} .\n", n + 1)).collect();
    assert!(
        validate(shapes, &format!("{chain} :n20000 :name 1 ; :next :n0 .")).unwrap().conforms()
    );
    assert_eq!(validate(shapes, &chain).unwrap().results().len(), 1);
    let names: Vec<_> = (0..40).map(|n| format!(":n{n}")).collect();
    let clique: String = names
        .iter()
        .map(|name| format!("{name} :name 1 ; :next {} .\n", names.join(", ")))
        .collect();
    assert!(validate(shapes, &clique).unwrap().conforms());
}

#[test]
fn an_ill_formed_shape_is_an_error_with_its_line() {
    for constraint in [
        "sh:minLength 'two'",
        "sh:pattern '('",
        "sh:in :notAList",
        "sh:nodeKind sh:Thing",
        "sh:property [ sh:minCount 1 ]",
        "sh:property [ sh:path [ sh:inversePath 1 ] ]",
        "sh:sparql [ sh:select 'SELECT $this WHERE {' ]",
        "sh:js [ sh:jsFunctionName 'f' ]",
        "sh:target [ a :Unknown ]",
    ] {
        let error = validate(&format!(":S sh:targetNode :a ;\n{constraint} ."), ":a :p 1 .")
            .expect_err(constraint)
            .to_string();
        assert!(error.starts_with("shapes.ttl:3"), "{constraint}: {error}");
    }
}

#[test]
fn a_sparql_target_selects_focus_nodes() {
    let shapes = ":S sh:target [ a sh:SPARQLTarget ; sh:select 'SELECT ?this { ?this <https://example.org/age> ?n FILTER (?n > 17) }' ] ;
                  sh:property [ sh:path :vote ; sh:minCount 1 ] .";
    let report = validate(shapes, ":young :age 9 . :old :age 80 .").unwrap();
    assert_eq!(
        report.results().iter().map(|result| result.focus.to_string()).collect::<Vec<_>>(),
        ["<https://example.org/old>"]
    );
}

#[test]
fn the_text_report_says_where_and_what_failed_inside() {
    let workspace = Workspace::new();
    workspace.turtle("main.ttl", ":main owl:imports :elsewhere . :S sh:targetClass :Site ;
        sh:property [ sh:path :depth ; sh:node :Depth ], [ sh:path :name ; sh:minCount 1 ; sh:message 'Name it'@en, 'Name fehlt'@de ] .");
    workspace.turtle(
        "more.ttl",
        ":Depth sh:or ([ sh:datatype xsd:integer ] [ sh:hasValue 'unknown' ]) .",
    );
    workspace.turtle("data.ttl", ":a a :Site ;\n :depth 'deep' .\n:b a :Site .\n:c a :Site .\n:d a :Site .\n:e a :Site .\n:f a :Site .");
    let report = |options: &[&str]| {
        workspace
            .run(
                &[
                    &["validate", "data.ttl", "--shapes", "main.ttl", "--shapes", "more.ttl"],
                    options,
                ]
                .concat(),
            )
            .expect_status(1)
    };
    let text = report(&["--lang", "de-CH"]);
    for part in ["data.ttl:3", ":depth", "xsd:integer", "\"unknown\""] {
        assert_contains(&text.stdout, part);
    }
    assert_contains(&text.stdout, "data.ttl:4: violation: :b, :name: Name fehlt");
    assert_contains(&text.stdout, "more like these");
    assert_contains(&text.stderr, "owl:imports");
    assert_eq!(report(&["--lang", "de-CH"]).stdout, text.stdout);
    assert_contains(&report(&["--format", "junit"]).stdout, r#"failures="7""#);
}
