//! The words and marks of a query, whether it is valid or not.

use std::sync::LazyLock;

use regex::Regex;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Iri,
    Text,
    Variable,
    /// With a prefix.
    Name,
    Number,
    Word,
    Mark,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// In bytes.
    pub start: usize,
}

/// In the order of the groups of [`PATTERN`].
const KINDS: [Kind; 7] =
    [Kind::Iri, Kind::Text, Kind::Variable, Kind::Name, Kind::Number, Kind::Word, Kind::Mark];

static PATTERN: LazyLock<Regex> = LazyLock::new(|| {
    let local = r"(?: [\w:%-] | \\. )";
    let groups = [
        r#"< [^<>"{}|^`\x00-\x20]* >"#,
        r#""""(?s:\\.|[^\\])*?""" | '''(?s:\\.|[^\\])*?''' | "(?:\\.|[^"\\\r\n])*" | '(?:\\.|[^'\\\r\n])*'"#,
        r"[?$] \w+",
        &format!(r"(?: [\p{{L}}_] (?: [\w.-]* [\w-] )? )? : (?: \.* {local} )*"),
        r"[+-]? (?: [0-9]*\.[0-9]+ | [0-9]+ ) (?: [eE][+-]?[0-9]+ )?",
        r"@ [a-zA-Z]+ (?: -[a-zA-Z0-9]+ )* | \w+",
        r"&& | \|\| | \^\^ | [!<>]= | [^\x20\t\r\n]",
    ];
    let pattern = format!(r"(?x) \x23 [^\r\n]* | ({})", groups.join(") | ("));
    Regex::new(&pattern).expect("the pattern is valid")
});

/// Comments are left out.
pub(super) fn of(query: &str) -> Vec<Token<'_>> {
    let tokens = PATTERN.captures_iter(query).filter_map(|groups| {
        let mut kinds = groups.iter().skip(1).zip(KINDS);
        kinds.find_map(|(found, kind)| {
            found.map(|found| Token { kind, text: found.as_str(), start: found.start() })
        })
    });
    tokens.collect()
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// Whether it is one of `words`, which spaces part, in any case.
    pub fn is(&self, words: &str) -> bool {
        words.split(' ').any(|word| word.eq_ignore_ascii_case(self.text))
    }

    pub fn is_term(&self) -> bool {
        !matches!(self.kind, Kind::Word | Kind::Mark) || self.is("a true false")
    }
}

/// The places of the brackets that are still open after `tokens`, the outermost first.
pub(super) fn open_brackets(tokens: &[Token<'_>]) -> Vec<usize> {
    let mut open = Vec::new();
    for (place, token) in tokens.iter().enumerate() {
        match token.text {
            "(" | "{" | "[" => open.push(place),
            ")" | "}" | "]" => drop(open.pop()),
            _ => {}
        }
    }
    open
}

/// The line and the column of a byte, both from 1.
pub(super) fn position(query: &str, byte: usize) -> (usize, usize) {
    let before = &query[..byte];
    let line = before.rsplit('\n').next().unwrap_or_default();
    (before.matches('\n').count() + 1, line.chars().count() + 1)
}
