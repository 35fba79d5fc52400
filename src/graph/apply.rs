//! Writes changed graphs to the store, keeping the default graph the union of the named ones.
//!
//! Every write holds whole graphs and their part of the default graph. So neither a reader nor a crash
//! meets half a record, and an interrupted catch-up can simply be repeated.

use std::num::NonZero;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;

use anyhow::{Result, ensure};
use foldhash::HashSet;
use oxigraph::store::{Store, Transaction};
use oxrdf::{GraphName, GraphNameRef, NamedNode, Quad, Triple};

use super::Feed;

/// The quads that are worth a bulk load, which costs a file for each of the store's indexes.
const TRANSACTION_QUADS: usize = 10_000;
/// The quads that one thread gathers for a bulk load.
const BULK_QUADS: usize = 250_000;
const MAX_THREADS: usize = 4;
const GRAPHS_PER_THREAD: usize = 64;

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
    add(store, &new, &content)
}

type Content<'a> = &'a (dyn Fn(&NamedNode) -> Result<Vec<Triple>> + Sync);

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

/// Writes graphs that the store does not have. Insertions commute, so threads can share them out.
fn add(store: &Store, graphs: &[NamedNode], content: Content) -> Result<()> {
    let next = AtomicUsize::new(0);
    let work = || {
        let mut quads = Vec::new();
        while let Some(graph) = graphs.get(next.fetch_add(1, Ordering::Relaxed)) {
            for triple in content(graph)? {
                quads.push(triple.clone().in_graph(graph.clone()));
                quads.push(triple.in_graph(GraphName::DefaultGraph));
            }
            if quads.len() >= BULK_QUADS {
                insert(store, std::mem::take(&mut quads))?;
            }
        }
        insert(store, quads)
    };
    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    let threads = (graphs.len() / GRAPHS_PER_THREAD).min(cores).min(MAX_THREADS);
    thread::scope(|scope| {
        let others: Vec<_> = (1..threads).map(|_| scope.spawn(work)).collect();
        work()?;
        let join = |other: thread::ScopedJoinHandle<_>| {
            other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        others.into_iter().try_for_each(join)
    })
}

fn insert(store: &Store, quads: Vec<Quad>) -> Result<()> {
    if quads.len() >= TRANSACTION_QUADS {
        // Bulk loads bypass the write-ahead log, and must not outlive earlier writes in a power cut.
        store.flush()?;
        let mut loader = store.bulk_loader().with_num_threads(1);
        loader.load_quads(quads)?;
        loader.commit()?;
    } else if !quads.is_empty() {
        store.extend(quads)?;
    }
    Ok(())
}
