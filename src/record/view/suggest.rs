//! Keywords that the catalogue suggests, from how often words stand in a record's title and description.

use std::sync::LazyLock;

use foldhash::{HashMap, HashSet};

use crate::rdf::vocab::iri;
use crate::record::Facts;

const MOST: usize = 5;
/// A word of the title counts this many times, and a suggestion needs this many.
const TITLE_WEIGHT: usize = 2;
const LEAST_WEIGHT: usize = 3;

/// Words that say nothing of the subject, in the languages of most records.
static EMPTY_WORDS: LazyLock<HashSet<&str>> = LazyLock::new(|| {
    let common = ["en", "de", "es", "fr", "it", "nl", "pt"]
        .into_iter()
        .filter_map(stop_words::lookup)
        .flatten()
        .copied();
    let ours = "data dataset datasets file files http https based using used also include includes including available \
                contains provided provides information within different";
    common.chain(ours.split_whitespace()).collect()
});

/// The most frequent words that are in none of the author's keywords.
pub(super) fn keywords(record: Facts<'_>) -> Vec<String> {
    let words = |text: &str| -> Vec<String> {
        let plain =
            text.split_whitespace().filter(|word| !word.contains("://") && !word.contains('@'));
        let words = plain.flat_map(|word| word.split(|c: char| !c.is_alphanumeric()));
        words
            .filter(|word| word.chars().count() > 3 && word.chars().all(char::is_alphabetic))
            .map(str::to_lowercase)
            .collect()
    };
    let mut weights = HashMap::<String, usize>::default();
    for (property, weight) in [(iri!(dct:title), TITLE_WEIGHT), (iri!(dct:description), 1)] {
        for word in record
            .values(property)
            .into_iter()
            .filter(|text| text.is_literal())
            .flat_map(|text| words(text.lexical()))
        {
            *weights.entry(word).or_default() += weight;
        }
    }
    let given: HashSet<_> = record.texts(iri!(dcat:keyword)).flat_map(words).collect();
    let is_telling = |word: &String| !EMPTY_WORDS.contains(word.as_str()) && !given.contains(word);
    let mut ranked: Vec<_> = weights
        .into_iter()
        .filter(|(word, weight)| *weight >= LEAST_WEIGHT && is_telling(word))
        .collect();
    ranked.sort_by(|a, b| (b.1, &a.0).cmp(&(a.1, &b.0)));
    ranked.into_iter().take(MOST).map(|(word, _)| word).collect()
}
