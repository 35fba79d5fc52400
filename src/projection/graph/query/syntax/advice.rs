//! What someone meant who wrote the token at which the parser stopped.

use super::tokens::{Kind, Token, open_brackets, position};
use crate::rdf::vocab::PREFIXES;
use crate::value::text::{nearest, quote};

const KEYWORDS: &str = "SELECT DISTINCT REDUCED CONSTRUCT DESCRIBE ASK FROM NAMED WHERE PREFIX BASE \
    OPTIONAL UNION MINUS GRAPH FILTER BIND VALUES UNDEF EXISTS GROUP HAVING ORDER ASC DESC LIMIT OFFSET \
    COUNT SUM MIN MAX AVG SAMPLE GROUP_CONCAT SEPARATOR STR LANG LANGMATCHES DATATYPE BOUND IRI CONCAT \
    SUBSTR STRLEN REPLACE UCASE LCASE CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER YEAR MONTH DAY NOW \
    COALESCE REGEX isIRI isBLANK isLITERAL isNUMERIC INSERT DELETE DATA AS BY IN NOT IF";
const MODIFIERS: &str = "GROUP HAVING ORDER LIMIT OFFSET";
const NAMED_EXPRESSION: &str =
    "an expression in SELECT needs brackets and a name, as in (COUNT(?x) AS ?n)";

/// Words and marks of other languages, each with what SPARQL has for it.
const FOREIGN: [(&str, &str); 9] = [
    ("AND &", "write && for \"and\""),
    ("OR |", "write || for \"or\""),
    ("<>", "write != for \"is not\""),
    ("LIKE", "SPARQL has no LIKE; use CONTAINS(?text, \"part\") or REGEX(?text, \"pattern\")"),
    ("LOWER UPPER", "write LCASE or UCASE"),
    ("LENGTH LEN", "write STRLEN"),
    ("IS NULL", "SPARQL has no NULL; test a variable with BOUND(?x)"),
    ("@prefix @base", "declare a prefix as PREFIX name: <IRI>, with no @ and no full stop"),
    ("“ ” „ ‘ ’ « » `", "write straight quotes, \" or '"),
];

/// The byte at which to report a fault, and what to say.
type Advice = (usize, String);

pub(super) struct Stop<'a> {
    query: &'a str,
    all: &'a [Token<'a>],
    /// Those that the parser has accepted.
    before: &'a [Token<'a>],
    previous: Token<'a>,
    /// Empty at the end of the query.
    found: Token<'a>,
    /// The innermost bracket that is open.
    open: Option<Token<'a>>,
    /// The parser's list of what could follow `before`.
    expected: &'a str,
}

