//! The words of the index: which exist, which are near a misspelt one, and which complete a prefix.
//!
//! The dictionary keeps the words of deleted documents until a merge, so each is checked against a live one.

use std::collections::BTreeMap;

use anyhow::Result;
use tantivy::schema::IndexRecordOption;
use tantivy::{DocSet, Searcher, TERMINATED, Term};

use super::schema::FIELDS;

/// How many words of each segment are looked at for one prefix.
const MAX_SCANNED: usize = 5000;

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

/// The commonest `limit` of `counted` that a public record has.
fn commonest(
    searcher: &Searcher,
    counted: BTreeMap<String, u32>,
    limit: usize,
) -> Result<Vec<String>> {
    let mut counted: Vec<_> = counted.into_iter().collect();
    counted.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let mut found = Vec::new();
    for (word, _) in counted {
        if found.len() < limit && is_live(searcher, &Term::from_field_text(FIELDS.words, &word))? {
            found.push(word);
        }
    }
    Ok(found)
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

/// The words that one missing, added, changed or swapped letter makes of `word`.
pub(super) fn neighbours(searcher: &Searcher, word: &str, limit: usize) -> Result<Vec<String>> {
    let letters: Vec<char> = word.chars().collect();
    let alphabet = alphabet_of(&letters);
    let mut edits = Vec::<String>::new();
    for at in 0..=letters.len() {
        let (before, after) = letters.split_at(at);
        let mut add = |middle: &[char], skipped: usize| {
            edits.extend(
                after.get(skipped..).map(|rest| [before, middle, rest].concat().iter().collect()),
            );
        };
        add(&[], 1);
        if let [first, second, ..] = *after {
            add(&[second, first], 2);
        }
        for letter in alphabet.clone() {
            add(&[letter], 0);
            add(&[letter], 1);
        }
    }
    let mut counted = BTreeMap::new();
    for segment in searcher.segment_readers() {
        let index = segment.inverted_index(FIELDS.words)?;
        for edit in &edits {
            if let Some(info) = index.terms().get(edit)? {
                counted
                    .entry(edit.clone())
                    .and_modify(|count| *count += info.doc_freq)
                    .or_insert(info.doc_freq);
            }
        }
    }
    commonest(searcher, counted, limit)
}

fn alphabet_of(letters: &[char]) -> std::ops::RangeInclusive<char> {
    let others = ['α'..='ω', 'а'..='я'];
    others.into_iter().find(|other| letters.iter().any(|c| other.contains(c))).unwrap_or('a'..='z')
}
