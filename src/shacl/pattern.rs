//! XPath's regular expressions, rewritten for an engine whose defaults differ.

use std::fmt::Write;
use std::iter::Peekable;
use std::str::Chars;

use fancy_regex::{Regex, RegexBuilder};

use super::datatype::{NAME_REST, NAME_START};

#[derive(Debug)]
pub(super) struct Pattern {
    pub source: String,
    regex: Regex,
}

impl Pattern {
    pub fn new(source: &str, flags: &str) -> Result<Self, String> {
        if let Some(flag) = flags.chars().find(|flag| !"smixq".contains(*flag)) {
            return Err(format!("{flag} is not a flag; the flags are s, m, i, x and q"));
        }
        let mut rewritten = String::from(if flags.contains('i') { "(?i)" } else { "" });
        if flags.contains('q') {
            rewritten.push_str(&regex::escape(source));
        } else {
            rewritten.push_str(if flags.contains('m') { "(?m)" } else { "" });
            rewrite(source, flags, &mut rewritten)?;
        }
        let regex = RegexBuilder::new(&rewritten).delegate_size_limit(64 << 20).build();
        let regex =
            regex.map_err(|error| format!("{source:?} is not a regular expression: {error}"))?;
        Ok(Self { source: source.to_owned(), regex })
    }

    /// Fails if a back-reference takes too many steps.
    pub fn matches(&self, text: &str) -> Result<bool, String> {
        self.regex
            .is_match(text)
            .map_err(|error| format!("{:?} cannot be matched: {error}", self.source))
    }
}

fn rewrite(source: &str, flags: &str, out: &mut String) -> Result<(), String> {
    let mut chars = source.chars().peekable();
    let mut classes = 0_usize;
    while let Some(c) = chars.next() {
        match c {
            ' ' | '\t' | '\n' | '\r' if classes == 0 && flags.contains('x') => {}
            '\\' => rewrite_escape(&mut chars, out)?,
            '.' if classes == 0 => {
                out.push_str(if flags.contains('s') { "(?s:.)" } else { r"[^\n\r]" })
            }
            '[' if classes == 0 => {
                classes = 1;
                out.push_str(if chars.next_if_eq(&'^').is_some() { "[[^" } else { "[[" });
            }
            // [^a-[b]] negates before it subtracts, so each group gets brackets of its own.
            '-' if classes > 0 && chars.next_if_eq(&'[').is_some() => {
                classes += 1;
                out.push_str(if chars.next_if_eq(&'^').is_some() { "]--[[^" } else { "]--[[" });
            }
            ']' if classes > 0 => {
                out.push(']');
                for level in (0..classes).rev() {
                    out.push(']');
                    if level > 0 && chars.next() != Some(']') {
                        return Err(format!(
                            "{source:?} has a subtraction that does not end its class"
                        ));
                    }
                }
                classes = 0;
            }
            '-' if classes > 0 && (out.ends_with('-') || chars.peek() == Some(&']')) => {
                out.push_str(r"\-")
            }
            '[' | '&' | '~' if classes > 0 => out.extend(['\\', c]),
            c => out.push(c),
        }
    }
    Ok(())
}

fn rewrite_escape(chars: &mut Peekable<Chars<'_>>, out: &mut String) -> Result<(), String> {
    let c = chars.next().ok_or("the pattern ends in a backslash")?;
    let members = match c.to_ascii_lowercase() {
        's' => r" \t\n\r".to_owned(),
        'w' => r"\p{L}\p{M}\p{N}\p{S}".to_owned(),
        'i' => NAME_START.to_owned(),
        'c' => format!("{NAME_START}{NAME_REST}"),
        'p' => {
            let name: String = chars.by_ref().skip(1).take_while(|&c| c != '}').collect();
            match name.strip_prefix("Is") {
                Some(block) => {
                    block_range(block).ok_or(format!("{block} is not a Unicode block"))?
                }
                None => format!(r"\p{{{name}}}"),
            }
        }
        // Here they would be word boundaries.
        '<' | '>' => c.to_string(),
        _ => {
            out.extend(['\\', c]);
            return Ok(());
        }
    };
    write!(out, "[{}{members}]", if c.is_ascii_uppercase() { "^" } else { "" })
        .map_err(|e| e.to_string())
}

fn block_range(name: &str) -> Option<String> {
    let fold = |name: &str| name.replace([' ', '-', '_'], "").to_ascii_lowercase();
    let name = fold(if name == "Greek" { "Greek and Coptic" } else { name });
    // Every block starts at a multiple of sixteen.
    let starts = (0..=u32::from(char::MAX)).step_by(16).filter_map(char::from_u32);
    let block = starts
        .filter_map(unicode_blocks::find_unicode_block)
        .find(|block| fold(block.name()) == name)?;
    Some(format!(r"\x{{{:x}}}-\x{{{:x}}}", block.start(), block.end()))
}
