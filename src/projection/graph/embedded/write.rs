//! Writes changed records to the store, keeping the default graph the union of their triples.
//!
//! Every write holds whole records with their entries and the counts. So neither a reader nor a crash meets half a
//! record, and an interrupted catch-up can simply be repeated.

use std::collections::hash_map::Entry;
use std::num::NonZero;
use std::thread;

use anyhow::Result;
use foldhash::{HashMap, HashSet};
use oxigraph::store::Transaction;
use oxrdf::{GraphName, GraphNameRef, NamedNode, Quad, QuadRef, Triple};

use super::Graphs;
use super::counts::{Counts, Tally};
use super::directory::{self, Directory};
use super::node::as_stored;
use super::node::iri_of;
use super::pack::{Pack, hash_of_triple};
use crate::projection::graph::Content;

/// The triples that are worth a bulk load, which costs a file for each of the store's indexes. Unit tests take both ways.
const TRANSACTION_TRIPLES: usize = if cfg!(test) { 30 } else { 10_000 };
/// The triples that one thread sorts into files.
const BULK_TRIPLES: usize = 250_000;
/// Files that arrive together are merged once. But until they do, a hash of each triple is kept in memory.
const BATCHES_PER_COMMIT: usize = 56;
const MAX_THREADS: usize = 4;

/// All that the store keeps of a record.
struct Record {
    name: NamedNode,
    triples: Vec<Triple>,
    hashes: Vec<u64>,
    entries: Vec<Quad>,
}

impl Record {
    fn new(name: NamedNode, content: Content) -> Self {
        let respelled = |triples: Vec<Triple>| -> Vec<_> {
            let respell = |triple: Triple| Triple { object: as_stored(triple.object), ..triple };
            triples.into_iter().map(respell).collect()
        };
        let triples = respelled(content.triples);
        let parts = content.parts.into_iter().map(|(graph, part)| (graph, respelled(part)));
        let hashes: Vec<_> = triples.iter().map(hash_of_triple).collect();
        let entries = directory::entries(&name, &triples, &hashes, &parts.collect::<Vec<_>>());
        Self { name, triples, hashes, entries }
    }
}

type Records<'a> = &'a mut dyn Iterator<Item = Result<Record>>;

impl Graphs {
    /// Makes the graph of each of `records` what `content` says of it.
    pub fn update(
        &self,
        mut records: Vec<NamedNode>,
        content: impl Fn(&NamedNode) -> Result<Content>,
    ) -> Result<()> {
        records.sort_unstable();
        records.dedup();
        let (mut known, mut new, before) =
            (Vec::new(), Vec::new(), self.store.start_transaction()?);
        for record in records {
            if Directory(&before).own_pack(&record)?.is_some() { &mut known } else { &mut new }
                .push(record);
        }
        drop(before);
        let read = |name| content(&name).map(|content| Record::new(name, content));
        self.replace(&mut known.into_iter().map(read))?;
        self.add(&mut new.into_iter().map(read))
    }

    fn replace(&self, records: Records<'_>) -> Result<()> {
        while let Some(batch) = gather(records, TRANSACTION_TRIPLES)? {
            self.replace_batch(batch)?;
        }
        Ok(())
    }

    /// Writes the difference between what the store has of some records and what they are now.
    fn replace_batch(&self, records: Vec<Record>) -> Result<()> {
        let mut transaction = self.store.start_transaction()?;
        let (mut added, mut withdrawn) = (Vec::new(), HashSet::default());
        for Record { name, triples, hashes, entries } in records {
            let old_entries = Directory(&transaction).entries_of(&name)?;
            if HashSet::from_iter(&old_entries) == HashSet::from_iter(&entries) {
                continue;
            }
            let old = Directory(&transaction).own_pack(&name)?;
            old_entries.iter().for_each(|entry| transaction.remove(entry));
            transaction.extend(&entries);
            if let Some(old) = &old {
                let new = Directory(&transaction).own_pack(&name)?;
                withdrawn.extend(lost_triples(old, new.as_ref(), &transaction)?);
            }
            for (triple, hash) in triples.into_iter().zip(hashes) {
                let is_old = old.as_ref().is_some_and(|old| old.has(hash));
                if !is_old && !transaction.contains(in_default_graph(&triple))? {
                    transaction.insert(in_default_graph(&triple));
                    added.push(triple);
                }
            }
        }
        let removed = held_by_none(withdrawn, Directory(&transaction))?;
        removed.iter().for_each(|triple| transaction.remove(in_default_graph(triple)));

        let mut tally = Tally::default();
        added.iter().for_each(|triple| tally.add(triple, 1));
        removed.iter().for_each(|triple| tally.add(triple, -1));
        let recount = tally.recount(Counts(&transaction))?;
        recount.old.iter().for_each(|entry| transaction.remove(entry));
        transaction.extend(&recount.new);
        Ok(self.tables.follow(&added, &removed, || transaction.commit())?)
    }

