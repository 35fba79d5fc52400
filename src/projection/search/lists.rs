//! A list of values for each document of a segment.
//!
//! Many records have the same places, and those of a series the same keywords too. Each list is therefore kept, tested
//! and counted once.

use std::cell::Cell;
use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use tantivy::DocId;

pub(super) struct Lists<T> {
    /// The number of each document's list.
    numbers: Vec<u32>,
    /// Where each list starts in `items`, and where the last one ends.
    bounds: Vec<u32>,
    items: Vec<T>,
}

impl<T: PartialEq> Lists<T> {
    /// `fill` adds the items of one document to an empty list. Items that are equal have the same `key`.
    pub fn read<K: Hash>(
        documents: DocId,
        key: impl Fn(&T) -> K,
        mut fill: impl FnMut(DocId, &mut Vec<T>),
    ) -> Self {
        let mut lists = Self { numbers: Vec::new(), bounds: vec![0], items: Vec::new() };
        let (mut known, state, mut own) = (HashTable::new(), RandomState::default(), Vec::new());
        let hash = |list: &[T]| {
            let mut hasher = state.build_hasher();
            list.iter().for_each(|item| key(item).hash(&mut hasher));
            hasher.finish()
        };
        for document in 0..documents {
            fill(document, &mut own);
            let entry =
                known.entry(hash(&own), |&it| lists.get(it) == own, |&it| hash(lists.get(it)));
            let number = *entry.or_insert(lists.len() as u32).get();
            if number as usize == lists.len() {
                lists.items.append(&mut own);
                lists.bounds.push(lists.items.len() as u32);
            }
            lists.numbers.push(number);
            own.clear();
        }
        lists.items.shrink_to_fit();
        lists
    }
}

impl<T> Lists<T> {
    /// How many different lists there are.
    fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    fn get(&self, number: u32) -> &[T] {
        let bound = |number: u32| self.bounds[number as usize] as usize;
        &self.items[bound(number)..bound(number + 1)]
    }

    /// The lists that `documents` have, each with how many have it.
    pub fn counted(
        &self,
        documents: impl IntoIterator<Item = DocId>,
    ) -> impl Iterator<Item = (&[T], u32)> {
        let mut counts = vec![0; self.len()];
        documents.into_iter().for_each(|it| counts[self.numbers[it as usize] as usize] += 1);
        let had = counts.into_iter().zip(0..).filter(|(count, _)| *count > 0);
        had.map(|(count, number)| (self.get(number), count))
    }

    /// What `judge` makes of a document's list.
    pub fn judged<V: Copy>(&self, judge: impl Fn(&[T]) -> V) -> impl Fn(DocId) -> V {
        let verdicts = vec![Cell::new(None); self.len()];
        move |document| {
            let number = self.numbers[document as usize];
            let known = &verdicts[number as usize];
            let verdict = known.get().unwrap_or_else(|| judge(self.get(number)));
            known.set(Some(verdict));
            verdict
        }
    }
}
