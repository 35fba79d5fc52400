//! The values of the queryables, as the index holds them.

use std::collections::BTreeSet;

use anyhow::Result;
use tantivy::columnar::StrColumn;
use tantivy::{DocId, Searcher, SegmentReader};

use super::Queryable;
use super::schema::{SEPARATOR, column};

impl Queryable {
    /// The values that live records have, in order.
    pub(super) fn domain(self, searcher: &Searcher) -> Result<BTreeSet<String>> {
        let mut all = BTreeSet::new();
        for reader in searcher.segment_readers() {
            let values = Values::of(reader)?;
            let mut is_live = vec![false; values.len()];
            reader
                .doc_ids_alive()
                .flat_map(|document| values.places_of(document))
                .for_each(|place| is_live[place as usize] = true);
            values.each(self, |place, text| {
                all.extend(is_live[place as usize].then(|| text.to_owned()))
            })?;
        }
        Ok(all)
    }
}

/// The values of all queryables in one segment. They are sorted, so each property's have a range of places.
pub(super) struct Values(Option<StrColumn>);

impl Values {
    pub fn of(reader: &SegmentReader) -> Result<Self> {
        Ok(Self(reader.fast_fields().str(column::QUERYABLES)?))
    }

    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |column| column.num_terms())
    }

    pub fn places_of(&self, document: DocId) -> impl Iterator<Item = u64> {
        self.0.iter().flat_map(move |column| column.term_ords(document))
    }

    pub fn each(&self, property: Queryable, mut take: impl FnMut(u64, &str)) -> Result<()> {
        let Some(column) = &self.0 else { return Ok(()) };
        let start = format!("{}{SEPARATOR}", property.name);
        let mut terms = column.dictionary().prefix_range(&start).into_stream()?;
        while terms.advance() {
            take(terms.term_ord(), &String::from_utf8_lossy(&terms.key()[start.len()..]));
        }
        Ok(())
    }

    pub fn column(self) -> Option<StrColumn> {
        self.0
    }
}
