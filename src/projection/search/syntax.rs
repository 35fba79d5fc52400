//! What someone typed, as a tree. No text is an error: an operator that lacks a side is passed over.

use std::iter::Peekable;
use std::vec::IntoIter;

use super::analysis::{is_filler, stands_alone, words};
use super::schema::{NAMED_FACETS, Part};

pub(super) const QUOTES: [char; 6] = ['"', '“', '”', '„', '«', '»'];
/// Further words are left out.
pub(super) const MAX_WORDS: usize = 32;
/// Deeper brackets count as spaces.
const MAX_DEPTH: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Asked {
    All(Vec<Asked>),
    Any(Vec<Asked>),
    Not(Box<Asked>),
    /// In one part of a record, or in any.
    Word(String, Option<Part>),
    Phrase(Vec<String>, Option<Part>),
    /// As in `plank*`.
    Start(String, Option<Part>),
    Facet(&'static str, String),
    Identifier(String),
}

#[derive(Clone, Copy, PartialEq)]
enum Field {
    Part(Part),
    Facet(&'static str),
    Identifier,
}

#[derive(PartialEq)]
enum Token<'a> {
    Open,
    Close,
    Or,
    Not,
    Field(Field),
    Plain(&'a str),
    Quoted(&'a str),
}

/// `None` if the text holds no word.
pub(super) fn parse(text: &str) -> Option<Asked> {
    let mut parser = Parser { tokens: tokens(text).into_iter().peekable(), room: MAX_WORDS };
    parser.all(None, 0)
}

fn field_named(name: &str) -> Option<Field> {
    Some(match name.to_ascii_lowercase().as_str() {
        "title" | "name" => Field::Part(Part::Title),
        "keyword" | "keywords" | "subject" | "tag" => Field::Part(Part::Keywords),
        "description" | "abstract" => Field::Part(Part::Description),
        "creator" | "author" | "contact" | "publisher" | "organisation" | "organization" => {
            Field::Part(Part::People)
        }
        "taxon" | "species" => Field::Part(Part::Taxa),
        "id" | "identifier" => Field::Identifier,
        "licence" => Field::Facet("license"),
        "type" => Field::Facet("kind"),
        name => Field::Facet(NAMED_FACETS.into_iter().find(|facet| *facet == name)?),
    })
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    let ends_chunk = |c: char| c.is_whitespace() || "()".contains(c) || QUOTES.contains(&c);
    let (mut tokens, mut rest) = (Vec::new(), text);
    // An operator stands at the start of a word: there is none in "(DOC)-rich".
    let mut is_at_start = true;
    while let Some(first) = rest.chars().next().filter(|_| tokens.len() < 8 * MAX_WORDS) {
        let after = &rest[first.len_utf8()..];
        let opens = |c: char| c == '(' || QUOTES.contains(&c);
        let was_at_start =
            std::mem::replace(&mut is_at_start, first.is_whitespace() || first == '(');
        let (chunk, beyond) = rest.split_at(rest.find(ends_chunk).unwrap_or(rest.len()));
        let named = chunk
            .split_once(':')
            .filter(|(_, value)| !value.is_empty() || beyond.starts_with(opens));
        let (token, next) = match first {
            '(' => (Some(Token::Open), after),
            ')' => (Some(Token::Close), after),
            // A quotation mark that nothing closes counts as a space.
            _ if QUOTES.contains(&first) => match after.split_once(QUOTES) {
                Some((inside, beyond)) => (Some(Token::Quoted(inside)), beyond),
                None => (None, after),
            },
            _ if first.is_whitespace() => (None, after),
            // A minus before a digit belongs to a number.
            '-' | '−'
                if was_at_start && after.starts_with(|c: char| c.is_alphabetic() || opens(c)) =>
            {
                (Some(Token::Not), after)
            }
            _ if let Some((name, _)) = named
                && let Some(field) = field_named(name) =>
            {
                (Some(Token::Field(field)), &rest[name.len() + 1..])
            }
            _ => match chunk {
                "OR" | "|" | "||" => (Some(Token::Or), beyond),
                "NOT" => (Some(Token::Not), beyond),
                "AND" => (None, beyond),
                _ => (Some(Token::Plain(chunk)), beyond),
            },
        };
        tokens.extend(token);
        rest = next;
    }
    tokens
}

struct Parser<'a> {
    tokens: Peekable<IntoIter<Token<'a>>>,
    /// How many more words count.
    room: usize,
}

fn one_or(many: fn(Vec<Asked>) -> Asked, mut parts: Vec<Asked>) -> Option<Asked> {
    if parts.len() > 1 { Some(many(parts)) } else { parts.pop() }
}

impl Parser<'_> {
    fn all(&mut self, field: Option<Field>, depth: usize) -> Option<Asked> {
        let mut parts = Vec::new();
        while let Some(token) = self.tokens.peek() {
            if *token == Token::Close && depth > 0 {
                self.tokens.next();
                break;
            }
            match self.any(field, depth) {
                Some(Asked::All(inner)) => parts.extend(inner),
                other => parts.extend(other),
            }
        }
        let says_little = |part: &Asked| matches!(part, Asked::Word(word, _) if is_filler(word));
        if !parts.iter().all(says_little) {
            parts.retain(|part| !says_little(part));
        }
        one_or(Asked::All, parts)
    }

    /// `OR` joins its two neighbours, so `lagoon birds OR fish` asks for a lagoon either way.
    fn any(&mut self, field: Option<Field>, depth: usize) -> Option<Asked> {
        let mut parts = Vec::from_iter(self.single(field, depth));
        while self.tokens.next_if_eq(&Token::Or).is_some() {
            if self.tokens.peek().is_some_and(|next| ![Token::Close, Token::Or].contains(next)) {
                parts.extend(self.single(field, depth));
            }
        }
        one_or(Asked::Any, parts)
    }

    fn single(&mut self, field: Option<Field>, depth: usize) -> Option<Asked> {
        let part = if let Some(Field::Part(part)) = field { Some(part) } else { None };
        match (self.tokens.next()?, field) {
            (Token::Open, _) if depth < MAX_DEPTH => self.all(field, depth + 1),
            (Token::Not, _) => Some(Asked::Not(self.single(field, depth)?.into())),
            (Token::Field(own), _) => self.single(Some(own), depth),
            (Token::Plain(text) | Token::Quoted(text), Some(Field::Facet(name))) => {
                Some(Asked::Facet(name, text.into()))
            }
            (Token::Plain(text) | Token::Quoted(text), Some(Field::Identifier)) => {
                Some(Asked::Identifier(text.into()))
            }
            (Token::Quoted(text), _) => {
                let own: Vec<_> =
                    words(text).take(self.room).map(|(_, word)| word.into()).collect();
                self.room -= own.len();
                (!own.is_empty()).then_some(Asked::Phrase(own, part))
            }
            (Token::Plain(text), _) => one_or(Asked::All, self.words_of(text, part)),
            (Token::Open | Token::Close | Token::Or, _) => None,
        }
    }

    /// Ideographs that follow each other are a phrase.
    fn words_of(&mut self, text: &str, part: Option<Part>) -> Vec<Asked> {
        let (mut found, mut end_of_ideograph) = (Vec::new(), None);
        for (range, word) in words(text).take(self.room) {
            self.room -= 1;
            let is_ideograph = word.starts_with(stands_alone);
            match found.last_mut() {
                Some(Asked::Phrase(run, _))
                    if is_ideograph && end_of_ideograph == Some(range.start) =>
                {
                    run.push(word.into())
                }
                _ if is_ideograph => found.push(Asked::Phrase(vec![word.into()], part)),
                _ if &text[range.end..] == "*" => found.push(Asked::Start(word.into(), part)),
                _ => found.push(Asked::Word(word.into(), part)),
            }
            end_of_ideograph = is_ideograph.then_some(range.end);
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn shown(asked: &Asked) -> String {
        let joined = |parts: &[Asked], by| Vec::from_iter(parts.iter().map(shown)).join(by);
        let within =
            |part: &Option<Part>| part.map(|part| format!("{part:?}:")).unwrap_or_default();
        match asked {
            Asked::All(parts) => format!("({})", joined(parts, " & ")),
            Asked::Any(parts) => format!("({})", joined(parts, " | ")),
            Asked::Not(inner) => format!("!{}", shown(inner)),
            Asked::Word(word, part) => format!("{}{word}", within(part)),
            Asked::Phrase(words, part) => format!("{}'{}'", within(part), words.join(" ")),
            Asked::Start(word, part) => format!("{}{word}*", within(part)),
            Asked::Facet(name, value) => format!("{name}={value}"),
            Asked::Identifier(name) => format!("#{name}"),
        }
    }

    #[test]
    fn operators_count_only_where_they_are_meant() {
        for (typed, meant) in [
            ("lagoon birds OR fish", "(lagoon & (birds | fish))"),
            ("(sea ice) OR snow -glacier", "(((sea & ice) | snow) & !glacier)"),
            (
                "Title:\"sea ice\" NOT keyword:(cod OR hake)",
                "(Title:'sea ice' & !(Keywords:cod | Keywords:hake))",
            ),
            (
                "-title:draft kind:dataset id:doi:10.5072/x plank*",
                "(!Title:draft & kind=dataset & #doi:10.5072/x & plank*)",
            ),
            ("(DOC)-rich water at -10 - Title: cores", "(doc & rich & water & 10 & title & cores)"),
            ("OR birds OR ) \"fish NOT", "(birds & fish)"),
            ("cod or hake http://x", "(cod & hake & http & x)"),
        ] {
            assert_eq!(parse(typed).as_ref().map(shown).as_deref(), Some(meant), "{typed}");
        }
        assert_eq!(parse("??? \"\" -"), None);
    }

    proptest! {
        #[test]
        fn a_word_that_follows_any_text_is_asked_for(text in "([-()\"*:|é海 ]|OR|NOT|title:){0,24}") {
            let asked = parse(&format!("{text} peat")).as_ref().map(shown).unwrap_or_default();
            prop_assert!(asked.contains("peat"), "{asked}");
        }
    }
}
