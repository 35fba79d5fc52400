//! Running a search: one pass over the matches filters, counts and ranks them.

use std::sync::Arc;

use anyhow::Result;
use tantivy::query::{EnableScoring, Weight};
use tantivy::{DocAddress, DocId, Searcher, SegmentReader};

use super::extent::fit;
use super::facets::keep_first;
use super::facets::{self, Segment};
use super::found::id_at;
use super::matching::Matcher;
use super::meaning::Meanings;
use super::schema::column;
use super::terms::Blended;
use super::values::Values;
use super::{CONCEPT, Days, Filter, Found, Highlighter, Request, Sort};
use crate::value::geometry::Bbox;

/// A match. The least comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Hit {
    key: i64,
    order: u64,
    document: DocId,
}

/// `segments` holds the facets of each of the searcher's, and `conditions` the filters on them.
pub(super) fn find(
    searcher: &Searcher,
    segments: &[Arc<Segment>],
    conditions: &[Vec<u32>],
    request: &Request,
    meanings: &Meanings,
) -> Result<Found> {
    let mut matcher = Matcher::new(searcher, (!request.is_literal).then_some(meanings));
    let statistics = Blended(searcher);
    let query = matcher.query(request)?;
    let has_words = !matcher.stems.is_empty();
    let sort = if request.sort == Sort::Relevance && !has_words && request.bbox.is_none() {
        Sort::Date
    } else {
        request.sort
    };
    let weight = query.weight(match sort {
        Sort::Relevance => EnableScoring::enabled_from_statistics_provider(&statistics, searcher),
        _ => EnableScoring::disabled_from_searcher(searcher),
    })?;

    let filter = request.tree(conditions);
    let wanted = request.offset.saturating_add(request.limit);
    let (mut total, mut best, mut tallies) = (0, Vec::new(), Vec::new());
    let mut extents = Extents::default();
    for ((reader, segment), number) in searcher.segment_readers().iter().zip(segments).zip(0..) {
        let pass = Pass { reader, segment, filter: &filter, request, sort, has_words };
        let Matches { count, mut hits, tally } = pass.run(&*weight, wanted, &mut extents)?;
        total += count;
        tallies.push((&**segment, tally));
        keep_first(&mut hits, wanted);
        for hit in hits {
            // A text's number holds in its own segment alone.
            let title = pass.title(&hit)?;
            let key = if title.is_some() { 0 } else { hit.key };
            best.push((key, title, hit.order, DocAddress::new(number, hit.document)));
        }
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
        total,
        ids: addresses.iter().map(|address| id_at(searcher, *address)).collect::<Result<_>>()?,
        addresses,
        searcher: searcher.clone(),
        facets,
        places: extents.places,
        periods: extents.periods,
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
    filter: &'a Filter,
    request: &'a Request,
    sort: Sort,
    has_words: bool,
}

struct Matches {
    count: usize,
    /// At least the best that were wanted.
    hits: Vec<Hit>,
    /// How many have each value of the facets.
    tally: Vec<u32>,
}

/// The places and the periods of the matches, each with the number of its match.
#[derive(Default)]
struct Extents {
    matches: u32,
    places: Vec<(u32, Bbox)>,
    periods: Vec<(u32, Days)>,
}

impl Pass<'_> {
    fn run(&self, weight: &dyn Weight, wanted: usize, extents: &mut Extents) -> Result<Matches> {
        let (Self { reader, segment, request, sort, .. }, columns) =
            (*self, self.reader.fast_fields());
        let passes = self.filter.compile(reader, segment)?;
        let (values, mut sorted) = (request.order.map(|_| Values::of(reader)).transpose()?, None);
        if let Some((values, property)) = values.as_ref().zip(request.order) {
            values.each(property, |place, _| sorted.get_or_insert(place..place).end = place + 1)?;
        }
        let (order, titles) = (columns.u64(column::ORDER)?, columns.str(column::TITLE)?);
        let dates =
            columns.i64(if sort == Sort::Modified { column::MODIFIED } else { column::DATE })?;
        let (mut hits, mut tally) = (Vec::new(), segment.tally());
        let (mut count, mut worst) = (0, i64::MAX);
        let counts_facets = request.facet_limit > 0 || request.whole_facet.is_some();
        let boxes = columns.f64(column::BOXES)?;
        let periods = request.lists_periods.then(|| columns.i64(column::PERIODS)).transpose()?;
        let boxes_of = |document| {
            let mut edges = boxes.values_for_doc(document);
            std::iter::from_fn(move || {
                Some([edges.next()?, edges.next()?, edges.next()?, edges.next()?])
            })
        };
        let best_fit = |document, asked| {
            boxes_of(document).map(|own| fit(own, asked)).fold(f32::EPSILON, f32::max)
        };
        let mut take = |document, score: f32| {
            if reader.is_deleted(document) || !passes(document) {
                return;
            }
            count += 1;
            extents.matches += 1;
            if request.lists_places {
                extents.places.extend(boxes_of(document).map(|own| (extents.matches, own)));
            }
            if let Some(periods) = &periods {
                let mut ends = periods.values_for_doc(document);
                let own = std::iter::from_fn(|| Some(Days(ends.next()?, ends.next()?)));
                extents.periods.extend(own.map(|own| (extents.matches, own)));
            }
            if counts_facets {
                segment.of(document).iter().for_each(|&value| tally[value as usize] += 1);
            }
            let key = match sort {
                _ if let Some(values) = &values => {
                    let is_sorted =
                        |place: &u64| sorted.as_ref().is_some_and(|range| range.contains(place));
                    values.places_of(document).find(is_sorted).map(u64::cast_signed)
                }
                Sort::Relevance => {
                    let score = if self.has_words { score } else { 1.0 };
                    let fit = request.bbox.map_or(1.0, |asked| best_fit(document, asked));
                    Some(-i64::from((score * fit).to_bits()))
                }
                Sort::Date | Sort::Modified => dates.first(document).map(|date| -date),
                Sort::Title => titles
                    .as_ref()
                    .and_then(|titles| titles.ords().first(document))
                    .map(u64::cast_signed),
            };
            let key = key.map_or(i64::MAX, |key| if request.reversed { -key } else { key });
            if key <= worst {
                hits.push(Hit { key, order: order.first(document).unwrap_or(0), document });
            }
            if hits.len() > wanted.saturating_mul(2).max(256) {
                keep_first(&mut hits, wanted);
                worst = hits.last().map_or(i64::MIN, |last| last.key);
            }
        };
        match sort {
            Sort::Relevance => weight.for_each(reader, &mut take)?,
            _ => weight.for_each_no_score(reader, &mut |block| {
                block.iter().for_each(|&document| take(document, 0.0))
            })?,
        }
        Ok(Matches { count, hits, tally })
    }

    fn title(&self, hit: &Hit) -> Result<Option<String>> {
        if self.request.order.is_some() && hit.key != i64::MAX {
            return Values::of(self.reader)?.text(hit.key.unsigned_abs()).map(Some);
        } else if self.sort != Sort::Title || hit.key == i64::MAX {
            return Ok(None);
        }
        let mut title = String::new();
        if let Some(titles) = self.reader.fast_fields().str(column::TITLE)? {
            titles.ord_to_str(hit.key.unsigned_abs(), &mut title)?;
        }
        Ok(Some(title))
    }
}
