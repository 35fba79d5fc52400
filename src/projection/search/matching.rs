//! From typed text to a tantivy query. There are no operators, so no text is an error.

use anyhow::Result;
use foldhash::HashSet;
use tantivy::query::{
    AllQuery, Bm25StatisticsProvider, BooleanQuery, BoostQuery, ConstScoreQuery, PhraseQuery,
    Query, TermQuery,
};
use tantivy::schema::{Field, IndexRecordOption};
use tantivy::{Searcher, Term};

use super::analysis::{LANGUAGES, is_filler, native_stem, stands_alone, stem, words};
use super::schema::FIELDS;
use super::{Request, Text, vocabulary};
use crate::value::identifier::match_key;

const QUOTES: [char; 6] = ['"', '“', '”', '„', '«', '»'];
/// Further words are left out.
const MAX_WORDS: usize = 32;
/// The letters that a word needs before a typo in it is mended.
const SHORTEST_MENDED: usize = 4;
const SHORTEST_COMPLETED: usize = 3;
const ALTERNATIVES: usize = 4;
/// Above any score that words can reach.
const BY_IDENTIFIER: f32 = 1e6;

pub(super) struct Matcher<'a> {
    searcher: &'a Searcher,
    /// The stems to highlight.
    pub stems: HashSet<String>,
    /// Each word that no record has, with those that were sought in its place.
    pub corrections: Vec<(String, Vec<String>)>,
}

impl<'a> Matcher<'a> {
    pub fn new(searcher: &'a Searcher) -> Self {
        Self { searcher, stems: HashSet::default(), corrections: Vec::new() }
    }

    pub fn query(&mut self, request: &Request) -> Result<Box<dyn Query>> {
        let text = match &request.text {
            Text::Free(text) => self.free(text)?,
            Text::AnyPhrase(phrases) => {
                let phrases = phrases.iter().take(MAX_WORDS).map(|phrase| words_of(phrase));
                let any: Vec<_> = phrases
                    .filter(|words| !words.is_empty())
                    .map(|words| self.phrase(&words))
                    .collect();
                (!any.is_empty()).then(|| any_of(any))
            }
        };
        let named = request.identifiers.iter().filter(|names| !names.is_empty());
        let mut all: Vec<_> = named
            .map(|names| any_of(names.iter().map(|name| identified(name)).collect()))
            .collect();
        all.extend(text);
        Ok(if all.is_empty() {
            Box::new(AllQuery)
        } else {
            Box::new(BooleanQuery::intersection(all))
        })
    }

    fn free(&mut self, text: &str) -> Result<Option<Box<dyn Query>>> {
        let whole = text.trim().trim_matches(QUOTES);
        let key = Term::from_field_text(FIELDS.identifier, &match_key(whole));
        let is_identifier = vocabulary::is_live(self.searcher, &key)?;
        let mut phrases = phrases_of(text);
        if phrases.iter().any(|phrase| phrase.is_quoted || !is_filler(&phrase.words[0])) {
            phrases.retain(|phrase| phrase.is_quoted || !is_filler(&phrase.words[0]));
        }
        let mut all = Vec::new();
        for Phrase { words, is_quoted } in phrases {
            all.push(match &words[..] {
                [word] if !is_quoted && !is_identifier => self.word(word)?,
                words => self.phrase(words),
            });
        }
        let by_words =
            (!all.is_empty()).then(|| Box::new(BooleanQuery::intersection(all)) as Box<dyn Query>);
        if !is_identifier {
            return Ok(by_words);
        }
        Ok(Some(any_of(by_words.into_iter().chain([identified(whole)]).collect())))
    }

    /// A word in any of its forms or, if no record has it, what was probably meant.
    fn word(&mut self, word: &str) -> Result<Box<dyn Query>> {
        let mut terms = self.live_terms(word)?;
        let length = word.chars().count();
        // A wrong digit makes another number, and not a typo.
        if terms.is_empty() && word.chars().all(char::is_alphabetic) {
            let mut meant = Vec::new();
            if (SHORTEST_MENDED..=30).contains(&length) {
                meant = vocabulary::neighbours(self.searcher, word, ALTERNATIVES)?;
            }
            if meant.is_empty() && length >= SHORTEST_COMPLETED {
                meant = vocabulary::completions(self.searcher, word, ALTERNATIVES)?;
            }
            for other in &meant {
                terms.extend(self.live_terms(other)?);
            }
            self.corrections.extend((!meant.is_empty()).then(|| (word.to_owned(), meant)));
        }
        let query =
            |(term, weight)| weighted(TermQuery::new(term, IndexRecordOption::WithFreqs), weight);
        Ok(any_of(terms.into_iter().map(query).collect()))
    }

