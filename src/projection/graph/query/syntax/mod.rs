//! Where a query that does not parse goes wrong, and what to do about it.
//!
//! The parser reports the furthest character that it has looked at. It takes up to 14 characters for a keyword, and all
//! up to the next `>` for an IRI, before it compares them; so that character is often lines after the fault. It is
//! therefore asked again, with each token on a long line of its own. The line that it then names is the first wrong token.

mod advice;
mod rules;
mod tokens;

use self::advice::Stop;
use self::tokens::Token;
use super::request::Error;

/// Longer than any keyword.
const GAP: &str = "                \n";
/// Finding the tokens of a text that is not SPARQL can take quadratic time.
const LONGEST_EXPLAINED: usize = 16_384;

/// `fault_in` parses a text and gives the parser's message; `message` is the one for `query`.
pub(super) fn explain(
    query: &str,
    message: &str,
    fault_in: &dyn Fn(&str) -> Option<String>,
) -> Error {
    if query.len() > LONGEST_EXPLAINED {
        return as_the_parser_says(message);
    }
    let all = tokens::of(query);
    let spread_line = fault_in(&spread(&all)).and_then(|message| Some(place_in(&message)?.0));
    let Some(line) = spread_line else { return as_the_parser_says(message) };
    let at = line.saturating_sub(1).min(all.len());
    // At the end of a text, the parser lists all that could come next.
    let expected = fault_in(&spread(&all[..at])).unwrap_or_default();
    let broken_rule = match all.get(at) {
        None if tokens::open_brackets(&all).is_empty() => rules::broken(&expected, &all),
        Some(token) if token.is("}") => rules::broken(&expected, &all[..at])
            .or_else(|| rules::broken(&fault_in(spread(&all[..=at]).trim_end())?, &all[..=at])),
        _ => None,
    };
    let (byte, cause) =
        broken_rule.unwrap_or_else(|| Stop::new(query, &all, at, &expected).advice());
    let (line, column) = tokens::position(query, byte);
    Error::Syntax { line, column, cause }
}

fn as_the_parser_says(message: &str) -> Error {
    let (line, column) = place_in(message).unwrap_or((1, 1));
    let cause = match message.starts_with("error at ") {
        true => {
            "something here or just before is not SPARQL; look for a missing or a stray character"
        }
        false => message,
    };
    Error::Syntax { line, column, cause: cause.into() }
}

