//! The one way to the index. Every search first makes sure that it shows the last acknowledged change.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use foldhash::HashMap;
use rayon::prelude::*;
use tantivy::{DocAddress, Searcher};

use super::analysis::words;
use super::damage::{guarded, is_damaged};
use super::drafts::Drafts;
use super::find::find;
use super::found::id_at;
use super::meaning::Meanings;
use super::schema::column;
use super::segment::{Segment, Segments};
use super::writer::{self, CHUNK, Commit, Label};
use super::{Entry, Found, Request, Source, similar, subjects, vocabulary};
use crate::projection::{Position, Reach, folder};
use crate::record::RecordId;
use crate::write::draw::Map;

/// The extension of the file that is locked while the index is written.
const LOCK: &str = "lock";
const POLL: Duration = Duration::from_millis(5);

#[derive(Debug, thiserror::Error)]
#[error("the search index is still catching up with the catalogue; try again shortly")]
pub(crate) struct Behind;

pub(crate) struct Index {
    folder: PathBuf,
    state: Mutex<State>,
    meanings: Mutex<Option<Arc<Meanings>>>,
}

#[derive(Default)]
struct State {
    view: Option<Arc<View>>,
    segments: Segments,
    /// Those that were searched last.
    drafts: Option<Arc<Drafts>>,
}

struct View {
    searcher: Searcher,
    label: Label,
    segments: Vec<Arc<Segment>>,
    whole_map: Arc<OnceLock<Map<'static>>>,
}

impl Index {
    /// The index in the data directory `data`.
    pub fn new(data: &Path) -> Self {
        Self { folder: data.join("search"), state: Mutex::default(), meanings: Mutex::default() }
    }

    /// `patience` is how long to wait for another thread or process that is writing.
    pub fn search(
        &self,
        source: &dyn Source,
        request: &Request,
        patience: Duration,
    ) -> Result<Found> {
        let meanings = self.meanings(source)?;
        self.with_view(source, patience, |view| {
            let found = find(&view.searcher, &view.segments, request, &meanings)?;
            Ok(Found { whole_map: Arc::clone(&view.whole_map), ..found })
        })
    }

    /// Searches `entries`, which are asked for unless the last such search had the same `key`.
    pub fn search_drafts(
        &self,
        source: &dyn Source,
        key: u128,
        entries: impl FnOnce() -> Result<Vec<Entry>>,
        request: &Request,
    ) -> Result<Found> {
        let known = self.state().drafts.clone().filter(|drafts| drafts.key == key);
        let drafts = known.map_or_else(|| Drafts::new(key, &entries()?).map(Arc::new), Ok)?;
        self.state().drafts = Some(Arc::clone(&drafts));
        drafts.search(request, &*self.meanings(source)?)
    }

    /// The IRI and the score of the records that `words` find best, and at most `most` of them.
    pub fn subjects(
        &self,
        source: &dyn Source,
        words: &str,
        most: usize,
        patience: Duration,
    ) -> Result<Vec<(String, f32)>> {
        let meanings = self.meanings(source)?;
        self.with_view(source, patience, |view| {
            subjects::subjects(&view.searcher, &view.segments, &meanings, words, most)
        })
    }

    /// From the index as this process last saw it, since a page must not wait for these. Some may be hidden by now.
    pub fn similar(&self, record: &crate::record::View, limit: usize) -> Vec<RecordId> {
        let view = self.state().view.clone();
        let found =
            view.and_then(|view| guarded(|| similar::similar(&view.searcher, record, limit)).ok());
        found.unwrap_or_default()
    }

    /// The [`super::Shown::card`] of a record, from the index as this process last saw it.
    pub fn card(&self, id: &RecordId) -> Option<String> {
        let view = self.state().view.clone()?;
        guarded(|| super::found::card_of(&view.searcher, id)).ok().flatten()
    }

    fn meanings(&self, source: &dyn Source) -> Result<Arc<Meanings>> {
        let thesauri = source.thesauri()?;
        let mut known = self.meanings.lock().unwrap_or_else(PoisonError::into_inner);
        known.take_if(|known| !Arc::ptr_eq(&known.thesauri, &thesauri));
        Ok(Arc::clone(known.get_or_insert_with(|| Arc::new(Meanings::new(thesauri)))))
    }

    /// The values that records have for a property, in order.
    pub fn domain(
        &self,
        source: &dyn Source,
        property: super::Queryable,
        patience: Duration,
    ) -> Result<std::collections::BTreeSet<String>> {
        self.with_view(source, patience, |view| property.domain(&view.searcher))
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
        let _lock = self.wait_for_lock(LOCK)?;
        self.write(source, Reach::Everything)?;
        guarded(|| writer::merge(&self.folder, source)).context(Unwritten)
    }

    /// Catches up and reads the new segments, so that the next search need not.
    pub fn follow(&self, source: &dyn Source) -> Result<()> {
        let reached = Label::read(&self.folder).map(|label| label.position);
        if reached != Some(source.head()?.position) || writer::is_fragmented(&self.folder) {
            self.catch_up(source)?;
        }
        self.check(source, Duration::MAX)?;
        self.meanings(source)?;
        self.reopen().map(drop)
    }

