//! The values of all facets as numbers that hold across segments, so that counting is adding up an array.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;
use foldhash::HashMap;
use schemars::JsonSchema;
use serde::Serialize;
use tantivy::index::SegmentId;
use tantivy::{DocId, Searcher, SegmentReader};

use unicode_normalization::UnicodeNormalization;

use super::analysis::plain;
use super::schema::{SEPARATOR, column};
use super::{FINDING, Facet, Request, SOURCE};

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct Count {
    pub value: String,
    pub count: u32,
    /// Of a concept, whose value is its IRI.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub broader: Vec<String>,
}

impl Count {
    pub fn shown(&self) -> &str {
        self.label.as_ref().unwrap_or(&self.value)
    }
}

/// Puts texts in the order of the alphabet, whatever their case.
#[derive(PartialEq, Eq)]
struct Alphabetical<'a>(&'a str);

impl Ord for Alphabetical<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        letters(self.0).cmp(letters(other.0)).then(self.0.cmp(other.0))
    }
}

impl PartialOrd for Alphabetical<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

fn letters(text: &str) -> impl Iterator<Item = char> {
    let base = |letter: char| {
        if letter.is_ascii() { letter } else { letter.nfd().next().unwrap_or(letter) }
    };
    text.chars().map(move |letter| base(letter).to_ascii_lowercase())
}

#[derive(Default)]
pub(super) struct Facets {
    /// From a facet's name and a value, without case or accents, to their number.
    numbers: HashMap<String, u32>,
    segments: HashMap<SegmentId, Arc<Segment>>,
}

/// The values of each document of one segment.
#[derive(Default)]
pub(super) struct Segment {
    /// Where each document's values end.
    ends: Vec<u32>,
    /// Places in `spellings`.
    values: Vec<u32>,
    /// The number of each value, and its facet's name with the value as it is spelled here.
    spellings: Vec<(u32, Box<str>)>,
    numbers: Vec<u32>,
}

impl Segment {
    pub fn of(&self, document: DocId) -> &[u32] {
        let start = document.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.values[start as usize..self.ends[document as usize] as usize]
    }

    pub fn has_any(&self, document: DocId, wanted: &[u32]) -> bool {
        self.of(document).iter().any(|&value| wanted.contains(&self.numbers[value as usize]))
    }

    /// A zero for each value.
    pub fn tally(&self) -> Vec<u32> {
        vec![0; self.spellings.len()]
    }
}

impl Facets {
    /// Reads the segments that are new, and returns all in the searcher's order.
    pub fn follow(&mut self, searcher: &Searcher) -> Result<Vec<Arc<Segment>>> {
        let mut segments = Vec::new();
        for reader in searcher.segment_readers() {
            let known = self.segments.get(&reader.segment_id()).cloned();
            segments.push((
                reader.segment_id(),
                known.map_or_else(|| self.read(reader).map(Arc::new), Ok)?,
            ));
        }
        self.segments = segments.iter().cloned().collect();
        Ok(segments.into_iter().map(|(_, segment)| segment).collect())
    }

    fn read(&mut self, reader: &SegmentReader) -> Result<Segment> {
        let mut segment = Segment::default();
        let column = reader.fast_fields().str(column::FACETS)?;
        if let Some(column) = &column {
            let mut terms = column.dictionary().stream()?;
            while terms.advance() {
                let (spelling, next) =
                    (String::from_utf8_lossy(terms.key()), self.numbers.len() as u32);
                let number = *self.numbers.entry(plain(&spelling).into_owned()).or_insert(next);
                segment.spellings.push((number, spelling.into()));
                segment.numbers.push(number);
            }
        }
        let mut own = Vec::new();
        for document in 0..reader.max_doc() {
            own.extend(
                column
                    .iter()
                    .flat_map(|column| column.term_ords(document))
                    .map(|place| place as u32),
            );
            // A record that has a value in two spellings counts once.
            own.sort_unstable_by_key(|&place| segment.numbers[place as usize]);
            own.dedup_by_key(|place| segment.numbers[*place as usize]);
            segment.values.append(&mut own);
            segment.ends.push(segment.values.len() as u32);
        }
        Ok(segment)
    }

    /// For each condition, the numbers of which a record must have one.
    pub fn conditions(&self, filters: &[(String, String)]) -> Vec<Vec<u32>> {
        let mut conditions = BTreeMap::<_, Vec<u32>>::new();
        for (name, value) in filters {
            let is_single = Facet::named(name).is_some_and(|facet| facet.is_single);
            let number = self.numbers.get(&*plain(&format!("{name}{SEPARATOR}{value}"))).copied();
            conditions.entry((name, (!is_single).then_some(value))).or_default().extend(number);
        }
        conditions.into_values().collect()
    }
}

/// The commonest values of each facet, each in a spelling that the results have.
pub(super) fn commonest(
    tallies: &[(&Segment, Vec<u32>)],
    request: &Request,
) -> BTreeMap<String, Vec<Count>> {
    let most = tallies.iter().flat_map(|(segment, _)| &segment.numbers).max();
    let mut sums = vec![(0, ""); most.map_or(0, |&most| most as usize + 1)];
    for (segment, tally) in tallies {
        for ((number, spelling), count) in
            segment.spellings.iter().zip(tally).filter(|(_, count)| **count > 0)
        {
            let sum = &mut sums[*number as usize];
            *sum = (sum.0 + count, if sum.0 == 0 { spelling } else { sum.1.min(spelling) });
        }
    }
    let mut facets = HashMap::<&str, Vec<_>>::default();
    for (count, spelling) in sums.into_iter().filter(|(count, _)| *count > 0) {
        let (name, value) = spelling.split_once(SEPARATOR).unwrap_or_default();
        facets.entry(name).or_default().push((std::cmp::Reverse(count), Alphabetical(value)));
    }
    facets.retain(|name, _| ![SOURCE, FINDING].contains(name));
    let listed = facets.into_iter().map(|(name, mut values)| {
        let is_whole = request.whole_facet.as_deref() == Some(name);
        keep_first(&mut values, if is_whole { usize::MAX } else { request.facet_limit });
        let counts = values.into_iter().map(|(count, value)| Count {
            value: value.0.into(),
            count: count.0,
            label: None,
            broader: Vec::new(),
        });
        (name.to_owned(), counts.collect())
    });
    listed.collect()
}

/// Leaves the least `count` of `items`, in order.
pub(super) fn keep_first<T: Ord>(items: &mut Vec<T>, count: usize) {
    if count < items.len() {
        items.select_nth_unstable(count);
        items.truncate(count);
    }
    items.sort_unstable();
}
