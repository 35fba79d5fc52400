//! The one way to the index. Every search first makes sure that it shows the ledger's last change.

use std::fs::{File, TryLockError};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};
use foldhash::HashMap;
use rayon::prelude::*;
use tantivy::{DocAddress, Searcher};

use super::analysis::words;
use super::facets::{Facets, Segment};
use super::find::{find, id_at};
use super::schema::column;
use super::writer::{self, CHUNK, Commit};
use super::{Found, Request, Source, vocabulary};
use crate::projection::Position;

const POLL: Duration = Duration::from_millis(5);

#[derive(Debug, thiserror::Error)]
#[error("the search index is still catching up with the catalogue; try again shortly")]
pub(crate) struct Behind;

pub(crate) struct Index {
    folder: PathBuf,
    lock: PathBuf,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    view: Option<Arc<View>>,
    facets: Facets,
}

struct View {
    searcher: Searcher,
    position: Position,
    segments: Vec<Arc<Segment>>,
}

impl Index {
    /// The index in the data directory `data`.
    pub fn new(data: &Path) -> Self {
        Self {
            folder: data.join("search"),
            lock: data.join("search.lock"),
            state: Mutex::default(),
        }
    }

    /// `patience` is how long to wait for another thread or process that is writing.
    pub fn search(
        &self,
        source: &dyn Source,
        request: &Request,
        patience: Duration,
    ) -> Result<Found> {
        self.with_view(source, patience, |view| {
            let conditions = self.state().facets.conditions(&request.filters);
            find(&view.searcher, &view.segments, &conditions, request)
        })
    }

    /// `text` with its last word completed, in the commonest ways.
    pub fn suggest(
        &self,
        source: &dyn Source,
        text: &str,
        limit: usize,
        patience: Duration,
    ) -> Result<Vec<String>> {
        let Some((place, prefix)) = words(text).last() else { return Ok(Vec::new()) };
        let found = self.with_view(source, patience, |view| {
            vocabulary::completions(&view.searcher, &prefix, limit)
        })?;
        Ok(found.into_iter().map(|word| format!("{}{word}", &text[..place.start])).collect())
    }

    /// Applies every change made so far, waiting for as long as that takes.
    pub fn catch_up(&self, source: &dyn Source) -> Result<()> {
        let lock = self.lock_file()?;
        lock.lock()?;
        self.write(source)
    }

    /// Catches up and reads the new segments, so that the next search need not.
    pub fn warm_up(&self, source: &dyn Source, patience: Duration) -> Result<()> {
        self.with_view(source, patience, |_| Ok(()))
    }

    pub fn rebuild(&self, source: &dyn Source) -> Result<()> {
        let lock = self.lock_file()?;
        lock.lock()?;
        writer::discard(&self.folder)?;
        *self.state() = State::default();
        self.write(source)
    }

    /// How far the index had come when this process last used it.
    pub fn position(&self) -> Option<Position> {
        self.state().view.as_ref().map(|view| view.position.clone())
    }

    /// How the index differs from the source, which must be at rest.
    pub fn differences(&self, source: &dyn Source) -> Result<Vec<String>> {
        let mut stored = self.with_view(source, Duration::MAX, |View { searcher, .. }| {
            let mut stored = HashMap::<_, Vec<_>>::default();
            for (reader, number) in searcher.segment_readers().iter().zip(0..) {
                let digests = reader.fast_fields().u64(column::DIGEST)?;
                for document in reader.doc_ids_alive() {
                    let id = id_at(searcher, DocAddress::new(number, document))?;
                    stored.entry(id).or_default().extend(digests.first(document));
                }
            }
            Ok(stored)
        })?;
        let digests = |ids| {
            Ok(source.entries(ids)?.into_iter().map(|entry| (entry.digest(), entry.id)).collect())
        };
        let expected: Vec<Vec<_>> =
            source.changed_records(0)?.1.par_chunks(CHUNK).map(digests).collect::<Result<_>>()?;
        let mut differences = Vec::new();
        for (digest, id) in expected.into_iter().flatten() {
            match stored.remove(&id) {
                None => differences.push(format!("the record {id} is missing")),
                Some(found) if found != [digest] => {
                    differences.push(format!("the record {id} is out of date"))
                }
                Some(_) => {}
            }
        }
        differences
            .extend(stored.keys().map(|id| format!("it holds {id}, which is no public record")));
        Ok(differences)
    }

