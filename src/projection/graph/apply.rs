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
use oxrdf::{GraphName, GraphNameRef, NamedNode, Quad, Triple};
use siphasher::sip128::SipHasher24;

use super::Feed;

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
        feed.triples(graph)
    };
    replace(store, &known, &content)?;
    add(store, new, &content)
}

type Content<'a> = &'a dyn Fn(&NamedNode) -> Result<Vec<Triple>>;

/// Writes the difference between what the store has of `graphs` and their content.
fn replace(store: &Store, graphs: &[NamedNode], content: Content) -> Result<()> {
    let mut graphs = graphs.iter().peekable();
    while graphs.peek().is_some() {
        let mut transaction = store.start_transaction()?;
        let (mut removed, mut written) = (HashSet::default(), 0);
        while let Some(graph) = graphs.next_if(|_| written < TRANSACTION_QUADS) {
            let mut added: HashSet<Triple> = content(graph)?.into_iter().collect();
            if added.is_empty() {
                transaction.remove_named_graph(graph)?;
            }
            // The store respells some literals. They look removed and added, so removals go first.
            for quad in store.quads_for_pattern(None, None, None, Some(graph.into())) {
                let triple = Triple::from(quad?);
                if !added.remove(&triple) {
                    transaction.remove(triple.as_ref().in_graph(graph));
                    removed.insert(triple);
                    written += 1;
                }
            }
            for triple in &added {
                transaction.insert(triple.as_ref().in_graph(graph));
                transaction.insert(triple.as_ref().in_graph(GraphNameRef::DefaultGraph));
            }
            written += 2 * added.len();
        }
        for triple in &removed {
            if !is_in_a_named_graph(&transaction, triple)? {
                transaction.remove(triple.as_ref().in_graph(GraphNameRef::DefaultGraph));
            }
        }
        transaction.commit()?;
    }
    Ok(())
}

fn is_in_a_named_graph(transaction: &Transaction, triple: &Triple) -> Result<bool> {
    let triple = triple.as_ref();
    let (subject, predicate) = (Some(triple.subject), Some(triple.predicate));
    for quad in transaction.quads_for_pattern(subject, predicate, Some(triple.object), None) {
        if !quad?.graph_name.is_default_graph() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Writes graphs that the store does not have.
fn add(store: &Store, mut graphs: Vec<NamedNode>, content: Content) -> Result<()> {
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
    content: Content,
) -> Result<Option<Vec<Quad>>> {
    let mut quads = Vec::new();
    while quads.len() < BULK_QUADS
        && let Some(graph) = graphs.next()
    {
        for triple in content(graph)? {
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
