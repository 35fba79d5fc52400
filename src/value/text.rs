//! Comparing and quoting text.

use std::borrow::Cow;

const LONGEST_QUOTE: usize = 160;

/// `text` with line breaks and tabs as spaces, and other control characters as escapes.
pub(crate) fn one_line(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    let mut line = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\n' | '\r' | '\t' => line.push(' '),
            _ if character.is_control() => line.extend(character.escape_unicode()),
            _ => line.push(character),
        }
    }
    line.into()
}

/// `count` with the right form of a noun whose plural adds an s.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `text` in quotation marks on one line, cut short if it is long.
pub(crate) fn quote(text: &str) -> String {
    let mut letters = text.trim().chars().map(|c| if c.is_control() { ' ' } else { c });
    let start: String = letters.by_ref().take(LONGEST_QUOTE).collect();
    format!("\"{start}{}\"", if letters.next().is_some() { "…" } else { "" })
}

/// The ASCII character for a full-width one.
pub(crate) fn narrow(letter: char) -> char {
    match letter {
        '！'..='～' => char::from((letter as u32 - 0xfee0) as u8),
        _ => letter,
    }
}

/// What is left of `text` without case, spaces and punctuation. `C`, `C#` and `C++` stay apart.
pub(crate) fn fold(text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    for letter in text.chars().map(narrow) {
        match letter {
            '&' => folded.push_str("and"),
            '+' | '#' => folded.push(letter),
            _ if letter.is_alphanumeric() => folded.extend(letter.to_lowercase()),
            _ => {}
        }
    }
    folded
}

/// The candidate whose spelling is closest to `text`, with their similarity from 0 to 1.
pub(crate) fn nearest<S: AsRef<str>, T>(
    text: &str,
    candidates: impl IntoIterator<Item = (S, T)>,
) -> Option<(T, f64)> {
    let text: String = fold(text).chars().take(LONGEST_QUOTE).collect();
    let mut best: Option<(T, f64)> = None;
    for (spelling, candidate) in candidates {
        let spelling = fold(spelling.as_ref());
        let mut score = strsim::normalized_damerau_levenshtein(&text, &spelling);
        // "Ongoing / operational" means "Ongoing", however many letters apart they are.
        if text.len().min(spelling.len()) >= 3
            && (text.contains(&spelling) || spelling.contains(&text))
        {
            score = 0.6 + 0.4 * score;
        }
        if best.as_ref().is_none_or(|(_, best)| score > *best) {
            best = Some((candidate, score));
        }
    }
    best
}

/// The end of an IRI, after its last `/` or `#`.
pub(crate) fn local_name(iri: &str) -> &str {
    let iri = iri.trim_end_matches(['/', '#']);
    iri.rsplit(['/', '#']).next().unwrap_or(iri)
}

/// `text` after `prefix`, whatever the case of its ASCII letters.
pub(super) fn after<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

/// A web address without its scheme and `www.`; any other text as it is.
pub(super) fn without_scheme(text: &str) -> &str {
    let text = after(text, "https://").or_else(|| after(text, "http://")).unwrap_or(text);
    after(text, "www.").unwrap_or(text)
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A cell that is no formula to a spreadsheet: a leading apostrophe makes it take the rest as text.
pub(crate) fn inert(cell: &str) -> String {
    let first = cell.trim_start().chars().next().map(narrow);
    let is_formula =
        first.is_some_and(|first| "=+-@".contains(first)) || cell.starts_with(['\t', '\r']);
    if is_formula { format!("'{cell}") } else { cell.into() }
}

/// `text` on one line, with one space between its words.
pub(crate) fn single_spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_codes_stay_text() {
        assert_eq!(one_line("a\u{1b}[2J\nb"), "a\\u{1b}[2J b");
    }

    #[test]
    fn the_nearest_value_is_the_one_that_was_meant() {
        let list = ["Completed", "Copyright", "Obsolete", "Ongoing", "Under development"];
        for (written, meant) in [
            ("Copyrigth", "Copyright"),
            ("complete", "Completed"),
            ("Ongoing / operational", "Ongoing"),
        ] {
            assert_eq!(nearest(written, list.map(|value| (value, value))).unwrap().0, meant);
        }
    }

    #[test]
    fn a_quote_is_one_short_line() {
        assert_eq!(quote(" a\nb "), "\"a b\"");
        assert!(quote(&"é".repeat(1000)).ends_with("é…\""));
    }
}
