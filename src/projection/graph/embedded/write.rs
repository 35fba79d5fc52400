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
use crate::value::hash::hash;

/// The triples that are worth a bulk load, which costs a file for each of the store's indexes. Unit tests take both ways.
const TRANSACTION_TRIPLES: usize = if cfg!(test) { 30 } else { 10_000 };
/// The triples that one thread sorts into files.
const BULK_TRIPLES: usize = if cfg!(test) { 200 } else { 250_000 };
/// Files that arrive together are merged once. But until they do, a hash of each triple is kept in memory.
const BATCHES_PER_COMMIT: usize = if cfg!(test) { 2 } else { 56 };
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
        // One that has gone before the store ever had it needs no write.
        let is_needed = |it: &Result<Record>| !it.as_ref().is_ok_and(|it| it.entries.is_empty());
        self.add(&mut new.into_iter().map(read).filter(is_needed))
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
        let (mut outdated, mut few) = (None, None);
        let is_empty = Counts(&self.store.start_transaction()?).total()? == 0;
        let mut mentioned = is_empty.then(HashSet::default);
        while let Some(first) = gather(records, BULK_TRIPLES)? {
            if first.iter().map(|record| record.triples.len()).sum::<usize>() < TRANSACTION_TRIPLES
            {
                few.get_or_insert_with(Vec::new).extend(first);
                continue;
            } else if outdated.is_none() {
                // Bulk loads bypass the write-ahead log, and must not outlive earlier writes in a power cut.
                self.store.flush()?;
            }
            let counts = self.load_until_commit(first, records, mentioned.as_mut())?;
            outdated.get_or_insert_with(Vec::new).extend(counts);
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

    /// Loads `first` and as many of `rest` as go into one commit. Returns the counts that are now outdated.
    ///
    /// `mentioned` has a hash of each home that the store mentions, if those are known without asking it.
    fn load_until_commit(
        &self,
        first: Vec<Record>,
        rest: Records<'_>,
        mentioned: Option<&mut HashSet<u64>>,
    ) -> Result<Vec<Quad>> {
        let threads = thread::available_parallelism().map_or(1, NonZero::get).min(MAX_THREADS);
        let mut loader = self.store.bulk_loader().with_num_threads(threads);
        let mut bulk = Bulk::over(self.store.start_transaction()?, mentioned);
        loader.load_quads(bulk.quads(first)?)?;
        for _ in 1..BATCHES_PER_COMMIT {
            let Some(batch) = gather(rest, BULK_TRIPLES)? else { break };
            loader.load_quads(bulk.quads(batch)?)?;
        }
        let recount = bulk.tally.recount(Counts(&bulk.before))?;
        loader.load_quads(recount.new)?;
        self.tables.forget(|| loader.commit())?;
        if let Some(mentioned) = bulk.mentioned_before {
            mentioned.extend(bulk.mentioned);
        }
        Ok(recount.old)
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
    mentioned_before: Option<&'a mut HashSet<u64>>,
    mentioned: Vec<u64>,
    /// If two triples had one hash, a count would be short by one. Both would be stored.
    seen: HashSet<u64>,
    tally: Tally,
}

impl<'a> Bulk<'a> {
    fn over(before: Transaction<'a>, mentioned_before: Option<&'a mut HashSet<u64>>) -> Self {
        let (mentioned, seen, tally) = Default::default();
        Self { before, mentioned_before, mentioned, seen, tally }
    }

    fn is_mentioned(&self, home: &NamedNode) -> Result<bool> {
        Ok(match &self.mentioned_before {
            Some(mentioned) => mentioned.contains(&hash_of_home(home)),
            None => Directory(&self.before).is_mentioned(home)?,
        })
    }

    /// Asking the store for a triple costs more than loading it, so that is done only where it may know the subject.
    fn count(&mut self, Record { name, triples, hashes, .. }: &Record) -> Result<()> {
        let (is_record_mentioned, mut hashes) = (self.is_mentioned(name)?, hashes.iter());
        for run in triples.chunk_by(|a, b| a.subject == b.subject) {
            let subject = &run[0].subject;
            let may_be_known = if directory::is_at_home(subject, name) {
                is_record_mentioned
            } else {
                let home = directory::home_of(iri_of(subject));
                self.mentioned.push(hash_of_home(&home));
                let is_minted = home.as_str() != iri_of(subject);
                is_minted || self.is_mentioned(&home)?
            };
            for (triple, hash) in run.iter().zip(&mut hashes) {
                if self.seen.insert(*hash)
                    && !(may_be_known && self.before.contains(in_default_graph(triple))?)
                {
                    self.tally.add(triple, 1);
                }
            }
        }
        Ok(())
    }

    fn quads(&mut self, records: Vec<Record>) -> Result<impl Iterator<Item = Quad> + use<>> {
        records.iter().try_for_each(|record| self.count(record))?;
        Ok(records.into_iter().flat_map(|Record { triples, entries, .. }| {
            triples
                .into_iter()
                .map(|triple| triple.in_graph(GraphName::DefaultGraph))
                .chain(entries)
        }))
    }
}

fn hash_of_home(home: &NamedNode) -> u64 {
    hash([home.as_str()]) as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_that_have_gone_cost_no_other_its_place() {
        let name = |number| NamedNode::new_unchecked(format!("http://example.org/{number:03}"));
        let content = |name: &NamedNode| {
            let triple = Triple::new(name.clone(), name.clone(), name.clone());
            let triples = Vec::from_iter(name.as_str().ends_with('9').then_some(triple));
            Ok(Content { triples, parts: Vec::new() })
        };
        let folder = tempfile::tempdir().unwrap();
        let graphs = Graphs::open(folder.path()).unwrap();
        graphs.update((0..100).map(name).collect(), content).unwrap();
        assert_eq!(graphs.snapshot().unwrap().counts().total().unwrap(), 10);
    }

    #[test]
    fn a_triple_of_several_records_is_counted_once_whichever_commits_bring_them() {
        let node = |path: String| NamedNode::new_unchecked(format!("http://example.org/{path}"));
        // Each speaks of itself, of an earlier record and a later one, and of a subject that belongs to none.
        let triples = |number: u32| {
            let subjects = [number, number / 2, 99 - number].map(|it| format!("id/{it:02}#a"));
            let subjects = subjects.into_iter().chain([format!("other/{}", number % 30)]);
            let about = |subject: String| {
                (0..5).map(move |it| {
                    Triple::new(
                        node(subject.clone()),
                        node("p".into()),
                        node(format!("o/{}", it + number % 3)),
                    )
                })
            };
            Vec::from_iter(subjects.flat_map(about))
        };
        let (folder, mut distinct) = (tempfile::tempdir().unwrap(), HashSet::default());
        let graphs = Graphs::open(folder.path()).unwrap();
        for numbers in [0..50, 50..100] {
            distinct.extend(numbers.clone().flat_map(triples));
            let content = |name: &NamedNode| {
                let number = name.as_str().rsplit('/').next().unwrap().parse()?;
                Ok(Content { triples: triples(number), parts: Vec::new() })
            };
            graphs
                .update(numbers.map(|it| node(format!("records/{it:02}"))).collect(), content)
                .unwrap();
            assert_eq!(
                graphs.snapshot().unwrap().counts().total().unwrap() as usize,
                distinct.len()
            );
        }
    }
}
