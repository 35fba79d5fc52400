//! The one thread that opens and changes the projection.

use std::io;
use std::os::unix::net::UnixStream;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use oxigraph::store::{StorageError, Store};

use super::{die, memory};
use crate::projection::graph::projection::{Outdated, Projection, is_damage};
use crate::projection::graph::wire::Reply;
use crate::projection::graph::{Error, Feed};

/// A flush writes a file for each index, so changes are gathered for this long before one.
const SAVE_AFTER: Duration = Duration::from_secs(1);
const POLL: Duration = Duration::from_millis(100);

enum Job {
    CatchUp(Sender<Result<Store, Error>>),
    /// Carries the connection to tell, if there is one, and the reason.
    Discard(Option<UnixStream>, String),
    /// The sender is dropped once the store is closed.
    Close(Sender<()>),
}

pub(super) struct Writer {
    jobs: Sender<Job>,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    closing: AtomicBool,
    at_rest: AtomicBool,
    resting_memory: OnceLock<u64>,
}

impl Writer {
    pub fn start(folder: PathBuf, feed: Arc<dyn Feed>) -> Self {
        let (jobs, queue) = mpsc::channel();
        let shared = Arc::<Shared>::default();
        let worker = Worker { folder, feed, shared: Arc::clone(&shared), projection: None };
        thread::spawn(move || {
            if panic::catch_unwind(AssertUnwindSafe(|| worker.work(&queue))).is_err() {
                die("a catch-up failed");
            }
        });
        Self { jobs, shared }
    }

    /// The store, once it has every change made before this call.
    pub fn catch_up(&self, abandoned: impl Fn() -> bool) -> Result<Store, Error> {
        let (reply, outcome) = mpsc::channel();
        self.jobs.send(Job::CatchUp(reply)).ok();
        loop {
            match outcome.recv_timeout(POLL) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Timeout) if !abandoned() => {}
                Err(_) => return Err(Error::Behind),
            }
        }
    }

    pub fn discard(&self, client: UnixStream) -> io::Result<()> {
        let job = Job::Discard(Some(client), "a rebuild was asked for".into());
        self.jobs.send(job).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    /// Discards a store in which a query found damage. The query's client asks the next owner.
    pub fn give_up(&self, damage: &str) -> io::Result<()> {
        let job = Job::Discard(None, format!("the store is damaged: {damage}"));
        self.jobs.send(job).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    /// What the process took with the store just opened. `None` while there are changes to apply or save.
    pub fn resting_memory(&self) -> Option<u64> {
        let at_rest = self.shared.at_rest.load(Ordering::Relaxed);
        self.shared.resting_memory.get().copied().filter(|_| at_rest)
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
    folder: PathBuf,
    feed: Arc<dyn Feed>,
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
                Ok(Job::CatchUp(reply)) => drop(reply.send(self.catch_up())),
                Ok(Job::Discard(client, reason)) => self.discard(client, &reason),
                Ok(Job::Close(_closing)) => {
                    self.save();
                    self.projection = None;
                    return;
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
            if save_at.take_if(|at| *at <= Instant::now()).is_some() {
                self.save();
            } else if self.projection.as_ref().is_some_and(|open| !open.is_saved()) {
                save_at.get_or_insert_with(|| Instant::now() + SAVE_AFTER);
            }
        }
    }

    fn catch_up(&mut self) -> Result<Store, Error> {
        self.try_catch_up().map_err(|error| {
            let cause = format!("{error:#}");
            if error.is::<Outdated>() || error.downcast_ref::<StorageError>().is_some_and(is_damage)
            {
                self.discard(None, &cause);
            }
            Error::Unavailable(cause)
        })
    }

    fn try_catch_up(&mut self) -> anyhow::Result<Store> {
        let projection = match &mut self.projection {
            Some(open) => open,
            closed => closed.insert(Projection::open(&self.folder, &*self.feed)?),
        };
        self.shared.resting_memory.get_or_init(memory::used);
        projection.catch_up(&*self.feed, &self.shared.closing)?;
        Ok(projection.store().clone())
    }

    /// Queries may still be reading an open store, so its files are left to the next owner to delete.
    fn discard(&self, client: Option<UnixStream>, reason: &str) {
        let outcome = Projection::discard(&self.folder);
        if let Some(client) = client {
            let outcome = outcome.map_err(|error| Error::Unavailable(error.to_string()));
            Reply::from(outcome).write(&client).ok();
        }
        if self.projection.is_some() {
            die(reason);
        }
    }

    /// After a failed write, as on a full disk, RocksDB refuses every other until it is opened again.
    fn save(&mut self) {
        if let Some(Err(error)) = self.projection.as_mut().map(Projection::save) {
            die(&format!("cannot save the store: {error:#}"));
        }
    }
}
