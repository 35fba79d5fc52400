//! The words of the index: which exist, which are near a misspelt one, and which complete a prefix.
//!
//! The dictionary keeps the words of deleted documents until a merge, so each is checked against a live one.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use tantivy::query::FuzzyTermQuery;
use tantivy::schema::IndexRecordOption;
use tantivy::{DocSet, Searcher, TERMINATED, Term};

use super::schema::FIELDS;
use super::statistics::holders;

/// How many words of each segment are looked at for one prefix.
const MAX_SCANNED: usize = 5000;
// The letters that a word needs for each way of mending it.
const SHORTEST_COMPLETED: usize = 3;
const SHORTEST_WITH_TYPO: usize = 4;
const SHORTEST_WITH_TWO_TYPOS: usize = 8;
const LONGEST_MENDED: usize = 30;
const ALTERNATIVES: usize = 4;

pub(super) fn is_live(searcher: &Searcher, term: &Term) -> Result<bool> {
    for segment in searcher.segment_readers() {
        let postings =
            segment.inverted_index(term.field())?.read_postings(term, IndexRecordOption::Basic)?;
        let Some(mut postings) = postings else { continue };
        while postings.doc() != TERMINATED {
            if !segment.is_deleted(postings.doc()) {
                return Ok(true);
            }
            postings.advance();
        }
    }
    Ok(false)
}

/// The `limit` of `counted` that the most public records have. Its counts include deleted documents.
fn commonest(
    searcher: &Searcher,
    counted: BTreeMap<String, u32>,
    limit: usize,
) -> Result<Vec<String>> {
    let mut counted =
        Vec::from_iter(counted.into_iter().map(|(word, count)| (Reverse(count), word)));
    counted.sort_unstable();
    let mut best = BTreeSet::new();
    for at_most in counted {
        if best.len() == limit && best.last().is_none_or(|last| *last < at_most) {
            break;
        }
        let word = at_most.1;
        let count = holders(searcher, &Term::from_field_text(FIELDS.words, &word))?;
        best.extend((count > 0).then_some((Reverse(count), word)));
        if best.len() > limit {
            best.pop_last();
        }
    }
    Ok(best.into_iter().map(|(_, word)| word).collect())
}

pub(super) fn completions(searcher: &Searcher, prefix: &str, limit: usize) -> Result<Vec<String>> {
    let mut counted = BTreeMap::new();
    for segment in searcher.segment_readers() {
        let index = segment.inverted_index(FIELDS.words)?;
        let mut terms = index.terms().range().ge(prefix).into_stream()?;
        for _ in 0..MAX_SCANNED {
            let Some((word, info)) =
                terms.next().filter(|(word, _)| word.starts_with(prefix.as_bytes()))
            else {
                break;
            };
            *counted.entry(String::from_utf8_lossy(word).into_owned()).or_default() +=
                info.doc_freq;
        }
    }
    commonest(searcher, counted, limit)
}

/// What may have been meant by a word that no record has, each as one word or two: its completions, or else the
/// words one typo away, the two that it runs together, or the words two typos away.
pub(super) fn meant(searcher: &Searcher, word: &str) -> Result<Vec<Vec<String>>> {
    let length = word.chars().count();
    // A wrong digit makes another number, and not a typo.
    if !word.chars().all(char::is_alphabetic)
        || !(SHORTEST_COMPLETED..=LONGEST_MENDED).contains(&length)
    {
        return Ok(Vec::new());
    }
    let mut found = completions(searcher, word, ALTERNATIVES)?;
    if found.is_empty() && length >= SHORTEST_WITH_TYPO {
        found = neighbours(searcher, word, 1)?;
    }
    if found.is_empty() {
        let is_word = |text| is_live(searcher, &Term::from_field_text(FIELDS.words, text));
        let joints =
            word.char_indices().take(length + 1 - SHORTEST_COMPLETED).skip(SHORTEST_COMPLETED);
        for (first, second) in joints.map(|(at, _)| word.split_at(at)) {
            if is_word(first)? && is_word(second)? {
                return Ok(vec![vec![first.into(), second.into()]]);
            }
        }
    }
    if found.is_empty() && length >= SHORTEST_WITH_TWO_TYPOS {
        found = neighbours(searcher, word, 2)?;
    }
    Ok(found.into_iter().map(|word| vec![word]).collect())
}

/// The commonest words that some missing, added, changed or swapped letters make of `word`.
fn neighbours(searcher: &Searcher, word: &str, typos: u8) -> Result<Vec<String>> {
    let near =
        FuzzyTermQuery::new(Term::from_field_text(FIELDS.words, word), typos, true).automaton()?;
    let mut counted = BTreeMap::new();
    for segment in searcher.segment_readers() {
        let index = segment.inverted_index(FIELDS.words)?;
        let mut terms = index.terms().search(&near).into_stream()?;
        while let Some((word, info)) = terms.next() {
            *counted.entry(String::from_utf8_lossy(word).into_owned()).or_default() +=
                info.doc_freq;
        }
    }
    commonest(searcher, counted, ALTERNATIVES)
}
