//! Running a search: the matches of each segment are listed, and then filtered, counted and ranked.

use std::sync::Arc;

use anyhow::Result;
use tantivy::query::{EnableScoring, Weight};
use tantivy::{DocAddress, DocId, Searcher, SegmentReader};

use super::extent::fit;
use super::facets::{self, keep_first};
use super::found::id_at;
use super::matching::Matcher;
use super::meaning::Meanings;
use super::schema::column;
use super::segment::{Segment, UNSORTED};
use super::statistics::{Statistics, steady};
use super::values::Values;
use super::{CONCEPT, Filter, Found, Highlighter, Request, Sort};
use crate::value::geometry::Bbox;

/// A match. The least comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Hit {
    key: i64,
    order: u64,
    document: DocId,
}

impl Hit {
    const LAST: Self = Self { key: UNSORTED, order: u64::MAX, document: DocId::MAX };
}

/// `segments` has one for each of the searcher's.
pub(super) fn find(
    searcher: &Searcher,
    segments: &[Arc<Segment>],
    request: &Request,
    meanings: &Meanings,
) -> Result<Found> {
    let mut matcher = Matcher::new(searcher, (!request.is_literal).then_some(meanings));
    let query = matcher.query(request)?;
    let has_words = !matcher.stems.is_empty();
    let sort = if request.sort == Sort::Relevance && !has_words && request.bbox.is_none() {
        Sort::Date
    } else {
        request.sort
    };
    let is_scored = sort == Sort::Relevance && has_words;
    let statistics = is_scored.then(|| Statistics::of(searcher, segments)).transpose()?;
    let weight = query.weight(match &statistics {
        Some(statistics) => EnableScoring::enabled_from_statistics_provider(statistics, searcher),
        None => EnableScoring::disabled_from_searcher(searcher),
    })?;

    let filter = request.tree();
    let (mut matches, mut best, mut tallies) = (Vec::new(), Vec::new(), Vec::new());
    for ((reader, segment), number) in searcher.segment_readers().iter().zip(segments).zip(0..) {
        let pass = Pass { reader, segment, request, sort };
        let (documents, scores) = pass.matches(&*weight, is_scored, &filter)?;
        let hits = pass.best(&documents, &scores)?;
        // A text's number holds in its own segment alone.
        for (hit, text) in hits.iter().zip(pass.texts(&hits)?) {
            let key = if text.is_some() { 0 } else { hit.key };
            best.push((key, text, hit.order, DocAddress::new(number, hit.document)));
        }
        if request.facet_limit > 0 || request.whole_facet.is_some() {
            tallies.push((&segment.facets, segment.facets.tally(&documents)));
        }
        matches.push((Arc::clone(segment), documents));
    }
    best.sort_unstable_by(|a, b| {
        let by_title = if request.reversed { b.1.cmp(&a.1) } else { a.1.cmp(&b.1) };
        a.0.cmp(&b.0).then(by_title).then(a.2.cmp(&b.2))
    });
    let page = best.into_iter().skip(request.offset).take(request.limit);
    let addresses: Vec<_> = page.map(|(.., address)| address).collect();
    let (mut facets, thesauri) = (facets::commonest(&tallies, request), &meanings.thesauri);
    for count in facets.get_mut(CONCEPT).into_iter().flatten() {
        if let Some(id) = thesauri.find(&count.value) {
            let iri = |&above| thesauri.concept(above).iri.clone();
            count.label = Some(thesauri.concept(id).name().into());
            count.broader = thesauri.broader(id).iter().map(iri).collect();
        }
    }
    Ok(Found {
        total: matches.iter().map(|(_, documents)| documents.len()).sum(),
        ids: addresses.iter().map(|address| id_at(searcher, *address)).collect::<Result<_>>()?,
        addresses,
        searcher: searcher.clone(),
        facets,
        matches,
        whole_map: Arc::default(),
        is_of_drafts: false,
        expansions: matcher.expansions,
        thesauri: Arc::clone(thesauri),
        highlighter: Highlighter(matcher.stems),
        corrections: matcher.corrections,
    })
}

/// One search of one segment.
#[derive(Clone, Copy)]
struct Pass<'a> {
    reader: &'a SegmentReader,
    segment: &'a Segment,
    request: &'a Request,
    sort: Sort,
}

