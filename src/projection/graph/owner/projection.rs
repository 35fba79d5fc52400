//! The store on disk, and the position in the feed that it has reached.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use anyhow::Context;
use oxigraph::store::StorageError;
use serde::{Deserialize, Serialize};

use crate::projection::folder::{self, unless_absent};
use crate::projection::graph::Feed;
use crate::projection::graph::embedded::Graphs;
use crate::projection::graph::feed::Reader;
use crate::projection::{Position, Reach};

const CHECKPOINT: &str = "checkpoint.json";

/// The projection's files are of no more use: they must be deleted, which takes closing the store.
#[derive(Debug, thiserror::Error)]
#[error("the graph store belongs to another state of the catalogue, or was deleted")]
pub(super) struct Outdated;

/// What is safely on disk. The store may hold more, since applying a change twice does no harm.
#[derive(Serialize, Deserialize)]
struct Checkpoint {
    position: Position,
    manifest: Manifest,
}

/// The extent of RocksDB's list of its files. RocksDB takes a lost list for a new store, and a shortened one
/// for an earlier state.
#[derive(PartialEq, PartialOrd, Serialize, Deserialize)]
struct Manifest {
    number: u64,
    bytes: u64,
}

impl Manifest {
    fn read(folder: &Path) -> anyhow::Result<Self> {
        let current = fs::read_to_string(folder.join("CURRENT"))?;
        let name = current.trim_end();
        let number = name.trim_start_matches("MANIFEST-").parse()?;
        Ok(Self { number, bytes: fs::metadata(folder.join(name))?.len() })
    }
}

pub(super) struct Projection {
    folder: PathBuf,
    /// Each running query holds it too.
    store: Arc<Graphs>,
    position: Position,
    unsaved: bool,
    /// A flush that is under way, with the position that it makes safe.
    flushing: Option<(JoinHandle<Result<(), StorageError>>, Position)>,
}

/// The store, which shows at least the changes up to `position`.
#[derive(Clone)]
pub(super) struct View {
    pub store: Arc<Graphs>,
    pub position: Position,
}

impl Projection {
    /// Opens the store in `folder`, or an empty one in its place if it is damaged or not of this feed.
    pub fn open(folder: &Path, feed: &dyn Feed) -> anyhow::Result<Self> {
        folder::take_over(folder)?;
        let head = feed.head()?.position;
        if let Some(position) = saved_position(folder).filter(|saved| saved.precedes(&head)) {
            match open_store(folder) {
                Ok(store) => {
                    let store = Arc::new(store);
                    return Ok(Self {
                        folder: folder.to_owned(),
                        store,
                        position,
                        unsaved: false,
                        flushing: None,
                    });
                }
                Err(error) => tracing::warn!("rebuilding the graph store: {error}"),
            }
        }
        Self::create(folder, head.epoch)
            .with_context(|| format!("cannot create the graph store in {}", folder.display()))
    }

    pub fn create(folder: &Path, epoch: String) -> anyhow::Result<Self> {
        Self::discard(folder)?;
        folder::remove(folder)?;
        let (store, position) = (Arc::new(Graphs::open(folder)?), Position { epoch, sequence: 0 });
        let mut projection =
            Self { folder: folder.to_owned(), store, position, unsaved: true, flushing: None };
        projection.save()?;
        Ok(projection)
    }

    /// Makes the next [`Self::open`] start from nothing.
    pub fn discard(folder: &Path) -> io::Result<()> {
        unless_absent(fs::remove_file(folder.join(CHECKPOINT)))
    }

    pub fn view(&self) -> View {
        View { store: Arc::clone(&self.store), position: self.position.clone() }
    }

    /// Whether any [`View`] is left.
    pub fn is_read(&self) -> bool {
        Arc::strong_count(&self.store) > 1
    }

    pub fn is_saved(&self) -> bool {
        !self.unsaved
    }

    /// Applies the feed's changes, unless `stop` is set first, and tells `show` of each step. May fail with [`Outdated`].
    pub fn catch_up(
        &mut self,
        feed: &dyn Feed,
        reach: Reach,
        stop: &AtomicBool,
        show: impl Fn(View),
    ) -> anyhow::Result<()> {
        let head = feed.head()?;
        let is_there = self.folder.join(CHECKPOINT).exists();
        anyhow::ensure!(is_there && self.position.precedes(&head.position), Outdated);
        show(self.view());
        for until in head.steps(self.position.sequence, reach) {
            let graphs = feed.changed(self.position.sequence, until)?;
            let reader = Reader::new(feed, &graphs);
            self.unsaved = true;
            self.store.update(graphs.into_iter().map(|(_, graph)| graph).collect(), |graph| {
                anyhow::ensure!(!stop.load(Ordering::Relaxed), "the catch-up was interrupted");
                reader.content(graph)
            })?;
            self.position.sequence = until;
            show(self.view());
        }
        Ok(())
    }

    /// Flushes the store and then records its position.
    pub fn save(&mut self) -> anyhow::Result<()> {
        self.finish_flush()?;
        if self.unsaved {
            self.store.flush()?;
            self.record(self.position.clone())?;
        }
        Ok(())
    }

    /// Like [`Self::save`], in steps of which none waits. A flush lasts as long as RocksDB is behind with merging its files.
    pub fn save_gradually(&mut self) -> anyhow::Result<()> {
        match &self.flushing {
            Some((flush, _)) if flush.is_finished() => self.finish_flush()?,
            None if self.unsaved => {
                let store = Arc::clone(&self.store);
                self.flushing =
                    Some((std::thread::spawn(move || store.flush()), self.position.clone()));
            }
            _ => {}
        }
        Ok(())
    }

    fn finish_flush(&mut self) -> anyhow::Result<()> {
        let Some((flush, position)) = self.flushing.take() else { return Ok(()) };
        flush.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        // Files that were deleted meanwhile must not look whole again.
        if self.folder.join(CHECKPOINT).exists() { self.record(position) } else { Ok(()) }
    }

    fn record(&mut self, position: Position) -> anyhow::Result<()> {
        let is_latest = position.sequence == self.position.sequence;
        let checkpoint = Checkpoint { position, manifest: Manifest::read(&self.folder)? };
        let draft = self.folder.join("checkpoint.new");
        let mut file = File::create(&draft)?;
        file.write_all(&serde_json::to_vec(&checkpoint)?)?;
        file.sync_all()?;
        fs::rename(draft, self.folder.join(CHECKPOINT))?;
        self.unsaved = !is_latest;
        Ok(())
    }
}

fn saved_position(folder: &Path) -> Option<Position> {
    let saved: Checkpoint =
        serde_json::from_slice(&fs::read(folder.join(CHECKPOINT)).ok()?).ok()?;
    (Manifest::read(folder).ok()? >= saved.manifest).then_some(saved.position)
}

fn open_store(folder: &Path) -> Result<Graphs, StorageError> {
    for entry in fs::read_dir(folder)? {
        // A bulk load that was killed leaves its drafts behind.
        let entry = entry?;
        if entry.file_name().to_string_lossy().starts_with("bulk-") {
            fs::remove_file(entry.path())?;
        }
    }
    // A dying owner may give up our lock a moment before RocksDB's.
    for _ in 0..100 {
        match Graphs::open(folder) {
            Err(error) if error.to_string().contains("While lock file") => {
                std::thread::sleep(Duration::from_millis(20));
            }
            opened => return opened,
        }
    }
    Graphs::open(folder)
}