    /// Writes records that the store does not have.
    fn add(&self, records: Records<'_>) -> Result<()> {
        let threads = thread::available_parallelism().map_or(1, NonZero::get).min(MAX_THREADS);
        let (mut outdated, mut few) = (None, None);
        while let Some(first) = gather(records, BULK_TRIPLES)? {
            if first.iter().map(|record| record.triples.len()).sum::<usize>() < TRANSACTION_TRIPLES
            {
                few = Some(first);
                break;
            } else if outdated.is_none() {
                // Bulk loads bypass the write-ahead log, and must not outlive earlier writes in a power cut.
                self.store.flush()?;
            }
            let mut loader = self.store.bulk_loader().with_num_threads(threads);
            let mut bulk = Bulk::over(self.store.start_transaction()?)?;
            loader.load_quads(bulk.quads(first)?)?;
            for _ in 1..BATCHES_PER_COMMIT {
                let Some(batch) = gather(records, BULK_TRIPLES)? else { break };
                loader.load_quads(bulk.quads(batch)?)?;
            }
            let recount = bulk.tally.recount(Counts(&bulk.before))?;
            loader.load_quads(recount.new)?;
            self.tables.forget(|| loader.commit())?;
            outdated.get_or_insert_with(Vec::new).extend(recount.old);
        }
        // Any other write waits until RocksDB has merged the new files, which it does while the next ones are made.
        if let Some(counts) = outdated {
            let mut transaction = self.store.start_transaction()?;
            counts.iter().for_each(|entry| transaction.remove(entry));
            transaction.commit()?;
            // This waits while there are so many new files that RocksDB would hold up the next write.
            self.store.flush()?;
        }
        few.map_or(Ok(()), |records| self.replace_batch(records))
    }
}

/// As many of `records` as fill a batch.
fn gather(records: Records<'_>, triples: usize) -> Result<Option<Vec<Record>>> {
    // A record that has gone has no triples now, but had some.
    const AT_LEAST: usize = 100;
    let (mut batch, mut size) = (Vec::new(), 0);
    while size < triples
        && let Some(record) = records.next().transpose()?
    {
        size += if record.triples.is_empty() { AT_LEAST } else { record.triples.len() };
        batch.push(record);
    }
    Ok((!batch.is_empty()).then_some(batch))
}

fn in_default_graph(triple: &Triple) -> QuadRef<'_> {
    triple.as_ref().in_graph(GraphNameRef::DefaultGraph)
}

/// The triples of `old` that `new` does not have.
fn lost_triples(old: &Pack, new: Option<&Pack>, store: &Transaction<'_>) -> Result<Vec<Triple>> {
    let is_lost = |triple: &Triple| {
        let hash = hash_of_triple(triple);
        old.has(hash) && !new.is_some_and(|new| new.has(hash))
    };
    let (count, (subjects, mut lost)) = (old.count_not_in(new), old.outline()?);
    lost.retain(is_lost);
    for subject in subjects.iter().map(|subject| subject.as_ref().into()) {
        if lost.len() >= count {
            break;
        }
        for quad in
            store.quads_for_pattern(Some(subject), None, None, Some(GraphNameRef::DefaultGraph))
        {
            lost.extend(Some(Triple::from(quad?)).filter(is_lost));
        }
    }
    Ok(lost)
}

/// Those of `triples` that no record has.
fn held_by_none(triples: HashSet<Triple>, directory: Directory<'_>) -> Result<Vec<Triple>> {
    const MOST_PACKS: usize = 2000;
    let (mut packs, mut orphans) = (HashMap::<NamedNode, Option<Pack>>::default(), Vec::new());
    'triples: for triple in triples {
        let hash = hash_of_triple(&triple);
        for record in directory.candidates(iri_of(&triple.subject), Some(&triple.object)) {
            if packs.len() == MOST_PACKS {
                packs.clear();
            }
            let pack = match packs.entry(record?) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    let pack = directory.own_pack(new.key())?;
                    new.insert(pack)
                }
            };
            if pack.as_ref().is_some_and(|pack| pack.has(hash)) {
                continue 'triples;
            }
        }
        orphans.push(triple);
    }
    Ok(orphans)
}

/// Counts the triples that one bulk load adds.
struct Bulk<'a> {
    before: Transaction<'a>,
    was_empty: bool,
    /// If two triples had one hash, a count would be short by one. Both would be stored.
    seen: HashSet<u64>,
    tally: Tally,
}

impl<'a> Bulk<'a> {
    fn over(before: Transaction<'a>) -> Result<Self> {
        let was_empty = Counts(&before).total()? == 0;
        let (seen, tally) = Default::default();
        Ok(Self { before, was_empty, seen, tally })
    }

    fn quads(&mut self, records: Vec<Record>) -> Result<impl Iterator<Item = Quad> + use<>> {
        for Record { name, triples, hashes, .. } in &records {
            let is_unknown = self.was_empty || !Directory(&self.before).is_mentioned(name)?;
            for (triple, hash) in triples.iter().zip(hashes) {
                // Asking the store would cost as much as loading the triple.
                let is_absent =
                    self.was_empty || is_unknown && directory::is_at_home(&triple.subject, name);
                if self.seen.insert(*hash)
                    && (is_absent || !self.before.contains(in_default_graph(triple))?)
                {
                    self.tally.add(triple, 1);
                }
            }
        }
        Ok(records.into_iter().flat_map(|Record { triples, entries, .. }| {
            triples
                .into_iter()
                .map(|triple| triple.in_graph(GraphName::DefaultGraph))
                .chain(entries)
        }))
    }
}