impl Pass<'_> {
    /// The live documents that match and pass, in order, and their scores if `is_scored`.
    fn matches(
        self,
        weight: &dyn Weight,
        is_scored: bool,
        filter: &Filter,
    ) -> Result<(Vec<DocId>, Vec<f32>)> {
        let check = filter.compile(self.reader, self.segment)?;
        let is_filtered = !matches!(filter, Filter::All(all) if all.is_empty());
        let passes = |&it: &DocId| !self.reader.is_deleted(it) && (!is_filtered || check(it));
        let (mut documents, mut scores) = (Vec::new(), Vec::new());
        if is_scored {
            weight.for_each(self.reader, &mut |document, score| {
                if passes(&document) {
                    documents.push(document);
                    scores.push(steady(score));
                }
            })?;
        } else {
            weight.for_each_no_score(self.reader, &mut |block| {
                documents.extend(block.iter().copied().filter(passes));
            })?;
        }
        Ok((documents, scores))
    }

    /// Those that may be on the page or before it, in order.
    fn best(self, documents: &[DocId], scores: &[f32]) -> Result<Vec<Hit>> {
        let Self { reader, segment, request, sort } = self;
        if let Some(property) = request.order {
            let (values, mut own) = (Values::of(reader)?, None);
            values.each(property, |place, _| own.get_or_insert(place..place).end = place + 1)?;
            let own = own.unwrap_or_default();
            return Ok(self.least(documents, |_, document| {
                let first = values.places_of(document).find(|place| own.contains(place));
                first.map_or(UNSORTED, u64::cast_signed)
            }));
        } else if sort != Sort::Relevance {
            let keys = segment.keys(sort);
            return Ok(self.least(documents, |_, document| keys[document as usize]));
        }
        let best_fit = request.bbox.map(|asked| {
            let fits = move |boxes: &[Bbox]| {
                boxes.iter().map(|&own| fit(own, asked)).fold(f32::EPSILON, f32::max)
            };
            segment.boxes.judged(fits)
        });
        Ok(self.least(documents, |place, document| {
            let fit = best_fit.as_ref().map_or(1.0, |best_fit| best_fit(document));
            -i64::from((scores.get(place).unwrap_or(&1.0) * fit).to_bits())
        }))
    }

    /// `key` is given the place of each of `documents`, and the document.
    fn least(self, documents: &[DocId], key: impl Fn(usize, DocId) -> i64) -> Vec<Hit> {
        let wanted = self.request.offset.saturating_add(self.request.limit);
        let (mut hits, mut worst) = (Vec::new(), Hit::LAST);
        for (place, &document) in documents.iter().enumerate().take_while(|_| wanted > 0) {
            let key = key(place, document);
            let key = if self.request.reversed && key != UNSORTED { -key } else { key };
            let hit = Hit { key, order: self.segment.order[document as usize], document };
            if hit < worst {
                hits.push(hit);
                if hits.len() > wanted.saturating_mul(2) {
                    keep_first(&mut hits, wanted);
                    worst = hits[wanted - 1];
                }
            }
        }
        keep_first(&mut hits, wanted);
        hits
    }

    /// The text that each of `hits` is sorted by, if any.
    fn texts(self, hits: &[Hit]) -> Result<Vec<Option<Vec<u8>>>> {
        let column = match (self.request.order, self.sort) {
            (Some(_), _) => Values::of(self.reader)?.column(),
            (None, Sort::Title) => self.reader.fast_fields().str(column::TITLE)?,
            _ => None,
        };
        let mut texts = Vec::new();
        if let Some(column) = column {
            let keys = hits.iter().map(|hit| hit.key).filter(|&key| key != UNSORTED);
            let mut places: Vec<_> = keys.map(i64::unsigned_abs).collect();
            // The dictionary is read much faster in order.
            places.sort_unstable();
            column
                .dictionary()
                .sorted_ords_to_term_cb(&places, |it| texts.push(Some(it.into())))?;
            if self.request.reversed {
                texts.reverse();
            }
        }
        texts.resize(hits.len(), None);
        Ok(texts)
    }
}