    /// Fails if a search would.
    pub fn check(&self, source: &dyn Source, patience: Duration) -> Result<()> {
        self.with_view(source, patience, |_| Ok(()))
    }

    /// Builds the index anew beside the present one, which answers meanwhile.
    pub fn rebuild(&self, source: &dyn Source) -> Result<()> {
        let _turn = self.wait_for_lock("draft-lock")?;
        let draft = folder::draft_of(&self.folder);
        folder::remove(&draft)?;
        writer::catch_up(&draft, source, Reach::Everything)?;
        writer::merge(&draft, source)?;
        // This takes what has changed meanwhile, so that little is left to do under the lock.
        writer::catch_up(&draft, source, Reach::Everything)?;
        let lock = self.wait_for_lock(LOCK)?;
        writer::catch_up(&draft, source, Reach::Everything)?;
        folder::take_over(&self.folder)?;
        folder::approve_draft(&self.folder)?;
        folder::take_over(&self.folder)?;
        drop(lock);
        folder::remove_retired(&self.folder)?;
        self.reopen().map(drop)
    }

    /// How far the index had come when this process last used it.
    pub fn position(&self) -> Option<Position> {
        self.state().view.as_ref().map(|view| view.label.position.clone())
    }

    /// How the index differs from the source, which must be at rest.
    pub fn differences(&self, source: &dyn Source) -> Result<Vec<String>> {
        self.catch_up(source)?;
        self.reopen()?;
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
        let expected: Vec<Vec<_>> = source
            .changed_records(0, source.head()?.position.sequence)?
            .par_chunks(CHUNK)
            .map(digests)
            .collect::<Result<_>>()?;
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
        let attempt = || guarded(|| work(&*self.view(source, patience)?));
        match attempt() {
            Err(error) if !error.is::<Behind>() && !error.is::<Unwritten>() => {
                let lock = self.wait_for_lock(LOCK)?;
                if self.discard_if_damaged()? {
                    drop(lock);
                    return attempt();
                }
                Err(error)
            }
            outcome => outcome,
        }
    }

    fn view(&self, source: &dyn Source, patience: Duration) -> Result<Arc<View>> {
        let mut due = source.head().context(Unwritten)?.due();
        if let Some(view) =
            self.state().view.clone().filter(|view| due.precedes(&view.label.position))
        {
            return Ok(view);
        }
        let (began, lock) = (Instant::now(), self.lock_file(LOCK).context(Unwritten)?);
        loop {
            match lock.try_lock() {
                Ok(()) => {
                    // Each process checks the files once.
                    if self.state().view.is_none() && self.folder.exists() {
                        self.discard_if_damaged()?;
                    }
                    self.write(source, Reach::Acknowledged)?;
                    return self.reopen()?.context("the search index cannot be opened");
                }
                Err(TryLockError::Error(error)) => return Err(anyhow!(error).context(Unwritten)),
                Err(TryLockError::WouldBlock) => {}
            }
            // The writer may have committed what is due, and be at later changes or merging.
            match self.reopen().ok().flatten() {
                Some(view) if due.precedes(&view.label.position) => return Ok(view),
                Some(view) if view.label.position.epoch != due.epoch => due = source.head()?.due(),
                _ => {}
            }
            ensure!(began.elapsed() < patience, Behind);
            std::thread::sleep(POLL.max(began.elapsed() / 10).min(20 * POLL));
        }
    }

    /// The caller holds the lock.
    fn write(&self, source: &dyn Source, reach: Reach) -> Result<()> {
        let write = || guarded(|| writer::catch_up(&self.folder, source, reach));
        let mend = |error| if self.discard_if_damaged()? { write() } else { Err(error) };
        write().or_else(mend).context(Unwritten)
    }

    /// The caller holds the lock.
    fn discard_if_damaged(&self) -> Result<bool> {
        if !is_damaged(&self.folder) {
            return Ok(false);
        }
        tracing::warn!("the search index is damaged, and is rebuilt");
        folder::remove(&self.folder)?;
        *self.state() = State::default();
        Ok(true)
    }

    /// The last commit.
    fn reopen(&self) -> Result<Option<Arc<View>>> {
        let mut state = self.state();
        let known = state.view.as_ref().map(|view| view.label.clone());
        if known.is_some() && known == Label::read(&self.folder) {
            return Ok(state.view.clone());
        }
        let Some(Commit { searcher, label }) = Commit::open(&self.folder)? else { return Ok(None) };
        // What was erased must not stay in memory either.
        if known.is_some_and(|known| known.build != label.build) {
            *state = State::default();
        }
        let segments = state.segments.follow(&searcher)?;
        let view = View { searcher, label, segments, whole_map: Arc::default() };
        Ok(Some(Arc::clone(state.view.insert(Arc::new(view)))))
    }

    fn lock_file(&self, extension: &str) -> Result<File> {
        let path = self.folder.with_extension(extension);
        let file = File::options().create(true).append(true).open(&path);
        file.with_context(|| format!("cannot open {}", path.display()))
    }

    fn wait_for_lock(&self, extension: &str) -> Result<File> {
        let file = self.lock_file(extension)?;
        file.lock()?;
        Ok(file)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A failure that a rebuild would not mend.
#[derive(Debug, thiserror::Error)]
#[error("the search index cannot be brought up to date")]
pub(crate) struct Unwritten;