    fn live_terms(&mut self, word: &str) -> Result<Vec<(Term, f32)>> {
        let english = stem(word);
        let mut terms = Vec::new();
        let own =
            FIELDS.texts.map(|(field, weight)| (Term::from_field_text(field, &english), weight));
        let native = LANGUAGES.map(|language| {
            (Term::from_field_text(FIELDS.native, &native_stem(word, language)), 0.5)
        });
        for (term, weight) in own.into_iter().chain(native) {
            terms.extend(vocabulary::is_live(self.searcher, &term)?.then_some((term, weight)));
        }
        self.stems.insert(english.into_owned());
        Ok(terms)
    }

    fn phrase(&mut self, words: &[String]) -> Box<dyn Query> {
        let stems: Vec<_> = words.iter().map(|word| stem(word).into_owned()).collect();
        let in_field = |(field, weight): (Field, f32)| {
            let terms: Vec<_> =
                stems.iter().map(|stem| Term::from_field_text(field, stem)).collect();
            match <[Term; 1]>::try_from(terms) {
                Ok([term]) => weighted(TermQuery::new(term, IndexRecordOption::WithFreqs), weight),
                Err(terms) => weighted(PhraseQuery::new(terms), weight),
            }
        };
        let query = any_of(FIELDS.texts.map(in_field).into());
        self.stems.extend(stems);
        query
    }
}

/// Never without a word.
struct Phrase {
    words: Vec<String>,
    is_quoted: bool,
}

fn words_of(text: &str) -> Vec<String> {
    words(text).take(MAX_WORDS).map(|(_, word)| word.into_owned()).collect()
}

/// A quotation mark that nothing closes counts as a space.
fn phrases_of(text: &str) -> Vec<Phrase> {
    let (parts, mut phrases) = (text.split(QUOTES).collect::<Vec<_>>(), Vec::<Phrase>::new());
    for (place, part) in parts.iter().enumerate() {
        let is_quoted = place % 2 == 1 && place + 1 < parts.len();
        let mut end_of_ideograph = None;
        for (number, (range, word)) in words(part).take(MAX_WORDS).enumerate() {
            let is_ideograph = word.starts_with(stands_alone);
            let goes_on =
                is_quoted && number > 0 || is_ideograph && end_of_ideograph == Some(range.start);
            end_of_ideograph = is_ideograph.then_some(range.end);
            match phrases.last_mut().filter(|_| goes_on) {
                Some(phrase) => phrase.words.push(word.into_owned()),
                None => phrases.push(Phrase { words: vec![word.into_owned()], is_quoted }),
            }
        }
    }
    phrases.truncate(MAX_WORDS);
    phrases
}

fn identified(name: &str) -> Box<dyn Query> {
    let term = Term::from_field_text(FIELDS.identifier, &match_key(name));
    Box::new(ConstScoreQuery::new(
        Box::new(TermQuery::new(term, IndexRecordOption::Basic)),
        BY_IDENTIFIER,
    ))
}

fn weighted(query: impl Query, weight: f32) -> Box<dyn Query> {
    Box::new(BoostQuery::new(Box::new(query), weight))
}

fn any_of(queries: Vec<Box<dyn Query>>) -> Box<dyn Query> {
    Box::new(BooleanQuery::union(queries))
}

/// Makes a word equally rare in every field, so that the weights alone put a title above a description.
pub(super) struct Blended<'a>(pub &'a Searcher);

impl Bm25StatisticsProvider for Blended<'_> {
    fn total_num_tokens(&self, field: Field) -> tantivy::Result<u64> {
        self.0.total_num_tokens(field)
    }

    fn total_num_docs(&self) -> tantivy::Result<u64> {
        self.0.total_num_docs()
    }

    fn doc_freq(&self, term: &Term) -> tantivy::Result<u64> {
        let stem = String::from_utf8_lossy(term.serialized_value_bytes());
        let mut fields = FIELDS.texts.iter().map(|(field, _)| Term::from_field_text(*field, &stem));
        fields
            .try_fold(self.0.doc_freq(term)?, |most, other| Ok(most.max(self.0.doc_freq(&other)?)))
    }
}
