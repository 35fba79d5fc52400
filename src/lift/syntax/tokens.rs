//! Cuts a mapping file into tokens, and steps through them.

use std::fmt;
use std::ops::Range;

use crate::lift::MappingError;

pub(super) type Parsed<T> = Result<T, MappingError>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Word(&'a str),
    /// A name between single quotation marks.
    Quoted(&'a str),
    Text(String),
    Prefixed(&'a str, &'a str),
    Iri(&'a str),
    Sign(&'static str),
    /// The end of a statement.
    Break,
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(text) | Self::Quoted(text) | Self::Iri(text) => write!(f, "`{text}`"),
            Self::Sign(sign) => write!(f, "`{sign}`"),
            Self::Text(text) => write!(f, "\"{text}\""),
            Self::Prefixed(prefix, local) => write!(f, "`{prefix}:{local}`"),
            Self::Break => f.write_str("the end of the statement"),
            Self::End => f.write_str("the end of the file"),
        }
    }
}

const SIGNS: [&str; 18] =
    ["->", "//", "..", "/", ".", "*", "@", "|", ",", "=", "~", "^", "(", ")", "[", "]", "{", "}"];

/// Keeps the parser's recursion, and the engine's, within the stack.
const MAX_NESTING: usize = 32;

pub(super) struct Tokens<'a> {
    file: &'a str,
    text: &'a str,
    list: Vec<(Token<'a>, u32, Range<usize>)>,
    pub position: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(file: &'a str, text: &'a str) -> Parsed<Self> {
        let text = text.trim_start_matches('\u{feff}');
        let mut tokens = Self { file, text, list: Vec::new(), position: 0 };
        let (mut start, mut line) = (0, 1);
        let mut open = Vec::new();
        while let Some(first) = text[start..].chars().next() {
            let rest = &text[start..];
            let (token, length) = match first {
                '#' => (None, rest.find('\n').unwrap_or(rest.len())),
                '\n' if matches!(open.last(), Some(("(" | "[", _))) || tokens.runs_on() => {
                    (None, 1)
                }
                '\n' | ';' => (Some(Token::Break), 1),
                _ if first.is_whitespace() => (None, first.len_utf8()),
                _ => {
                    let (token, length) = scan(rest).map_err(|why| tokens.error_at(line, why))?;
                    (Some(token), length)
                }
            };
            match token {
                Some(Token::Sign(sign @ ("(" | "[" | "{"))) => open.push((sign, line)),
                Some(Token::Sign(")" | "]" | "}")) => drop(open.pop()),
                _ => {}
            }
            if open.len() > MAX_NESTING {
                return Err(tokens.error_at(line, "brackets nest too deeply; use `define`"));
            }
            tokens.list.extend(token.map(|token| (token, line, start..start + length)));
            line += u32::from(first == '\n');
            start += length;
        }
        if let Some((sign, line)) = open.pop() {
            return Err(tokens.error_at(line, format!("this `{sign}` is never closed")));
        }
        tokens.list.push((Token::End, line, start..start));
        Ok(tokens)
    }

    fn runs_on(&self) -> bool {
        let last = self.list.last().map(|(token, ..)| token);
        matches!(last, Some(Token::Sign("|" | "," | "->") | Token::Word("else" | "and" | "or")))
    }

    pub fn peek(&self) -> &Token<'a> {
        self.ahead(0)
    }

    pub fn ahead(&self, distance: usize) -> &Token<'a> {
        self.list.get(self.position + distance).map_or(&Token::End, |(token, ..)| token)
    }

    pub fn advance(&mut self) {
        self.position = (self.position + 1).min(self.list.len() - 1);
    }

    /// Steps past the next token if it is this sign or word.
    pub fn eat(&mut self, expected: &str) -> bool {
        let found = self.is(expected);
        self.position += usize::from(found);
        found
    }

    pub fn is(&self, expected: &str) -> bool {
        matches!(self.peek(), &(Token::Sign(text) | Token::Word(text)) if text == expected)
    }

    pub fn expect(&mut self, expected: &str) -> Parsed<()> {
        if self.eat(expected) { Ok(()) } else { Err(self.expected(&format!("`{expected}`"))) }
    }

    pub fn name(&mut self) -> Parsed<&'a str> {
        let (&Token::Word(name) | &Token::Quoted(name)) = self.peek() else {
            return Err(self.expected("a name"));
        };
        self.advance();
        Ok(name)
    }

    pub fn string(&mut self) -> Parsed<String> {
        let Token::Text(text) = self.peek().clone() else {
            return Err(self.expected("a string in double quotation marks"));
        };
        self.advance();
        Ok(text)
    }

    pub fn skip_breaks(&mut self) {
        while *self.peek() == Token::Break {
            self.advance();
        }
    }

    pub fn at_statement_end(&self) -> bool {
        matches!(self.peek(), Token::Break | Token::End | Token::Sign("}"))
    }

    pub fn end_statement(&self) -> Parsed<()> {
        if self.at_statement_end() {
            Ok(())
        } else {
            Err(self.expected("the end of the statement"))
        }
    }

    /// Whether the statement that starts here has an arrow, whatever its first word.
    pub fn at_rule(&self) -> bool {
        let rest = self.list[self.position..].iter().map(|(token, ..)| token);
        rest.take_while(|token| !matches!(token, Token::Break | Token::Sign("{" | "}")))
            .any(|token| *token == Token::Sign("->"))
    }

    /// Whether `word` stands alone as a statement anywhere in the file.
    pub fn has_statement(&self, word: &str) -> bool {
        let mut statements =
            self.list.split(|(token, ..)| matches!(token, Token::Break | Token::End));
        statements.any(|statement| matches!(statement, [(Token::Word(only), ..)] if *only == word))
    }

    /// The text from the token at `position` to the last one taken.
    pub fn text_since(&self, position: usize) -> &'a str {
        &self.text[self.list[position].2.start..self.list[self.position - 1].2.end]
    }

    pub fn expected(&self, what: &str) -> MappingError {
        self.error(format!("expected {what}, found {}", self.peek()))
    }

    pub fn error(&self, message: impl Into<String>) -> MappingError {
        self.error_at(self.list[self.position].1, message)
    }

    fn error_at(&self, line: u32, message: impl Into<String>) -> MappingError {
        MappingError { file: self.file.into(), line, message: message.into() }
    }
}