    /// Does `work` on an index that is up to date, and rebuilds one whose files turn out to be damaged.
    fn with_view<T>(
        &self,
        source: &dyn Source,
        patience: Duration,
        work: impl Fn(&View) -> Result<T>,
    ) -> Result<T> {
        let head = source.position()?;
        let attempt = || guarded(|| work(&*self.view(source, &head, patience)?));
        match attempt() {
            Err(error) if !error.is::<Behind>() && !error.is::<Unwritten>() => {
                tracing::warn!("rebuilding the search index: {error:#}");
                self.rebuild(source)?;
                attempt()
            }
            outcome => outcome,
        }
    }

    fn view(&self, source: &dyn Source, head: &Position, patience: Duration) -> Result<Arc<View>> {
        if let Some(view) = self.state().view.clone().filter(|view| head.precedes(&view.position)) {
            return Ok(view);
        }
        let (began, lock) = (Instant::now(), self.lock_file().context(Unwritten)?);
        let mut head = head.clone();
        loop {
            match lock.try_lock() {
                Ok(()) => {
                    self.write(source)?;
                    if self.state().view.is_none() {
                        self.verify()?;
                    }
                    return self.reopen()?.context("the search index cannot be opened");
                }
                Err(TryLockError::Error(error)) => return Err(anyhow!(error).context(Unwritten)),
                Err(TryLockError::WouldBlock) if began.elapsed() > patience => bail!(Behind),
                Err(TryLockError::WouldBlock) => {
                    std::thread::sleep(POLL.max(began.elapsed() / 10).min(20 * POLL))
                }
            }
            // The writer may have committed, and be merging.
            match self.reopen().ok().flatten() {
                Some(view) if head.precedes(&view.position) => return Ok(view),
                Some(view) if view.position.epoch != head.epoch => head = source.position()?,
                _ => {}
            }
        }
    }

    fn write(&self, source: &dyn Source) -> Result<()> {
        let write = || guarded(|| writer::catch_up(&self.folder, source));
        let rewrite = |error: anyhow::Error| {
            let is_full = format!("{error:#}").contains("No space left");
            if is_full || error.is::<crate::ledger::LedgerError>() {
                return Err(error);
            }
            tracing::warn!("rebuilding the search index: {error:#}");
            writer::discard(&self.folder)?;
            write()
        };
        write().or_else(rewrite).context(Unwritten)
    }

    /// Done once in each process, under the lock, when no merge can take a file away.
    fn verify(&self) -> Result<()> {
        let damaged = tantivy::Index::open_in_dir(&self.folder)?.validate_checksum()?;
        anyhow::ensure!(damaged.is_empty(), "the checksums of {damaged:?} are wrong");
        Ok(())
    }

    fn reopen(&self) -> Result<Option<Arc<View>>> {
        let mut state = self.state();
        let Some(Commit { searcher, position }) = Commit::open(&self.folder) else {
            return Ok(None);
        };
        // What was erased must not stay in memory either.
        if state.view.as_ref().is_some_and(|old| old.position.epoch != position.epoch) {
            *state = State::default();
        }
        let segments = state.facets.follow(&searcher)?;
        Ok(Some(Arc::clone(state.view.insert(Arc::new(View { searcher, position, segments })))))
    }

    fn lock_file(&self) -> Result<File> {
        let file = File::options().create(true).append(true).open(&self.lock);
        file.with_context(|| format!("cannot open {}", self.lock.display()))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A failure that a rebuild would not mend.
#[derive(Debug, thiserror::Error)]
#[error("the search index cannot be brought up to date")]
pub(crate) struct Unwritten;

/// tantivy trusts its files, and may panic on damaged ones.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(anyhow!("its files are damaged")))
}
