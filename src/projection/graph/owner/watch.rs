//! Keeps count of clients and queries, and ends the process when a query runs away or nobody is left.

use std::io;
use std::os::unix::net::UnixStream;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use spareval::CancellationToken;

use super::writer::Writer;
use super::{die, memory};
use crate::projection::graph::Error;
use crate::projection::graph::query::request::MEGABYTE;
use crate::projection::graph::wire::Reply;

const TICK: Duration = Duration::from_millis(20);
const IDLE_TICK: Duration = Duration::from_millis(500);
/// How long a cancelled query has to stop by itself.
const GRACE: Duration = Duration::from_millis(400);
/// How long it is borne with for the sake of other queries, which would have to start again.
const LONG_GRACE: Duration = Duration::from_millis(1200);
/// How long a new owner waits for its first client.
const FIRST_CLIENT: Duration = Duration::from_secs(5);
/// The memory that the allocator may keep from finished work, and for how long it may keep more.
const SLACK: u64 = 256 * MEGABYTE;
const SLACK_TIME: Duration = Duration::from_secs(2);

/// A query that is being answered.
pub(super) struct Run {
    client: Mutex<UnixStream>,
    token: CancellationToken,
    cancelled: OnceLock<Instant>,
    memory_megabytes: u64,
    memory_at_start: u64,
}

impl Run {
    pub fn new(client: UnixStream, memory_megabytes: u64) -> Self {
        Self {
            client: Mutex::new(client),
            token: CancellationToken::new(),
            cancelled: OnceLock::new(),
            memory_megabytes,
            memory_at_start: memory::used(),
        }
    }

    pub fn reply(&self, reply: &Reply) -> io::Result<()> {
        reply.write(&*self.client.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn token(&self) -> CancellationToken {
        self.token.clone()
    }

    pub fn cancel(&self) {
        self.cancelled.get_or_init(Instant::now);
        self.token.cancel();
    }

    /// Never waits: the client may not be reading, and memory is still growing.
    fn report_out_of_memory(&self) {
        if let Ok(client) = self.client.try_lock()
            && client.set_nonblocking(true).is_ok()
        {
            Reply::Failed(Error::OutOfMemory(self.memory_megabytes)).write(&*client).ok();
        }
    }
}

pub(super) struct Watch {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    leases: usize,
    /// The lease that ended last, kept open so that its client can wait for this process to end.
    last_lease: Option<UnixStream>,
    requests: usize,
    /// Oldest first.
    runs: Vec<Arc<Run>>,
    /// The memory in use when there last was no run.
    floor: u64,
}

/// Undoes an entry in the [`Watch`] when dropped.
pub(super) struct Entry<'a> {
    watch: &'a Watch,
    undo: Option<Undo<'a>>,
}

type Undo<'a> = Box<dyn FnOnce(&mut State) + 'a>;

impl Drop for Entry<'_> {
    fn drop(&mut self) {
        let mut state = self.watch.state();
        if let Some(undo) = self.undo.take() {
            undo(&mut state);
        }
        if state.leases == 0 {
            self.watch.changed.notify_one();
        }
    }
}

impl Watch {
    pub fn new() -> Self {
        Self { state: Mutex::default(), changed: Condvar::new() }
    }

    pub fn lease(&self, client: UnixStream) -> Entry<'_> {
        let mut state = self.state();
        state.leases += 1;
        state.last_lease = None;
        self.entry(move |state| {
            state.leases -= 1;
            state.last_lease = (state.leases == 0).then_some(client);
        })
    }

    pub fn busy(&self) -> Entry<'_> {
        self.state().requests += 1;
        self.entry(|state| state.requests -= 1)
    }

    pub fn running<'a>(&'a self, run: &'a Arc<Run>) -> Entry<'a> {
        let mut state = self.state();
        if state.runs.is_empty() {
            state.floor = run.memory_at_start;
            self.changed.notify_one();
        }
        state.runs.push(Arc::clone(run));
        self.entry(move |state| state.runs.retain(|other| !Arc::ptr_eq(other, run)))
    }

    /// Watches over the queries, and returns when the last client has gone.
    pub fn until_deserted(&self, writer: &Writer) {
        let started = Instant::now();
        let mut lean_at = started;
        let mut state = self.state();
        loop {
            let awaited = state.last_lease.is_none() && started.elapsed() < FIRST_CLIENT;
            if state.leases + state.requests == 0 && !awaited {
                return;
            }
            let used = memory::used();
            state.enforce_cancellations();
            state.enforce_memory_limit(used);
            if writer.resting_memory().is_none_or(|resting| used < resting + SLACK) {
                lean_at = Instant::now();
            } else if state.requests == 0 && lean_at.elapsed() > SLACK_TIME {
                die("to give back memory");
            }
            let tick = if state.runs.is_empty() { IDLE_TICK } else { TICK };
            state =
                self.changed.wait_timeout(state, tick).unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    fn entry<'a>(&'a self, undo: impl FnOnce(&mut State) + 'a) -> Entry<'a> {
        Entry { watch: self, undo: Some(Box::new(undo)) }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn enforce_cancellations(&self) {
        let cancelled = || self.runs.iter().filter_map(|run| run.cancelled.get());
        let grace = if cancelled().count() == self.runs.len() { GRACE } else { LONG_GRACE };
        if cancelled().any(|at| at.elapsed() > grace) {
            die("a cancelled query did not stop");
        }
    }

    fn enforce_memory_limit(&self, used: u64) {
        let Some(megabytes) = self.runs.iter().map(|run| run.memory_megabytes).max() else {
            return;
        };
        let limit = megabytes.saturating_mul(MEGABYTE);
        if used.saturating_sub(self.floor) > limit {
            let growth = |run: &Arc<Run>| used.saturating_sub(run.memory_at_start);
            if let Some(index) = culprit(&self.runs.iter().map(growth).collect::<Vec<_>>(), limit) {
                self.runs[index].report_out_of_memory();
            }
            die("queries passed the memory limit");
        }
    }
}

/// The query to blame, given how much memory has grown since each began, oldest first.
///
/// Memory is not counted by thread. But growth begins with the culprit: older queries have seen no more of it,
/// and younger ones less. If none has seen much, it built up over many queries.
fn culprit(growth: &[u64], limit: u64) -> Option<usize> {
    let most = growth.iter().copied().max().filter(|&most| most > limit / 4)?;
    growth.iter().rposition(|&seen| seen >= most - most / 50)
}

#[cfg(test)]
mod tests {
    use super::culprit;

    #[test]
    fn the_query_with_which_growth_began_is_blamed() {
        assert_eq!(culprit(&[2050], 2000), Some(0));
        assert_eq!(culprit(&[2050, 2040, 900, 3], 2000), Some(1));
        assert_eq!(culprit(&[20, 3], 2000), None);
    }
}
