//! The part of a text that shows best why it was found.

use std::ops::Range;

use foldhash::HashSet;
use schemars::JsonSchema;
use serde::Serialize;

use super::analysis::{stem, words};
use crate::record::single_spaced;

/// The bytes of a text that are looked at.
const SCANNED: usize = 8000;
/// The bytes that are shown before the first match.
const LEAD: usize = 50;

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct Piece {
    pub text: String,
    #[serde(rename = "match")]
    pub is_match: bool,
}

/// Knows the stems that a search matched.
#[derive(Debug, Default)]
pub(crate) struct Highlighter(pub(super) HashSet<String>);

impl Highlighter {
    /// About `length` bytes of `text`, around the place with the most matches.
    pub fn snippet(&self, text: &str, length: usize) -> Vec<Piece> {
        let text = single_spaced(&text[..text.floor_char_boundary(SCANNED)]);
        let matches = self.matches(&text);
        let within = |first: &Range<usize>| {
            let later = matches.iter().filter(|other| other.start >= first.start);
            later.take_while(|other| other.end + LEAD <= first.start + length).count()
        };
        let best = matches.iter().min_by_key(|first| std::cmp::Reverse(within(first)));
        let lead =
            best.filter(|best| best.end > length).map_or(0, |best| best.start.saturating_sub(LEAD));
        let start = word_start(&text, lead);
        let end = if start + length < text.len() {
            word_start(&text, start + length)
        } else {
            text.len()
        };

        let (mut pieces, mut done) = (Vec::new(), start);
        let mut add = |text: &str, is_match| {
            pieces.extend((!text.is_empty()).then(|| Piece { text: text.into(), is_match }));
        };
        add(if start > 0 { "… " } else { "" }, false);
        for found in matches.iter().filter(|found| found.start >= start && found.end <= end) {
            add(&text[done..found.start], false);
            add(&text[found.clone()], true);
            done = found.end;
        }
        add(&text[done..end.max(done)], false);
        add(if end < text.len() { "…" } else { "" }, false);
        pieces
    }

    fn matches(&self, text: &str) -> Vec<Range<usize>> {
        // Stemming is the costly part, and leaves the first letter as it is.
        let may_match = |word: &str| {
            self.0.iter().any(|stem| stem.as_bytes().first() == word.as_bytes().first())
        };
        let all = words(text).take_while(|_| !self.0.is_empty());
        all.filter(|(_, word)| may_match(word) && self.0.contains(&*stem(word)))
            .map(|(range, _)| range)
            .collect()
    }
}

/// The start of the word at `at`, unless that is far before it.
fn word_start(text: &str, at: usize) -> usize {
    let at = text.floor_char_boundary(at);
    text[..at].rfind(' ').map(|space| space + 1).filter(|start| at - start < 30).unwrap_or(at)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_snippet_is_cut_around_its_match() {
        let text = format!("{} Glaciers retreat. {}", "word ".repeat(100), "more ".repeat(100));
        let pieces = Highlighter(HashSet::from_iter(["glacier".into()])).snippet(&text, 120);
        let marked: Vec<_> =
            pieces.iter().filter(|piece| piece.is_match).map(|piece| &piece.text).collect();
        assert_eq!(marked, ["Glaciers"]);
        assert!(pieces[0].text == "… " && pieces[1].text.starts_with("word "));
    }

    proptest! {
        #[test]
        fn a_snippet_is_a_part_of_its_text(text in "[ab é海]{0,400}", length in 1..200_usize) {
            let pieces = Highlighter(HashSet::from_iter(["ab".into(), "海".into()])).snippet(&text, length);
            let shown: String = pieces.into_iter().map(|piece| piece.text).collect();
            prop_assert!(single_spaced(&text).contains(shown.trim_start_matches("… ").trim_end_matches('…')));
        }
    }
}
