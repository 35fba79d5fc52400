//! The one thread that opens and changes the live projection. Queries wait for it only if they would miss a change.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use oxigraph::store::StorageError;

use super::projection::{Outdated, Projection, View};
use super::{die, memory};
use crate::projection::graph::query::evaluate::is_damage;
use crate::projection::graph::{Error, Feed};
use crate::projection::{Position, Reach, folder};

/// A flush writes a file for each index, so changes are gathered for this long before one.
const SAVE_AFTER: Duration = Duration::from_secs(1);
const POLL: Duration = Duration::from_millis(20);
/// For how long new queries are held back, so that the running ones end and the store can be swapped.
const DRAIN: Duration = Duration::from_millis(300);
/// If they do not, that is tried again, and at last they have to start again in another process.
const DRAIN_AGAIN_AFTER: Duration = Duration::from_secs(1);
const DRAIN_ATTEMPTS: u32 = 45;

enum Job {
    CatchUp(Reach, Sender<Result<(), Error>>),
    /// Puts a draft in the place of the live projection. It is sent back if queries are still running, unless `insists`.
    Swap {
        draft: Projection,
        insists: bool,
        reply: Sender<anyhow::Result<Option<Projection>>>,
    },
    /// Carries the reason.
    Discard(String),
    /// The sender is dropped once the store is closed.
    Close(Sender<()>),
}

pub(super) struct Writer {
    jobs: Sender<Job>,
    shared: Arc<Shared>,
    /// Held while a draft is built.
    rebuilding: Mutex<()>,
}

struct Shared {
    folder: PathBuf,
    feed: Arc<dyn Feed>,
    /// What queries may read. `None` until the store is open, and while it is swapped.
    view: Mutex<Option<View>>,
    closing: AtomicBool,
    at_rest: AtomicBool,
    resting_memory: OnceLock<u64>,
}

impl Shared {
    fn view(&self) -> MutexGuard<'_, Option<View>> {
        self.view.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn view_at(&self, due: &Position) -> Option<View> {
        self.view().clone().filter(|view| due.precedes(&view.position))
    }
}

fn unavailable(error: impl std::fmt::Display) -> Error {
    Error::Unavailable(format!("{error:#}"))
}

impl Writer {
    pub fn start(folder: PathBuf, feed: Arc<dyn Feed>) -> Self {
        let (jobs, queue) = mpsc::channel();
        let shared = Arc::new(Shared {
            folder,
            feed,
            view: Mutex::default(),
            closing: false.into(),
            at_rest: false.into(),
            resting_memory: OnceLock::new(),
        });
        let worker = Worker { shared: Arc::clone(&shared), projection: None };
        thread::spawn(move || {
            if panic::catch_unwind(AssertUnwindSafe(|| worker.work(&queue))).is_err() {
                die("a catch-up failed");
            }
        });
        Self { jobs, shared, rebuilding: Mutex::default() }
    }

    /// The store, once it has every change within `reach` that was made before this call.
    pub fn catch_up(&self, reach: Reach, abandoned: impl Fn() -> bool) -> Result<View, Error> {
        loop {
            let head = self.shared.feed.head().map_err(unavailable)?;
            let due = if reach == Reach::Everything { head.position } else { head.due() };
            // Writers always ask the worker, which is how it notices that its files were deleted.
            let is_reader = reach == Reach::Acknowledged;
            if let Some(view) = self.shared.view_at(&due).filter(|_| is_reader) {
                return Ok(view);
            }
            let (reply, outcome) = mpsc::channel();
            self.jobs.send(Job::CatchUp(reach, reply)).ok();
            loop {
                let waited = outcome.recv_timeout(POLL);
                match (waited, self.shared.view_at(&due)) {
                    (Ok(Err(error)), _) => return Err(error),
                    (_, Some(view)) => return Ok(view),
                    // The store is being swapped, or the epoch has changed meanwhile.
                    (Ok(Ok(())), None) => break,
                    (Err(RecvTimeoutError::Timeout), None) if !abandoned() => {}
                    (Err(_), None) => return Err(Error::Behind),
                }
            }
        }
    }

    /// Builds the store anew on this thread, while the live one answers, and then swaps the two.
    pub fn rebuild(&self) -> Result<(), Error> {
        let _turn = self.rebuilding.lock().unwrap_or_else(PoisonError::into_inner);
        self.try_rebuild().map_err(unavailable)
    }

    fn try_rebuild(&self) -> anyhow::Result<()> {
        let Shared { folder, feed, closing, .. } = &*self.shared;
        let mut draft = Projection::create(&folder::draft_of(folder), feed.head()?.position.epoch)?;
        draft.catch_up(&**feed, Reach::Everything, closing, drop)?;
        for attempt in 1.. {
            // What has changed meanwhile is applied here, so that little is left for the swap.
            draft.catch_up(&**feed, Reach::Everything, closing, drop)?;
            draft.save()?;
            let (reply, outcome) = mpsc::channel();
            self.jobs.send(Job::Swap { draft, insists: attempt == DRAIN_ATTEMPTS, reply }).ok();
            let Some(returned) = outcome.recv()?? else { break };
            draft = returned;
            thread::sleep(DRAIN_AGAIN_AFTER);
        }
        Ok(folder::remove_retired(folder)?)
    }

