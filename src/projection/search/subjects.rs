//! What some words find, for a SPARQL query to join.

use std::sync::Arc;

use anyhow::Result;
use tantivy::Searcher;
use tantivy::query::EnableScoring;

use super::facets::keep_least_by;
use super::matching::Matcher;
use super::meaning::Meanings;
use super::schema::column;
use super::segment::Segment;
use super::statistics::{Statistics, steady};
use super::{Request, Text};

/// The IRI of each record with its score, of which the best is 1. The best come first, and equal ones in the order of their IRIs.
pub(super) fn subjects(
    searcher: &Searcher,
    segments: &[Arc<Segment>],
    meanings: &Meanings,
    words: &str,
    most: usize,
) -> Result<Vec<(String, f32)>> {
    let request = Request { text: Text::Free(words.into()), ..Request::default() };
    let query = Matcher::new(searcher, Some(meanings)).query(&request)?;
    let statistics = Statistics::of(searcher, segments)?;
    let weight =
        query.weight(EnableScoring::enabled_from_statistics_provider(&statistics, searcher))?;
    let mut segments = Vec::new();
    for reader in searcher.segment_readers() {
        let Some(iris) = reader.fast_fields().str(column::SUBJECT)? else { continue };
        let mut hits = Vec::new();
        weight.for_each(reader, &mut |document, score| {
            let place = iris.ords().first(document).filter(|_| !reader.is_deleted(document));
            hits.extend(place.map(|place| (place, steady(score))));
        })?;
        segments.push((iris, hits));
    }
    let best = segments.iter().flat_map(|(_, hits)| hits).map(|hit| hit.1).fold(0.0, f32::max);
    for (_, hits) in &mut segments {
        // Rounding may make two scores equal, so it comes before the cut.
        hits.iter_mut().for_each(|hit| hit.1 = if best > 0.0 { hit.1 / best } else { 1.0 });
        // A segment's dictionary is in the order of the IRIs.
        keep_least_by(hits, most, |a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
    }
    let mut scores = Vec::from_iter(segments.iter().flat_map(|(_, hits)| hits).map(|hit| hit.1));
    keep_least_by(&mut scores, most, |a, b| b.total_cmp(a));
    let (lowest, mut found) = (scores.into_iter().fold(f32::INFINITY, f32::min), Vec::new());
    for (iris, mut hits) in segments {
        hits.retain(|(_, score)| *score >= lowest);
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
    found.truncate(most);
    Ok(found)
}
