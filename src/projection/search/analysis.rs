//! From text to the words that are indexed and sought.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

use foldhash::HashSet;
use frostem::{Algorithm, Stemmer};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// A longer run of letters is a checksum or a sequence, of which the start will do.
const LONGEST_WORD: usize = 40;

/// The languages, besides English, whose records are also indexed by their own stems.
pub(super) const LANGUAGES: [(&str, Algorithm); 6] = [
    ("de", Algorithm::German),
    ("es", Algorithm::Spanish),
    ("fr", Algorithm::French),
    ("it", Algorithm::Italian),
    ("nl", Algorithm::Dutch),
    ("pt", Algorithm::Portuguese),
];

/// Chinese and Japanese have no spaces, so each of their characters counts as a word.
pub(super) fn stands_alone(c: char) -> bool {
    matches!(c, '\u{3041}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' | '\u{f900}'..='\u{faff}')
}

/// Each word of `text` with its place, in lower case and without accents.
pub(super) fn words(text: &str) -> impl Iterator<Item = (Range<usize>, Cow<'_, str>)> {
    let mut rest = text.char_indices().peekable();
    std::iter::from_fn(move || {
        let (start, first) = rest.find(|(_, c)| c.is_alphanumeric())?;
        let goes_on = |&(_, c): &(usize, char)| {
            let is_letter = c.is_alphanumeric() && !stands_alone(c) && !stands_alone(first);
            is_letter || !c.is_ascii() && is_combining_mark(c)
        };
        while rest.next_if(goes_on).is_some() {}
        let end = rest.peek().map_or(text.len(), |(at, _)| *at);
        let word = &text[start..end];
        Some((start..end, plain(&word[..word.floor_char_boundary(4 * LONGEST_WORD)])))
    })
}

/// `text` in lower case and without accents.
pub(super) fn plain(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        let has_capital = text.bytes().any(|byte| byte.is_ascii_uppercase());
        return if has_capital { text.to_ascii_lowercase().into() } else { text.into() };
    }
    let mut plain = String::with_capacity(text.len());
    for c in text.nfkd().flat_map(char::to_lowercase).filter(|&c| !is_combining_mark(c)) {
        match c {
            'ß' => plain.push_str("ss"),
            'æ' => plain.push_str("ae"),
            'œ' => plain.push_str("oe"),
            'þ' => plain.push_str("th"),
            'ø' => plain.push('o'),
            'ł' => plain.push('l'),
            'đ' | 'ð' => plain.push('d'),
            'ı' => plain.push('i'),
            'ς' => plain.push('σ'),
            c => plain.push(c),
        }
    }
    plain.into()
}

/// The English stem of a word that [`words`] gave.
pub(super) fn stem(word: &str) -> Cow<'_, str> {
    let is_english =
        word.len() <= LONGEST_WORD && word.bytes().all(|byte| byte.is_ascii_lowercase());
    if is_english && word.len() > 2 {
        Stemmer::new(Algorithm::English).stem(word)
    } else {
        word.into()
    }
}

/// The stem in another language, marked so that it meets only stems of that language.
pub(super) fn native_stem(word: &str, (tag, algorithm): (&str, Algorithm)) -> String {
    format!("{tag}:{}", Stemmer::new(algorithm).stem(word))
}

pub(super) fn is_filler(word: &str) -> bool {
    static FILLERS: LazyLock<HashSet<&str>> = LazyLock::new(|| {
        "a an and are at by for from in is of on or the to with".split(' ').collect()
    });
    FILLERS.contains(word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn accents_case_and_width_play_no_part() {
        let found: Vec<_> =
            words("Tromsø's STRAẞE, Zu\u{308}rich (ＣＯ₂) 海洋").map(|(_, word)| word).collect();
        assert_eq!(found, ["tromso", "s", "strasse", "zurich", "co2", "海", "洋"]);
    }
}
