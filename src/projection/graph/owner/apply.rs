//! Writes changed graphs to the store, keeping the default graph the union of the named ones.
//!
//! Every write holds whole graphs and their part of the default graph. So neither a reader nor a crash
//! meets half a record, and an interrupted catch-up can simply be repeated.

use std::num::NonZero;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use anyhow::{Result, ensure};
use foldhash::HashSet;
use oxigraph::store::{Store, Transaction};
use oxrdf::vocab::xsd;
use oxrdf::{GraphName, GraphNameRef, NamedNode, Quad, Term, Triple};
use siphasher::sip128::SipHasher24;

use crate::projection::graph::{Content, Feed};

/// The quads that are worth a bulk load, which costs a file for each of the store's indexes.
const TRANSACTION_QUADS: usize = 10_000;
/// The quads that one thread sorts into files.
const BULK_QUADS: usize = 250_000;
/// Files that arrive together are merged once. Had each arrived alone, RocksDB would rewrite the earlier ones again and again.
const BATCHES_PER_COMMIT: usize = 256;
const MAX_THREADS: usize = 4;

pub(super) fn changes(
    store: &Store,
    feed: &dyn Feed,
    mut graphs: Vec<NamedNode>,
    stop: &AtomicBool,
) -> Result<()> {
    graphs.sort_unstable();
    graphs.dedup();
    let (mut known, mut new) = (Vec::new(), Vec::new());
    for graph in graphs {
        if store.contains_named_graph(&graph)? { &mut known } else { &mut new }.push(graph);
    }
    let content = |graph: &NamedNode| {
        ensure!(!stop.load(Ordering::Relaxed), "the catch-up was interrupted");
        feed.content(graph)
    };
    replace(store, feed, &known, &content)?;
    add(store, new, &content)
}

type Contents<'a> = &'a dyn Fn(&NamedNode) -> Result<Content>;

/// Writes the difference between what the store has of `graphs`, which are in order, and their content.
fn replace(
    store: &Store,
    feed: &dyn Feed,
    mut graphs: &[NamedNode],
    content: Contents,
) -> Result<()> {
    while !graphs.is_empty() {
        let mut batch = Batch {
            transaction: store.start_transaction()?,
            feed,
            removed: HashSet::default(),
            written: 0,
        };
        while batch.written < TRANSACTION_QUADS
            && let Some(graph) = graphs.split_off_first()
        {
            let Content { triples, parts } = content(graph)?;
            let old = store.quads_for_pattern(None, None, None, Some(graph.into()));
            let old: Vec<_> = old.map(|quad| quad.map(Triple::from)).collect::<Result<_, _>>()?;
            batch.replace_own(graph, &old, triples)?;
            for (shared, part) in &parts {
                batch.replace_part(graph, shared, &old, part, graphs)?;
            }
        }
        batch.commit()?;
    }
    Ok(())
}

/// One transaction's changes to records that the store has.
struct Batch<'a> {
    transaction: Transaction<'a>,
    feed: &'a dyn Feed,
    /// They leave the default graph unless a named one still holds them.
    removed: HashSet<Triple>,
    written: usize,
}

impl Batch<'_> {
    fn replace_own(&mut self, graph: &NamedNode, old: &[Triple], new: Vec<Triple>) -> Result<()> {
        let mut added: HashSet<Triple> = new.into_iter().collect();
        if added.is_empty() {
            self.transaction.remove_named_graph(graph)?;
        }
        // The store respells some literals. They look removed and added, so removals go first.
        for triple in old {
            if !added.remove(triple) {
                self.remove(triple, graph);
            }
        }
        for triple in &added {
            self.transaction.insert(triple.as_ref().in_graph(graph));
            self.transaction.insert(triple.as_ref().in_graph(GraphNameRef::DefaultGraph));
        }
        self.written += 2 * added.len();
        Ok(())
    }

    /// Changes one record's part of a shared graph. `old` is all that the record had, and `pending` the graphs that follow.
    fn replace_part(
        &mut self,
        graph: &NamedNode,
        shared: &NamedNode,
        old: &[Triple],
        part: &[Triple],
        pending: &[NamedNode],
    ) -> Result<()> {
        let kept: HashSet<&Triple> = part.iter().collect();
        let respelled: HashSet<Triple> = {
            let old: HashSet<&Triple> = old.iter().collect();
            part.iter()
                .filter(|triple| !old.contains(triple))
                .map(|triple| Triple { object: as_stored(triple.object.clone()), ..triple.clone() })
                .collect()
        };
        let is_kept = |old: &Triple| kept.contains(old) || respelled.contains(old);
        for triple in old.iter().filter(|triple| !is_kept(triple)) {
            if self.transaction.contains(triple.as_ref().in_graph(shared))?
                && !self.is_held_by_others(triple, graph, shared, pending)?
            {
                self.remove(triple, shared);
            }
        }
        for quad in part.iter().map(|triple| triple.as_ref().in_graph(shared)) {
            if !self.transaction.contains(quad)? {
                self.transaction.insert(quad);
                self.written += 1;
            }
        }
        if part.is_empty()
            && self
                .transaction
                .quads_for_pattern(None, None, None, Some(shared.into()))
                .next()
                .is_none()
        {
            self.transaction.remove_named_graph(shared)?;
        }
        Ok(())
    }

    /// Whether a record other than that of `graph` has a triple in a shared graph.
    fn is_held_by_others(
        &self,
        triple: &Triple,
        graph: &NamedNode,
        shared: &NamedNode,
        pending: &[NamedNode],
    ) -> Result<bool> {
        for other in named_holders(&self.transaction, triple) {
            let other = other?;
            if other == *graph || !self.feed.has_part_in(&other, shared)? {
                continue;
            } else if pending.binary_search(&other).is_ok() {
                // The question comes up again in that record's turn.
                return Ok(true);
            }
            let parts = self.feed.content(&other)?.parts.into_iter();
            if parts
                .filter(|(name, _)| name == shared)
                .flat_map(|(_, part)| part)
                .any(|theirs| is_stored_as(&theirs, triple))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn remove(&mut self, triple: &Triple, graph: &NamedNode) {
        self.transaction.remove(triple.as_ref().in_graph(graph));
        self.removed.insert(triple.clone());
        self.written += 1;
    }

    fn commit(mut self) -> Result<()> {
        for triple in &self.removed {
            if named_holders(&self.transaction, triple).next().transpose()?.is_none() {
                self.transaction.remove(triple.as_ref().in_graph(GraphNameRef::DefaultGraph));
            }
        }
        Ok(self.transaction.commit()?)
    }
}

/// The named graphs that hold a triple.
fn named_holders<'a>(
    transaction: &'a Transaction<'_>,
    triple: &Triple,
) -> impl Iterator<Item = Result<NamedNode>> + use<'a> {
    let triple = triple.as_ref();
    let quads = transaction.quads_for_pattern(
        Some(triple.subject),
        Some(triple.predicate),
        Some(triple.object),
        None,
    );
    quads.filter_map(|quad| match quad.map(|quad| quad.graph_name) {
        Ok(GraphName::NamedNode(graph)) => Some(Ok(graph)),
        Ok(_) => None,
        Err(error) => Some(Err(error.into())),
    })
}

