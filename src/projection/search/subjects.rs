//! All that some words find, for a SPARQL query to join.

use anyhow::Result;
use tantivy::Searcher;
use tantivy::query::EnableScoring;

use super::matching::Matcher;
use super::meaning::Meanings;
use super::schema::column;
use super::terms::Blended;
use super::{Request, Text};

/// The IRI of each record with its score, of which the best is 1. The best come first.
pub(super) fn subjects(
    searcher: &Searcher,
    meanings: &Meanings,
    words: &str,
) -> Result<Vec<(String, f32)>> {
    let request = Request { text: Text::Free(words.into()), ..Request::default() };
    let (query, statistics) =
        (Matcher::new(searcher, Some(meanings)).query(&request)?, Blended(searcher));
    let weight =
        query.weight(EnableScoring::enabled_from_statistics_provider(&statistics, searcher))?;
    let mut found = Vec::new();
    for reader in searcher.segment_readers() {
        let Some(iris) = reader.fast_fields().str(column::SUBJECT)? else { continue };
        let mut hits = Vec::new();
        weight.for_each(reader, &mut |document, score| {
            let place = iris.ords().first(document).filter(|_| !reader.is_deleted(document));
            hits.extend(place.map(|place| (place, score)));
        })?;
        // The dictionary is read much faster in order.
        hits.sort_unstable_by_key(|(place, _)| *place);
        let (places, scores): (Vec<_>, Vec<_>) = hits.into_iter().unzip();
        let mut scores = scores.into_iter();
        iris.dictionary().sorted_ords_to_term_cb(&places, |iri| {
            found.extend(
                scores.next().map(|score| (String::from_utf8_lossy(iri).into_owned(), score)),
            );
        })?;
    }
    found.sort_by(|a, b| b.1.total_cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
    let best = found.first().map_or(0.0, |(_, score)| *score);
    found.iter_mut().for_each(|(_, score)| *score = if best > 0.0 { *score / best } else { 1.0 });
    Ok(found)
}
