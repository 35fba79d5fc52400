//! What scores are worked out from.
//!
//! tantivy's own figures count replaced documents until a merge. Two servers would then rank the same records
//! differently, and pages taken from both would skip some and repeat others.

use std::cell::RefCell;
use std::sync::Arc;

use foldhash::HashMap;
use tantivy::query::Bm25StatisticsProvider;
use tantivy::schema::{Field, IndexRecordOption};
use tantivy::{Searcher, Term};

use super::schema::FIELDS;
use super::segment::{Segment, lengths};

/// The order in which a score's parts are added depends on the segment, and changes these last bits of it.
const UNSTEADY_BITS: u32 = 10;

/// `score` as any index of the same records gives it.
pub(super) fn steady(score: f32) -> f32 {
    f32::from_bits(score.to_bits() >> UNSTEADY_BITS << UNSTEADY_BITS)
}

/// How many live documents have `term`.
pub(super) fn holders(searcher: &Searcher, term: &Term) -> tantivy::Result<u32> {
    let mut count = 0;
    for reader in searcher.segment_readers() {
        let index = reader.inverted_index(term.field())?;
        count += match reader.alive_bitset() {
            None => index.doc_freq(term)?,
            Some(alive) => index
                .read_postings(term, IndexRecordOption::Basic)?
                .map_or(0, |postings| postings.doc_freq_given_deletes(alive)),
        };
    }
    Ok(count)
}

/// Of the live documents, for one search.
pub(super) struct Statistics<'a> {
    searcher: &'a Searcher,
    lengths: HashMap<Field, u64>,
    holders: RefCell<HashMap<Term, u32>>,
}

impl<'a> Statistics<'a> {
    /// `segments` has one for each of the searcher's.
    pub fn of(searcher: &'a Searcher, segments: &[Arc<Segment>]) -> tantivy::Result<Self> {
        let mut live = HashMap::default();
        for (reader, segment) in searcher.segment_readers().iter().zip(segments) {
            let deleted = (0..reader.max_doc()).filter(|&it| reader.is_deleted(it));
            let deleted = Vec::from_iter(deleted.take(reader.num_deleted_docs() as usize));
            for (field, length) in lengths(reader, deleted.into_iter())? {
                *live.entry(field).or_default() += segment.lengths[&field] - length;
            }
        }
        Ok(Self { searcher, lengths: live, holders: RefCell::default() })
    }

    fn holders(&self, term: Term) -> tantivy::Result<u32> {
        let known = self.holders.borrow().get(&term).copied();
        let count = known.map_or_else(|| holders(self.searcher, &term), Ok)?;
        self.holders.borrow_mut().insert(term, count);
        Ok(count)
    }
}

impl Bm25StatisticsProvider for Statistics<'_> {
    /// A term of any other field has a fixed score.
    fn total_num_tokens(&self, field: Field) -> tantivy::Result<u64> {
        Ok(self.lengths.get(&field).copied().unwrap_or(1))
    }

    fn total_num_docs(&self) -> tantivy::Result<u64> {
        Ok(self.searcher.num_docs())
    }

    /// Makes a word equally rare in every field, so that the weights alone put a title above a description.
    fn doc_freq(&self, term: &Term) -> tantivy::Result<u64> {
        let stem = String::from_utf8_lossy(term.serialized_value_bytes());
        let mut most = self.holders(term.clone())?;
        for (field, _) in FIELDS.texts {
            most = most.max(self.holders(Term::from_field_text(field, &stem))?);
        }
        Ok(most.into())
    }
}
