//! Telling which of some old things each of some new ones continues.

use std::cmp::Reverse;
use std::hash::{BuildHasher, Hash};

use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};

/// A value that more things share tells none of them apart.
const COMMON: usize = 32;

/// What a thing holds.
#[derive(Default)]
pub(super) struct Sketch {
    /// Equal for things that hold the same.
    pub whole: u64,
    values: HashSet<u64>,
}

impl Sketch {
    /// Adds what is no sign that two things are the same one, such as a role.
    pub fn add_detail(&mut self, detail: impl Hash) {
        self.whole = self.whole.wrapping_add(FixedState::default().hash_one(detail));
    }

    pub fn add_value(&mut self, value: impl Hash) {
        self.values.insert(FixedState::default().hash_one(&value));
        self.add_detail(value);
    }
}

/// For each of `new`, the place in `old` of an equal thing, or else of the one that shares most with it.
pub(super) fn pair(old: &[Sketch], new: &[Sketch]) -> Vec<Option<usize>> {
    let mut equal = HashMap::<_, Vec<_>>::default();
    for (place, sketch) in old.iter().enumerate().rev() {
        equal.entry(sketch.whole).or_default().push(place);
    }
    let mut pairs: Vec<_> = new.iter().map(|sketch| equal.get_mut(&sketch.whole)?.pop()).collect();

    let mut free: HashSet<usize> = equal.into_values().flatten().collect();
    let mut holders = HashMap::<_, Vec<_>>::default();
    for &place in &free {
        old[place].values.iter().for_each(|value| holders.entry(value).or_default().push(place));
    }
    let mut shares = HashMap::<_, usize>::default();
    for (place, sketch) in new.iter().enumerate().filter(|(place, _)| pairs[*place].is_none()) {
        let lists = sketch.values.iter().filter_map(|value| holders.get(value));
        for &holder in lists.filter(|list| list.len() <= COMMON).flatten() {
            *shares.entry((place, holder)).or_default() += 1;
        }
    }
    let mut shares: Vec<_> = shares.into_iter().collect();
    shares.sort_by_key(|&(places, count)| (Reverse(count), places));
    for ((place, holder), _) in shares {
        if pairs[place].is_none() && free.remove(&holder) {
            pairs[place] = Some(holder);
        }
    }
    pairs
}
