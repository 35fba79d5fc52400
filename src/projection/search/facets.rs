//! The values of all facets as numbers that hold across segments, so that counting is adding up an array.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use anyhow::Result;
use foldhash::HashMap;
use schemars::JsonSchema;
use serde::Serialize;
use tantivy::{DocId, SegmentReader};

use unicode_normalization::UnicodeNormalization;

use super::Request;
use super::analysis::plain;
use super::lists::Lists;
use super::schema::{SEPARATOR, column};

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

/// From a facet's name and a value, without case or accents, to their number.
#[derive(Default)]
pub(super) struct Numbers(HashMap<String, u32>);

/// The values of each document of one segment.
pub(super) struct Table {
    /// Places in `spellings`.
    values: Lists<u32>,
    /// The name of each value's facet, with the value as it is spelled here.
    spellings: Vec<Box<str>>,
    /// The number of each of those.
    numbers: Vec<u32>,
    /// How many documents have each, the deleted ones included.
    totals: Vec<u32>,
    documents: u32,
}

impl Table {
    /// How many of `documents`, which are in order, have each value.
    pub fn tally(&self, documents: &[DocId]) -> Vec<u32> {
        if 2 * documents.len() <= self.documents as usize {
            return self.sum(self.values.counted(documents.iter().copied()));
        }
        // The others are fewer.
        let mut rest = documents.iter().peekable();
        let others = (0..self.documents).filter(|document| rest.next_if_eq(&document).is_none());
        let others = self.sum(self.values.counted(others));
        self.totals.iter().zip(others).map(|(total, others)| total - others).collect()
    }

    fn sum<'a>(&self, lists: impl Iterator<Item = (&'a [u32], u32)>) -> Vec<u32> {
        let mut tally = vec![0; self.spellings.len()];
        lists.for_each(|(list, count)| list.iter().for_each(|&it| tally[it as usize] += count));
        tally
    }

    pub fn read(reader: &SegmentReader, Numbers(known): &mut Numbers) -> Result<Self> {
        let (mut spellings, mut numbers) = (Vec::new(), Vec::new());
        let column = reader.fast_fields().str(column::FACETS)?;
        if let Some(column) = &column {
            let mut terms = column.dictionary().stream()?;
            while terms.advance() {
                let (spelling, next) = (String::from_utf8_lossy(terms.key()), known.len() as u32);
                numbers.push(*known.entry(plain(&spelling).into_owned()).or_insert(next));
                spellings.push(spelling.into());
            }
        }
        let mut totals = vec![0; spellings.len()];
        let values = Lists::read(
            reader.max_doc(),
            |&place: &u32| place,
            |document, own| {
                let places = column.iter().flat_map(|column| column.term_ords(document));
                own.extend(places.map(|place| place as u32));
                // A record that has a value in two spellings counts once.
                own.sort_unstable_by_key(|&place| numbers[place as usize]);
                own.dedup_by_key(|place| numbers[*place as usize]);
                own.iter().for_each(|&place| totals[place as usize] += 1);
            },
        );
        Ok(Self { values, spellings, numbers, totals, documents: reader.max_doc() })
    }
}

/// The commonest values of each facet, each in a spelling that the results have.
pub(super) fn commonest(
    tallies: &[(&Table, Vec<u32>)],
    request: &Request,
) -> BTreeMap<String, Vec<Count>> {
    let most = tallies.iter().flat_map(|(table, _)| &table.numbers).max();
    let mut sums = vec![(0, ""); most.map_or(0, |&most| most as usize + 1)];
    for (table, tally) in tallies {
        let all = table.numbers.iter().zip(&table.spellings).zip(tally);
        for ((number, spelling), count) in all.filter(|(_, count)| **count > 0) {
            let sum = &mut sums[*number as usize];
            *sum = (sum.0 + count, if sum.0 == 0 { spelling } else { sum.1.min(spelling) });
        }
    }
    let mut facets = HashMap::<&str, Vec<_>>::default();
    for (count, spelling) in sums.into_iter().filter(|(count, _)| *count > 0) {
        let (name, value) = spelling.split_once(SEPARATOR).unwrap_or_default();
        facets.entry(name).or_default().push((std::cmp::Reverse(count), Alphabetical(value)));
    }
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
    keep_least_by(items, count, T::cmp);
    items.sort_unstable();
}

/// Leaves the least `count` of `items`, in any order.
pub(super) fn keep_least_by<T>(
    items: &mut Vec<T>,
    count: usize,
    order: impl FnMut(&T, &T) -> Ordering,
) {
    if count < items.len() {
        items.select_nth_unstable_by(count, order);
        items.truncate(count);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_tally_counts_the_values_of_the_matches(
            all in prop::collection::vec((prop::collection::btree_set(0..4_u32, 0..4), any::<bool>()), 0..30)
        ) {
            let holders = |value, counts: fn(bool) -> bool| {
                all.iter().filter(|(own, is_match)| own.contains(&value) && counts(*is_match)).count() as u32
            };
            let documents = all.len() as u32;
            let table = Table {
                values: Lists::read(documents, |&value| value, |it, own| own.extend(&all[it as usize].0)),
                spellings: vec![Box::default(); 4],
                numbers: Vec::new(),
                totals: (0..4).map(|value| holders(value, |_| true)).collect(),
                documents,
            };
            let matches: Vec<_> = (0..documents).filter(|&it| all[it as usize].1).collect();
            let expected: Vec<_> = (0..4).map(|value| holders(value, |is_match| is_match)).collect();
            prop_assert_eq!(table.tally(&matches), expected);
        }
    }
}
