//! An immutable graph over interned terms, indexed by subject and, on demand, by object.

use std::sync::OnceLock;

use super::{TermId, Terms};

/// A triple as seen from one of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    /// The triple's predicate.
    pub predicate: TermId,
    /// The node at the other end.
    pub node: TermId,
}

/// Read access to a graph. Edges are sorted and distinct, and ids belong to [`Self::terms`].
pub trait GraphView: Sync {
    /// The table of the graph's terms, which may hold unused ones too.
    fn terms(&self) -> &Terms;

    /// The predicates and objects of the triples about `subject`.
    fn outgoing(&self, subject: TermId) -> &[Edge];

    /// The predicates and subjects of the triples that point to `object`.
    fn incoming(&self, object: TermId) -> &[Edge];
}

/// A set of triples in sorted indexes, which takes eight bytes a triple and four a term.
#[derive(Debug)]
pub struct Graph<'a> {
    terms: &'a Terms,
    outgoing: Index,
    incoming: OnceLock<Index>,
}

impl<'a> Graph<'a> {
    /// Indexes `[subject, predicate, object]` triples, which may repeat.
    ///
    /// # Panics
    /// May panic if an id is not one of `terms`.
    pub fn new(terms: &'a Terms, triples: impl IntoIterator<Item = [TermId; 3]>) -> Self {
        let triples: Vec<_> = triples.into_iter().collect();
        Self::from_passes(terms, triples.iter().copied())
    }

    /// Like [`Self::new`], but goes through the triples twice instead of copying them.
    pub(crate) fn from_passes(
        terms: &'a Terms,
        triples: impl Iterator<Item = [TermId; 3]> + Clone,
    ) -> Self {
        Self { terms, outgoing: Index::new(terms.len(), triples), incoming: OnceLock::new() }
    }
}

impl GraphView for Graph<'_> {
    fn terms(&self) -> &Terms {
        self.terms
    }

    fn outgoing(&self, subject: TermId) -> &[Edge] {
        self.outgoing.edges(subject)
    }

    fn incoming(&self, object: TermId) -> &[Edge] {
        let build = || {
            let reversed = self.terms.ids().flat_map(|subject| {
                self.outgoing(subject).iter().map(move |edge| [edge.node, edge.predicate, subject])
            });
            Index::new(self.terms.len(), reversed)
        };
        self.incoming.get_or_init(build).edges(object)
    }
}

/// The run of the sorted `edges` that has `predicate`.
pub(crate) fn with_predicate(edges: &[Edge], predicate: TermId) -> &[Edge] {
    let rest = &edges[edges.partition_point(|edge| edge.predicate < predicate)..];
    &rest[..rest.partition_point(|edge| edge.predicate == predicate)]
}

#[derive(Debug)]
struct Index {
    /// For each term, where its edges start; then the number of edges.
    starts: Vec<u32>,
    edges: Vec<Edge>,
}

impl Index {
    fn new(terms: usize, triples: impl Iterator<Item = [TermId; 3]> + Clone) -> Self {
        let mut starts = vec![0_u32; terms + 1];
        triples.clone().for_each(|[from, ..]| starts[from.index()] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let filler = TermId::from_index(0);
        let mut edges = vec![Edge { predicate: filler, node: filler }; total as usize];
        // A counting sort: filling each run from its end leaves `starts` at its start.
        triples.for_each(|[from, predicate, node]| {
            starts[from.index()] -= 1;
            edges[starts[from.index()] as usize] = Edge { predicate, node };
        });

        let mut kept = 0;
        for term in 0..terms {
            let run = starts[term] as usize..starts[term + 1] as usize;
            starts[term] = kept as u32;
            edges[run.clone()].reverse();
            edges[run.clone()].sort_unstable();
            let mut previous = None;
            for position in run {
                let edge = edges[position];
                if previous.replace(edge) != Some(edge) {
                    edges[kept] = edge;
                    kept += 1;
                }
            }
        }
        starts[terms] = kept as u32;
        edges.truncate(kept);
        Self { starts, edges }
    }

    fn edges(&self, from: TermId) -> &[Edge] {
        match self.starts.get(from.index()..from.index() + 2) {
            Some(&[start, end]) => &self.edges[start as usize..end as usize],
            _ => &[],
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn indexes_agree_with_a_set(triples in prop::collection::vec([0..6_usize, 0..6, 0..6], 0..80)) {
            let mut terms = Terms::default();
            let ids: Vec<_> = (0..6).map(|n| terms.iri(&format!("urn:n:{n}"))).collect();
            let triples: Vec<_> = triples.iter().map(|triple| triple.map(|n| ids[n])).collect();
            let graph = Graph::new(&terms, triples.iter().copied());
            let set: BTreeSet<_> = triples.into_iter().collect();
            for id in ids {
                let edges = |from: usize, to: usize| {
                    let matching = set.iter().filter(|triple| triple[from] == id);
                    let edges = matching.map(|t| Edge { predicate: t[1], node: t[to] });
                    Vec::from_iter(edges.collect::<BTreeSet<_>>())
                };
                prop_assert_eq!(graph.outgoing(id), edges(0, 2));
                prop_assert_eq!(graph.incoming(id), edges(2, 0));
            }
        }
    }
}
