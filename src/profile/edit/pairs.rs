//! Which old value of a field each new one continues.

use std::collections::BTreeSet;

use foldhash::HashMap;
use serde_json::{Map, Value};

use super::WAS;
use super::term::list;
use crate::value::name;

/// For each new value, the place of the old one that it continues.
///
/// The name of a party continues only another spelling of itself, or it would take over an address and an ORCID.
pub(super) fn pair_up(old: &[Value], new: &[Value], are_parties: bool) -> Vec<Option<usize>> {
    let is_same_party = |place: usize, new: &Value| {
        let new = new.as_str().or(new["@value"].as_str()).unwrap_or_default();
        name::is_same_party(old[place].as_str().unwrap_or_default(), new)
    };
    let mut free: BTreeSet<_> = (0..old.len()).collect();

    let named = |new: &Value| {
        let place = usize::try_from(new[WAS].as_u64()?).ok().filter(|place| *place < old.len())?;
        ((!are_parties || is_same_party(place, new)) && free.remove(&place)).then_some(place)
    };
    let mut pairs: Vec<_> = new.iter().map(named).collect();

    let mut places = HashMap::<_, Vec<usize>>::default();
    free.iter().rev().for_each(|&place| places.entry(&old[place]).or_default().push(place));
    for (pair, value) in pairs.iter_mut().zip(new).filter(|(pair, _)| pair.is_none()) {
        *pair = places.get_mut(value).and_then(Vec::pop).filter(|place| free.remove(place));
    }

    let resembles = |place: usize, new: &Value| match (&old[place], new) {
        (Value::Object(old), Value::Object(new)) => shares_half(old, new),
        _ if are_parties => is_same_party(place, new),
        (old, _) => old.is_string(),
    };
    for (pair, value) in pairs.iter_mut().zip(new) {
        if pair.is_none() && value.get(WAS).is_none() {
            let place = free.iter().copied().find(|&place| resembles(place, value));
            *pair = place.filter(|place| free.remove(place));
        }
    }
    pairs
}

fn shares_half(old: &Map<String, Value>, new: &Map<String, Value>) -> bool {
    let kept = old.iter().filter(|(key, values)| new.get(*key).map(list) == Some(list(values)));
    2 * kept.count() >= old.len()
}