fn spread(tokens: &[Token<'_>]) -> String {
    let mut text = String::new();
    for token in tokens {
        match token.text {
            // These have the same place in the grammar, and start no IRI.
            "<" => text.push('>'),
            "<=" => text.push_str(">="),
            other => text.push_str(&other.replace('\n', " ")),
        }
        text.push_str(GAP);
    }
    text
}

/// The line and the column in a message such as `error at 2:15: expected ...`.
fn place_in(message: &str) -> Option<(usize, usize)> {
    let mut numbers = message.strip_prefix("error at ")?.split(':');
    Some((numbers.next()?.parse().ok()?, numbers.next()?.parse().ok()?))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use spargebra::SparqlParser;

    use super::*;

    fn fault_in(query: &str) -> Option<String> {
        let parser = SparqlParser::new().with_prefix("dct", "http://purl.org/dc/terms/").ok()?;
        Some(parser.parse_query(query).err()?.to_string())
    }

    /// In each query, `¦` stands where the error is to be reported.
    const CASES: &[(&str, &str)] = &[
        ("SELECT * {\n ?s ?p ?t\n FILTER (?t ¦== \"a\")\n}\nLIMIT 10", "one =, not =="),
        ("SELECT ?s¦, ?t\nWHERE {\n ?s ?p ?t }", "spaces, not commas"),
        ("SELECT * { ?s ?p ?t } ORDER BY ?s¦, ?t", "spaces, not commas"),
        (
            "SELECT * {\n FILTER (CONTAINS(?t, \"a\")¦\n ?s ?p ?t\n}",
            "a ) is missing here, to close the ( at line 2, column 9",
        ),
        ("SELECT * {\n ?s ?p ?t FILTER (?t < 5¦ # few\n}", "a ) is missing"),
        ("SELECT (COUNT(?s¦ AS ?n) { ?s ?p ?o }", "a ) is missing"),
        ("SELECT * {\n ?s ?p ?o¦\n\nLIMIT 5", "a } is missing here, to close the { at line 1"),
        ("SELECT * { ?s ?p [ ?q ?o¦ }", "a ] is missing"),
        ("SELECT * { ?s ?p ?o FILTER (?o)¦) }", "closes nothing"),
        ("SELECT * {\n ?s dct:title ?t¦\n ?s dct:issued ?d }", "a . or a ; is missing"),
        ("SELECT * {\n ?s dct:title ?t ¦;\n ?s dct:issued ?d }", "end it with . instead"),
        ("SELECT * {\n ?s dct:title ?t .\n dct:issued ?d¦\n}", "a subject, a property and a value"),
        ("SELECT * { ?s ?p ?o\n ¦FILTRE (?o) }", "did you mean FILTER?"),
        ("¦SELCT * { ?s ?p ?o }", "did you mean SELECT?"),
        ("SELECT * { ?s ¦title ?o }", "a variable starts with ?"),
        ("SELECT * {\n ?s ¦dcterms:title ?o }", "the prefix dcterms: is not declared; write dct:"),
        ("SELECT * { ?s ?p ¦http://example.org/a }", "between < and >"),
        ("SELECT * {\n ?s ?p ¦<http://example.org/a .\n ?s ?q <x:b> }", "no closing >"),
        ("SELECT * {\n ?s ?p ¦\"é .\n ?s ?q ?o }", "no closing quote"),
        ("SELECT * { ?s ?p ¦“a” }", "straight quotes"),
        ("SELECT *¦\u{a0}{ ?s ?p ?o }", "U+00A0"),
        ("SELECT * { FILTER (?a = 1 ¦AND ?b = 2) }", "write &&"),
        ("SELECT * { FILTER (?a ¦<> 1) }", "write !="),
        ("SELECT * { FILTER ¦?a > 1 }", "between ( and )"),
        ("SELECT ¦COUNT(*) { ?s ?p ?o }", "(COUNT(?x) AS ?n)"),
        ("SELECT (COUNT(*)¦) { ?s ?p ?o }", "(COUNT(?x) AS ?n)"),
        ("SELECT * { ?s ?p ?o ¦LIMIT 5 }", "after the closing }"),
        ("SELECT * { ?s ?p ?o } LIMIT 5 ¦ORDER BY ?s", "in the order"),
        ("SELECT * { ?s ?p ?o } ¦FILTER (?o)", "before the closing }"),
        ("¦@prefix a: <x:a> . SELECT * {}", "PREFIX name: <IRI>"),
        ("SELECT * { ?s ?p ?o } LIMIT ¦ten", "a whole number"),
        ("SELECT ?s¦", "ends too early; expected a variable or {"),
        ("SELECT * {} ORDER BY ?s DESC¦", "DESC(?date)"),
        ("SELECT * { FILTER (CONTAINS(?o¦)) }", "another argument"),
        ("SELECT * { FILTER (?o > 2020-01-01¦T00:00:00) }", "^^xsd:dateTime"),
        ("SELECT * { ?s a dct:A¦, dct:title ?o }", "write ; before another property"),
        ("SELECT * { ?s ?p ?my¦-name }", "but not -"),
        ("¦SELECT (STR(?o) AS ?x) (COUNT(*) AS ?n) { ?s ?p ?o }", "not grouped"),
        (
            "SELECT ?p\n ¦?s (COUNT(*) AS ?n) {\n ?s ?p ?o\n} GROUP BY ?p",
            "?s is selected but not grouped",
        ),
        (
            "SELECT * { { SELECT ¦?s (COUNT(*) AS ?n) { ?s ?p ?o } }\n ?s ?p ?o }",
            "?s is selected but not grouped",
        ),
        (
            "SELECT * {\n ?s ?p ?o\n BIND (1 AS ?a)\n BIND (1 AS ¦?o)\n BIND (1 AS ?b)\n}",
            "?o has a value already",
        ),
        ("SELECT * {\n ¦VALUES (?a ?b) { (1) }\n ?a ?p ?b }", "one value for each variable"),
        ("¦# Nothing", "no query"),
    ];

    #[test]
    fn a_fault_is_reported_where_it_is_with_advice() {
        let mut faults = Vec::new();
        for (marked, advice) in CASES {
            let query = marked.replace('¦', "");
            let wanted = tokens::position(marked, marked.find('¦').unwrap());
            match explain(&query, &fault_in(&query).unwrap(), &fault_in) {
                Error::Syntax { line, column, cause }
                    if (line, column) == wanted && cause.contains(advice) => {}
                other => faults.push(format!("{marked:?} at {wanted:?}: {other}")),
            }
        }
        assert!(faults.is_empty(), "{}", faults.join("\n"));
    }

    #[test]
    fn spreading_keeps_a_valid_query_valid() {
        let query = r#"PREFIX : <x:a#> SELECT (COUNT(*)AS?n){?s dct:a/^dct:b* "x\""@en-GB,'''a
            b''',-1.5e3,"1"^^:c.d;:e\.f [],().FILTER(?s<=3&&?s<4||!BOUND($s))_:b a :.} # "#;
        assert_eq!((fault_in(query), fault_in(&spread(&tokens::of(query)))), (None, None));
    }

    proptest! {
        #[test]
        fn any_text_gets_a_place_inside_it(
            query in r#"(SELECT |AS |BIND|VALUES|GROUP BY |COUNT|\?a |é:|[(){}\[\]<>=,;."'#*\\ \n]){0,14}"#
        ) {
            if let Some(message) = fault_in(&query) {
                let Error::Syntax { line, .. } = explain(&query, &message, &fault_in) else {
                    panic!("{query}")
                };
                prop_assert!(line <= query.split('\n').count());
            }
        }
    }
}