/// Writes graphs that the store does not have.
fn add(store: &Store, mut graphs: Vec<NamedNode>, content: Contents) -> Result<()> {
    // In this order, the files of the indexes that begin with the graph do not overlap, and need no compaction.
    graphs.sort_by_cached_key(place_in_store);
    let mut graphs = graphs.iter();
    let mut batches = std::iter::from_fn(|| gather(&mut graphs, content).transpose());
    let threads = thread::available_parallelism().map_or(1, NonZero::get).min(MAX_THREADS);
    while let Some(first) = batches.next().transpose()? {
        if first.len() < TRANSACTION_QUADS {
            return Ok(store.extend(first)?);
        }
        // Bulk loads bypass the write-ahead log, and must not outlive earlier writes in a power cut.
        store.flush()?;
        let mut loader = store.bulk_loader().with_num_threads(threads);
        loader.load_quads(first)?;
        for batch in batches.by_ref().take(BATCHES_PER_COMMIT - 1) {
            loader.load_quads(batch?)?;
        }
        loader.commit()?;
        // This waits while there are so many new files that RocksDB would hold up the next write.
        store.flush()?;
    }
    Ok(())
}

/// The quads of as many of `graphs` as fill a batch.
fn gather<'a>(
    graphs: &mut impl Iterator<Item = &'a NamedNode>,
    content: Contents,
) -> Result<Option<Vec<Quad>>> {
    let mut quads = Vec::new();
    while quads.len() < BULK_QUADS
        && let Some(graph) = graphs.next()
    {
        let Content { triples, parts } = content(graph)?;
        for (shared, part) in parts {
            quads.extend(part.into_iter().map(|triple| triple.in_graph(shared.clone())));
        }
        for triple in triples {
            quads.push(triple.clone().in_graph(graph.clone()));
            quads.push(triple.in_graph(GraphName::DefaultGraph));
        }
    }
    Ok((!quads.is_empty()).then_some(quads))
}

/// The hash that stands for an IRI in oxigraph's keys. Only speed depends on its being the same.
fn place_in_store(graph: &NamedNode) -> u128 {
    SipHasher24::new().hash(graph.as_str().as_bytes()).into()
}

/// A term as the store gives it back, which respells numbers and times.
pub(crate) fn as_stored(term: Term) -> Term {
    if !matches!(&term, Term::Literal(value) if value.language().is_none() && value.datatype() != xsd::STRING)
    {
        return term;
    }
    let respelled = || {
        let (store, any) = (Store::new().ok()?, NamedNode::from(xsd::STRING));
        store.insert(&Quad::new(any.clone(), any, term.clone(), GraphName::DefaultGraph)).ok()?;
        Some(store.iter().next()?.ok()?.object)
    };
    respelled().unwrap_or(term)
}

fn is_stored_as(triple: &Triple, stored: &Triple) -> bool {
    triple.subject == stored.subject
        && triple.predicate == stored.predicate
        && as_stored(triple.object.clone()) == stored.object
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn graphs_are_added_in_the_order_that_the_store_keeps_them() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let store = Store::open(folder.path())?;
        let name = |number| NamedNode::new_unchecked(format!("https://example.org/{number}"));
        let mut graphs: Vec<_> = (0..50).map(name).collect();
        graphs.iter().try_for_each(|graph| store.insert_named_graph(graph))?;
        graphs.sort_by_key(place_in_store);
        let kept: Vec<_> = store.named_graphs().collect::<Result<_, _>>()?;
        assert_eq!(kept, graphs.into_iter().map(Into::into).collect::<Vec<_>>());
        Ok(())
    }
}