/// The token at the start of `text`, and its length.
fn scan(text: &str) -> Result<(Token<'_>, usize), String> {
    let line = text.lines().next().unwrap_or_default();
    let enclosed = |close: char| {
        let end = line[1..].find(close).ok_or(format!("a closing {close} is missing"))?;
        Ok::<_, String>(&line[1..=end])
    };
    if let Some(sign) = SIGNS.iter().find(|sign| line.starts_with(**sign)) {
        return Ok((Token::Sign(sign), sign.len()));
    }
    match line.chars().next().unwrap_or_default() {
        '"' => string(line),
        '\'' => enclosed('\'').map(|name| (Token::Quoted(name), name.len() + 2)),
        '<' => enclosed('>').map(|iri| (Token::Iri(iri), iri.len() + 2)),
        first => match word(line) {
            "" => Err(format!("unexpected character {first:?}")),
            name => Ok(match line[name.len()..].strip_prefix(':').map(word) {
                Some(local) => (Token::Prefixed(name, local), name.len() + 1 + local.len()),
                None => (Token::Word(name), name.len()),
            }),
        },
    }
}

fn word(text: &str) -> &str {
    let end = text.char_indices().find(|&(at, c)| {
        !(c.is_alphanumeric() || matches!(c, '_' | '-' | '$')) || text[at..].starts_with("->")
    });
    &text[..end.map_or(text.len(), |(at, _)| at)]
}

fn string(line: &str) -> Result<(Token<'_>, usize), String> {
    let mut text = String::new();
    let mut characters = line.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        match character {
            '"' => return Ok((Token::Text(text), at + 1)),
            '\\' => match characters.next() {
                Some((_, '"')) => text.push('"'),
                next => text.extend(['\\'].into_iter().chain(next.map(|(_, c)| c))),
            },
            _ => text.push(character),
        }
    }
    Err("a closing \" is missing".into())
}
