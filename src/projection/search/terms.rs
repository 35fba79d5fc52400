//! The tantivy queries for one word, one phrase and one term, and the ways to combine them.

use anyhow::Result;
use tantivy::query::{BooleanQuery, BoostQuery, ConstScoreQuery, PhraseQuery, Query, TermQuery};
use tantivy::schema::{Field, IndexRecordOption};
use tantivy::{Searcher, Term};

use super::analysis::{LANGUAGES, native_stem, stem};
use super::schema::{FIELDS, Part};
use super::vocabulary::is_live;

pub(super) type Boxed = Box<dyn Query>;

/// The weight of a stem in the record's own language.
const NATIVE: f32 = 0.5;

fn fields(part: Option<Part>) -> &'static [(Field, f32)] {
    part.map_or(&FIELDS.texts, |part| std::slice::from_ref(&FIELDS.texts[part as usize]))
}

/// A word in any of its forms. `None` if no record has it.
pub(super) fn word(searcher: &Searcher, word: &str, part: Option<Part>) -> Result<Option<Boxed>> {
    let english = stem(word);
    let own = fields(part)
        .iter()
        .map(|&(field, weight)| (Term::from_field_text(field, &english), weight));
    let native = LANGUAGES.into_iter().filter(|_| part.is_none()).map(|language| {
        (Term::from_field_text(FIELDS.native, &native_stem(word, language)), NATIVE)
    });
    let mut queries = Vec::new();
    for (term, weight) in own.chain(native) {
        if is_live(searcher, &term)? {
            queries.push(weighted(
                Box::new(TermQuery::new(term, IndexRecordOption::WithFreqs)),
                weight,
            ));
        }
    }
    Ok(any_of(queries))
}

/// `None` if no part of any record has all of the words.
pub(super) fn phrase(
    searcher: &Searcher,
    words: &[String],
    part: Option<Part>,
) -> Result<Option<Boxed>> {
    let stems: Vec<_> = words.iter().map(|word| stem(word)).collect();
    let mut queries = Vec::new();
    'fields: for &(field, weight) in fields(part).iter().filter(|_| !words.is_empty()) {
        let terms: Vec<_> = stems.iter().map(|stem| Term::from_field_text(field, stem)).collect();
        for term in &terms {
            if !is_live(searcher, term)? {
                continue 'fields;
            }
        }
        let query: Boxed = match <[Term; 1]>::try_from(terms) {
            Ok([term]) => Box::new(TermQuery::new(term, IndexRecordOption::WithFreqs)),
            Err(terms) => Box::new(PhraseQuery::new(terms)),
        };
        queries.push(weighted(query, weight));
    }
    Ok(any_of(queries))
}

/// The records that have a value, all with the same score. `None` if there are none.
pub(super) fn value(
    searcher: &Searcher,
    field: Field,
    text: &str,
    score: f32,
) -> Result<Option<Boxed>> {
    let term = Term::from_field_text(field, text);
    Ok(is_live(searcher, &term)?.then(|| {
        Box::new(ConstScoreQuery::new(
            Box::new(TermQuery::new(term, IndexRecordOption::Basic)),
            score,
        )) as Boxed
    }))
}

pub(super) fn weighted(query: Boxed, weight: f32) -> Boxed {
    Box::new(BoostQuery::new(query, weight))
}

/// `None` stands for a query that finds nothing.
pub(super) fn any_of(queries: impl IntoIterator<Item = Boxed>) -> Option<Boxed> {
    let mut queries: Vec<_> = queries.into_iter().collect();
    if queries.len() > 1 { Some(Box::new(BooleanQuery::union(queries))) } else { queries.pop() }
}

pub(super) fn all_of(queries: impl IntoIterator<Item = Option<Boxed>>) -> Option<Boxed> {
    let mut queries: Vec<_> = queries.into_iter().collect::<Option<_>>()?;
    if queries.len() > 1 {
        Some(Box::new(BooleanQuery::intersection(queries)))
    } else {
        queries.pop()
    }
}