impl<'a> Stop<'a> {
    pub fn new(query: &'a str, all: &'a [Token<'a>], at: usize, expected: &'a str) -> Self {
        let nothing = |start| Token { kind: Kind::Mark, text: "", start };
        let before = &all[..at];
        let previous = before.last().copied().unwrap_or(nothing(0));
        let found = all.get(at).copied().unwrap_or(nothing(previous.end()));
        let open = open_brackets(before).last().map(|&place| all[place]);
        Self { query, all, before, previous, found, open, expected }
    }

    pub fn advice(&self) -> Advice {
        let guesses = [
            Self::after_keyword,
            Self::bad_token,
            Self::foreign,
            Self::word,
            Self::bracket,
            Self::misplaced,
            Self::pattern,
        ];
        guesses.into_iter().find_map(|guess| guess(self)).unwrap_or_else(|| self.unexpected())
    }

    fn here(&self, advice: impl Into<String>) -> Option<Advice> {
        Some((self.found.start, advice.into()))
    }

    fn expects(&self, mark: &str) -> bool {
        self.expected.contains(&format!("\"{mark}\""))
    }

    fn is_inside(&self, brackets: &str) -> bool {
        self.open.is_some_and(|open| open.is(brackets))
    }

    /// Whether the last clause that has begun is one of `words`, and no pattern has followed.
    fn is_in_clause(&self, words: &str) -> bool {
        let last = self.before.iter().rfind(|it| it.is("SELECT DESCRIBE BY WHERE LIMIT { }"));
        last.is_some_and(|token| token.is(words))
    }

    /// Where only one thing can follow.
    fn after_keyword(&self) -> Option<Advice> {
        let (previous, found) = (self.previous, self.found);
        let is_joined = previous.end() == found.start;
        self.here(match previous.kind {
            _ if previous.is("ASC DESC") => "write the order around its key, as in DESC(?date)",
            _ if previous.is("LIMIT OFFSET") => "a whole number must follow, as in LIMIT 10",
            _ if previous.is("PREFIX") => "declare a prefix as PREFIX name: <IRI>",
            Kind::Number if is_joined && found.text.starts_with('T') => {
                "write a time in quotes with its type, as in \"2024-05-01T12:00:00Z\"^^xsd:dateTime"
            }
            Kind::Variable if is_joined && found.is("-") => {
                "a variable's name may have _, but not -"
            }
            _ => return None,
        })
    }

    fn bad_token(&self) -> Option<Advice> {
        let (found, rest) = (self.found, &self.query[self.found.end()..]);
        let first = found.text.chars().next()?;
        match found.kind {
            Kind::Name if rest.starts_with("//") => self.here("write an IRI between < and >"),
            Kind::Name if !self.previous.is("PREFIX") => self.undeclared(),
            Kind::Iri if found.text != "<>" && self.expects("<") => {
                self.here(format!("{} is not a valid IRI", quote(found.text)))
            }
            Kind::Text if self.expects("'") && found.text.contains('\\') => self.here(
                "a \\ in a text must be doubled, unless t, b, n, r, f, u or a quote follows it",
            ),
            Kind::Mark if found.is("\" '") => {
                self.here("this text has no closing quote on its line")
            }
            Kind::Mark if found.is("<") && rest.starts_with(char::is_alphabetic) => {
                self.here("this IRI has no closing >, or holds a space")
            }
            Kind::Mark if !first.is_ascii_graphic() && !FOREIGN.iter().any(|it| found.is(it.0)) => {
                let code = u32::from(first);
                self.here(format!(
                    "the character U+{code:04X} cannot stand here; type this part again"
                ))
            }
            _ => None,
        }
    }

    fn undeclared(&self) -> Option<Advice> {
        let (prefix, _) = self.found.text.split_once(':')?;
        let declares = |pair: &[Token<'_>]| {
            pair[0].is("PREFIX") && pair[1].text.strip_suffix(':') == Some(prefix)
        };
        let known = PREFIXES.iter().map(|&(known, _)| (known, known));
        if prefix == "_"
            || known.clone().any(|(known, _)| known == prefix)
            || self.before.windows(2).any(declares)
        {
            return None;
        }
        let other = match nearest(prefix, known) {
            Some((meant, likeness)) if likeness > 0.7 => {
                format!("write {meant}: if you mean that, or ")
            }
            _ => String::new(),
        };
        self.here(format!(
            "the prefix {prefix}: is not declared; {other}add PREFIX {prefix}: <...>"
        ))
    }

    fn foreign(&self) -> Option<Advice> {
        let (previous, found) = (self.previous, self.found);
        let at_previous = |advice: &str| Some((previous.start, advice.to_owned()));
        let starts_comment = |rest: &str| ["//", "/*", "--"].iter().any(|it| rest.starts_with(it));
        match (previous.text, found.text) {
            ("=", "=") => at_previous("SPARQL compares with one =, not =="),
            ("!=", "=") => at_previous("write != for \"is not\""),
            ("=", "<" | ">") => at_previous("write <= or >=, with the = last"),
            _ if previous.is("NOT") => {
                at_previous("write ! for \"not\", except in NOT EXISTS and NOT IN")
            }
            _ if starts_comment(&self.query[found.start..]) => self.here("a comment starts with #"),
            _ => self.here(FOREIGN.iter().find(|(words, _)| found.is(words))?.1),
        }
    }

    fn word(&self) -> Option<Advice> {
        let word = self.found.text;
        if self.found.kind != Kind::Word || self.found.is(KEYWORDS) || self.found.is_term() {
            return None;
        }
        let upper = word.chars().take(40).collect::<String>().to_uppercase();
        let distance = |keyword: &&str| strsim::osa_distance(&upper, &keyword.to_uppercase());
        let closest = KEYWORDS.split(' ').min_by_key(distance)?;
        let is_call = self.query[self.found.end()..].trim_start().starts_with('(');
        self.here(match distance(&closest) * 4 <= word.len() {
            true => format!("{} is not a word of SPARQL; did you mean {closest}?", quote(word)),
            false if is_call => format!("{} is not a function that can stand here", quote(word)),
            false => format!(
                "{} cannot stand here; a variable starts with ?, a text has quotes, and a term has a prefix, as in dct:title",
                quote(word)
            ),
        })
    }

    fn bracket(&self) -> Option<Advice> {
        let count = |mark: &str| self.all.iter().filter(|token| token.text == mark).count();
        let pairs = [("(", ")"), ("[", "]"), ("{", "}")];
        let is_spare =
            |(open, close): &(&str, &str)| self.found.is(close) && count(close) > count(open);
        if let Some((open, close)) = pairs.into_iter().find(is_spare) {
            return self
                .here(format!("this {close} closes nothing; take it out, or add its {open}"));
        }
        let opening = self.open?;
        let (open, close) = pairs.into_iter().find(|(open, _)| opening.is(open))?;
        // A group goes on for lines, so only what can never be in one shows that it should have ended.
        let is_over = open != "{" || self.found.text.is_empty() || self.found.is(MODIFIERS);
        let (line, column) = position(self.query, opening.start);
        let advice = format!(
            "a {close} is missing here, to close the {open} at line {line}, column {column}"
        );
        (is_over && self.expects(close) && count(open) > count(close))
            .then(|| (self.previous.end(), advice))
    }

    fn misplaced(&self) -> Option<Advice> {
        let (previous, found) = (self.previous, self.found);
        let is_bare = !self.is_inside("(");
        let is_expression = found.is("COUNT SUM MIN MAX AVG SAMPLE GROUP_CONCAT STR CONCAT AS");
        self.here(match found.text {
            "," if is_bare && self.is_in_clause("SELECT DESCRIBE BY") => {
                "separate the variables with spaces, not commas"
            }
            ")" if self.expects(",") && !self.expects(")") => {
                "this function needs another argument"
            }
            "," if !is_bare && self.expects(")") => "no further argument can stand here",
            "." if self.open.is_none() && previous.kind == Kind::Iri => {
                "a PREFIX line has no full stop"
            }
            _ if self.is_in_clause("SELECT")
                && (is_bare && is_expression || !is_bare && found.is(")") && previous.is(")")) =>
            {
                NAMED_EXPRESSION
            }
            _ if previous.is("FILTER BIND HAVING") => "write the expression between ( and )",
            _ if previous.is("GROUP ORDER") => "BY is missing, as in ORDER BY ?title",
            _ if found.is(MODIFIERS) && self.is_inside("{") => {
                "GROUP BY, ORDER BY and LIMIT stand after the closing } of their query"
            }
            _ if found.is(MODIFIERS)
                && self.open.is_none()
                && !self.is_in_clause("SELECT WHERE") =>
            {
                "write these once each, in the order GROUP BY, HAVING, ORDER BY, LIMIT"
            }
            _ if found.is("FILTER OPTIONAL BIND") && self.open.is_none() => {
                "FILTER, OPTIONAL and BIND stand before the closing } of the pattern"
            }
            _ if found.is("INSERT DELETE") && self.open.is_none() && !self.expects(";") => {
                "this starts an update, which cannot be run as a query"
            }
            _ => return None,
        })
    }

    /// Faults in the full stops and semicolons between triple patterns.
    fn pattern(&self) -> Option<Advice> {
        if !self.is_inside("{ [") || self.is_in_clause("SELECT BY LIMIT") {
            return None;
        }
        let ends_pattern = self.found.is(". ; } ] FILTER OPTIONAL BIND");
        let advice = match self.before {
            _ if ends_pattern
                && self.previous.is_term()
                && !self.expects("}")
                && !self.expects("]") =>
            {
                "this pattern is cut short; it needs a subject, a property and a value, or a ; before it to keep the last subject"
            }
            _ if !self.found.is_term() || !self.expects(";") => return None,
            [.., comma, _] if comma.is(",") && !self.starts_line() => {
                return Some((
                    comma.start,
                    "write ; before another property; a , adds a value".into(),
                ));
            }
            [.., semicolon, _, _] if semicolon.is(";") && !self.starts_line() => {
                let advice = "after this ; comes a new subject, so end it with . instead";
                return Some((semicolon.start, advice.into()));
            }
            _ => {
                "a . or a ; is missing here: a . before a new subject, a ; before another property"
            }
        };
        Some((self.previous.end(), advice.into()))
    }

    fn starts_line(&self) -> bool {
        self.query[self.previous.end()..self.found.start].contains('\n')
    }

    fn unexpected(&self) -> Advice {
        if self.all.is_empty() {
            return (
                0,
                "there is no query; one starts with SELECT, ASK, CONSTRUCT or DESCRIBE".into(),
            );
        }
        let kinds = [("$", "a variable"), ("<", "an IRI"), ("'", "a text")];
        let mut wanted: Vec<_> = kinds
            .into_iter()
            .filter(|(mark, _)| self.expects(mark))
            .map(|(_, kind)| kind)
            .collect();
        wanted.extend(self.expected.contains("['0'..='9']").then_some("a number"));
        wanted.extend(["{", "}", ")", "]"].into_iter().filter(|mark| self.expects(mark)));
        let mut advice = match self.found.text {
            "" => "the query ends too early".to_owned(),
            text => format!("{} is not expected here", quote(text)),
        };
        match &wanted[..] {
            [] => {}
            [only] => advice += &format!("; expected {only}"),
            [others @ .., last] => advice += &format!("; expected {} or {last}", others.join(", ")),
        }
        (self.found.start, advice)
    }
}
