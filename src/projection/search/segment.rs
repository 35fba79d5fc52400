//! What a search reads of every match, in plain arrays. Each value of the index's own columns would have to be unpacked.

use std::sync::Arc;

use anyhow::Result;
use foldhash::HashMap;
use tantivy::columnar::Column;
use tantivy::index::SegmentId;
use tantivy::schema::Field;
use tantivy::{DocId, Searcher, SegmentReader};

use super::facets::{Numbers, Table};
use super::lists::Lists;
use super::schema::{FIELDS, column};
use super::{Days, Sort};
use crate::value::geometry::Bbox;

/// The key of a record that lacks what is sorted by. It comes last in either direction.
pub(super) const UNSORTED: i64 = i64::MAX;

/// Those that have been read.
#[derive(Default)]
pub(super) struct Segments {
    known: HashMap<SegmentId, Arc<Segment>>,
    numbers: Numbers,
}

impl Segments {
    /// Reads the segments that are new, and returns all in the searcher's order.
    pub fn follow(&mut self, searcher: &Searcher) -> Result<Vec<Arc<Segment>>> {
        let mut segments = Vec::new();
        for reader in searcher.segment_readers() {
            let known = self.known.get(&reader.segment_id()).cloned();
            let read = || Segment::read(reader, &mut self.numbers).map(Arc::new);
            segments.push((reader.segment_id(), known.map_or_else(read, Ok)?));
        }
        self.known = segments.iter().cloned().collect();
        Ok(segments.into_iter().map(|(_, segment)| segment).collect())
    }
}

pub(super) struct Segment {
    pub facets: Table,
    pub boxes: Lists<Bbox>,
    pub periods: Lists<Days>,
    /// See [`column::ORDER`].
    pub order: Vec<u64>,
    /// See [`lengths`]. The deleted documents are included.
    pub lengths: HashMap<Field, u64>,
    by_date: Vec<i64>,
    by_change: Vec<i64>,
    by_title: Vec<i64>,
}

impl Segment {
    fn read(reader: &SegmentReader, numbers: &mut Numbers) -> Result<Self> {
        let (columns, documents) = (reader.fast_fields(), || 0..reader.max_doc());
        let latest_first = |times: Column<i64>| {
            documents().map(|it| times.first(it).map_or(UNSORTED, |time| -time)).collect()
        };
        let (order, titles) = (columns.u64(column::ORDER)?, columns.str(column::TITLE)?);
        let title = |document| titles.as_ref()?.ords().first(document).map(u64::cast_signed);
        let (edges, ends) = (columns.f64(column::BOXES)?, columns.i64(column::PERIODS)?);
        Ok(Self {
            facets: Table::read(reader, numbers)?,
            boxes: Lists::read(
                reader.max_doc(),
                |bbox: &Bbox| bbox.map(f64::to_bits),
                |document, boxes| {
                    let mut edges = edges.values_for_doc(document);
                    let next =
                        || Some([edges.next()?, edges.next()?, edges.next()?, edges.next()?]);
                    boxes.extend(std::iter::from_fn(next));
                },
            ),
            periods: Lists::read(
                reader.max_doc(),
                |days: &Days| (days.0, days.1),
                |document, periods| {
                    let mut ends = ends.values_for_doc(document);
                    periods.extend(std::iter::from_fn(|| Some(Days(ends.next()?, ends.next()?))));
                },
            ),
            order: documents().map(|it| order.first(it).unwrap_or(0)).collect(),
            lengths: lengths(reader, documents())?,
            by_date: latest_first(columns.i64(column::DATE)?),
            by_change: latest_first(columns.i64(column::MODIFIED)?),
            by_title: documents().map(|it| title(it).unwrap_or(UNSORTED)).collect(),
        })
    }

    /// The key of each document, of which the least comes first. A title's is its place in the segment's dictionary.
    pub fn keys(&self, sort: Sort) -> &[i64] {
        match sort {
            Sort::Relevance | Sort::Date => &self.by_date,
            Sort::Modified => &self.by_change,
            Sort::Title => &self.by_title,
        }
    }

    pub fn is_work(&self, document: DocId) -> bool {
        self.order[document as usize] & column::NO_WORK == 0
    }
}

/// The words of some documents, in each field whose length counts for a score.
pub(super) fn lengths(
    reader: &SegmentReader,
    documents: impl Iterator<Item = DocId> + Clone,
) -> tantivy::Result<HashMap<Field, u64>> {
    let fields = FIELDS.texts.iter().map(|(field, _)| *field).chain([FIELDS.native]);
    let length = |field| {
        let norms = reader.get_fieldnorms_reader(field)?;
        Ok((field, documents.clone().map(|it| u64::from(norms.fieldnorm(it))).sum()))
    };
    fields.map(length).collect()
}
