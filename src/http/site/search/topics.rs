//! The facet of concepts, as a tree.

use foldhash::{HashMap, HashSet};
use serde_json::{Value, json};

use super::choices::Choices;
use super::query;
use crate::projection::search::{CONCEPT, Count};

/// How many concepts each level shows. The facet's own page has the rest.
const LEVELS: [usize; 3] = [10, 6, 5];

struct Tree<'a> {
    choices: &'a Choices<'a>,
    /// The search without the filter that a choice replaces.
    search: Vec<(&'a str, &'a str)>,
    below: HashMap<&'a str, Vec<&'a Count>>,
}

/// The top concepts of the results or, once one is chosen, the way to that one and what is below it.
pub(super) fn tree(choices: &Choices<'_>, chosen: Option<&str>, counts: &[Count]) -> Vec<Value> {
    let by_iri: HashMap<_, _> = counts.iter().map(|count| (count.value.as_str(), count)).collect();
    let (mut search, mut below) = (choices.search.clone(), HashMap::<_, Vec<_>>::default());
    search.iter().rposition(|(name, _)| *name == CONCEPT).map(|last| search.remove(last));
    for count in counts {
        count.broader.iter().for_each(|above| below.entry(above.as_str()).or_default().push(count));
    }
    let tree = Tree { choices, search, below };
    let Some(&own) = chosen.and_then(|iri| by_iri.get(iri)) else {
        let mut tops: Vec<_> = counts.iter().filter(|count| count.broader.is_empty()).collect();
        // A cycle has no top.
        tops.extend(counts.first().filter(|_| tops.is_empty()));
        return tree.level(&tops, &LEVELS);
    };
    let mut node = tree.node(own, &LEVELS[..2]);
    node["with"] = query(tree.search.iter().copied()).into();
    (node["is_chosen"], node["is_open"]) = (true.into(), true.into());
    let (mut seen, mut at) = (HashSet::from_iter([&own.value]), own);
    while let Some(&above) =
        at.broader.iter().find(|iri| seen.insert(iri)).and_then(|iri| by_iri.get(&iri[..]))
    {
        let mut outer = tree.node(above, &[]);
        // Its count is that of the present results, and not of those that it leads to.
        (outer["count"], outer["is_open"], outer["below"]) =
            (Value::Null, true.into(), json!([node]));
        (node, at) = (outer, above);
    }
    vec![node]
}

impl Tree<'_> {
    fn level(&self, counts: &[&Count], sizes: &[usize]) -> Vec<Value> {
        let Some((&size, deeper)) = sizes.split_first() else { return Vec::new() };
        counts.iter().take(size).map(|count| self.node(count, deeper)).collect()
    }

    fn node(&self, count: &Count, sizes: &[usize]) -> Value {
        let below = self.below.get(count.value.as_str()).map(|below| self.level(below, sizes));
        let with = query(self.search.iter().copied().chain([(CONCEPT, count.value.as_str())]));
        let mut node = self.choices.link(CONCEPT, count);
        (node["with"], node["below"]) = (with.into(), below.into());
        node
    }
}