    /// Discards a store in which a query found damage. The query's client asks the next owner.
    pub fn give_up(&self, damage: &str) -> io::Result<()> {
        let job = Job::Discard(format!("the store is damaged: {damage}"));
        self.jobs.send(job).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    /// What the process took with the store just opened, and the tables kept since. `None` while there are changes to apply or save.
    pub fn resting_memory(&self) -> Option<u64> {
        let at_rest = self.shared.at_rest.load(Ordering::Relaxed);
        let kept = self.shared.view().as_ref().map_or(0, |view| view.store.kept_bytes());
        self.shared.resting_memory.get().map(|opened| opened + kept).filter(|_| at_rest)
    }

    /// Interrupts any catch-up, and waits until the store is saved and closed.
    pub fn close(&self) {
        self.shared.closing.store(true, Ordering::Relaxed);
        let (closing, closed) = mpsc::channel();
        self.jobs.send(Job::Close(closing)).ok();
        closed.recv().ok();
    }
}

struct Worker {
    shared: Arc<Shared>,
    projection: Option<Projection>,
}

impl Worker {
    fn work(mut self, queue: &Receiver<Job>) {
        let mut save_at: Option<Instant> = None;
        loop {
            let wait =
                save_at.map_or(Duration::MAX, |at| at.saturating_duration_since(Instant::now()));
            self.shared.at_rest.store(save_at.is_none(), Ordering::Relaxed);
            let job = queue.recv_timeout(wait);
            self.shared.at_rest.store(false, Ordering::Relaxed);
            match job {
                Ok(Job::CatchUp(reach, reply)) => drop(reply.send(self.catch_up(reach))),
                Ok(Job::Swap { draft, insists, reply }) => {
                    drop(reply.send(self.swap(draft, insists)))
                }
                Ok(Job::Discard(reason)) => self.discard(&reason),
                Ok(Job::Close(_closing)) => {
                    self.save(Projection::save);
                    *self.shared.view() = None;
                    self.projection = None;
                    return;
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
            if save_at.take_if(|at| *at <= Instant::now()).is_some() {
                self.save(Projection::save_gradually);
            }
            if self.projection.as_ref().is_some_and(|open| !open.is_saved()) {
                save_at.get_or_insert_with(|| Instant::now() + SAVE_AFTER);
            }
        }
    }

    fn catch_up(&mut self, reach: Reach) -> Result<(), Error> {
        self.try_catch_up(reach).map_err(|error| {
            if error.is::<Outdated>() || error.downcast_ref::<StorageError>().is_some_and(is_damage)
            {
                self.discard(&format!("{error:#}"));
            }
            unavailable(error)
        })
    }

    fn try_catch_up(&mut self, reach: Reach) -> anyhow::Result<()> {
        let shared = &*self.shared;
        let projection = match &mut self.projection {
            Some(open) => open,
            closed => closed.insert(Projection::open(&shared.folder, &*shared.feed)?),
        };
        shared.resting_memory.get_or_init(memory::used);
        projection
            .catch_up(&*shared.feed, reach, &shared.closing, |view| *shared.view() = Some(view))
    }

    /// RocksDB knows its files by their paths, so both stores are closed while their folders are renamed.
    fn swap(&mut self, draft: Projection, insists: bool) -> anyhow::Result<Option<Projection>> {
        let shared = Arc::clone(&self.shared);
        *shared.view() = None;
        let (began, is_read) =
            (Instant::now(), || self.projection.as_ref().is_some_and(Projection::is_read));
        while is_read() && began.elapsed() < DRAIN {
            thread::sleep(Duration::from_millis(2));
        }
        let is_read = is_read();
        if is_read && !insists {
            *shared.view() = self.projection.as_ref().map(Projection::view);
            return Ok(Some(draft));
        }
        drop(draft);
        folder::approve_draft(&shared.folder)?;
        if is_read {
            die("queries kept the old store open");
        }
        self.projection = None;
        self.try_catch_up(Reach::Acknowledged).map(|()| None)
    }

    /// Queries may still be reading an open store, so its files are left to the next owner to delete.
    fn discard(&self, reason: &str) {
        Projection::discard(&self.shared.folder).ok();
        if self.projection.is_some() {
            die(reason);
        }
    }

    /// After a failed write, as on a full disk, RocksDB refuses every other until it is opened again.
    fn save(&mut self, how: fn(&mut Projection) -> anyhow::Result<()>) {
        if let Some(Err(error)) = self.projection.as_mut().map(how) {
            die(&format!("cannot save the store: {error:#}"));
        }
    }
}
