//! How much the server takes on at once, and how long it waits for a client.

use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::StatusCode;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, timeout, timeout_at};
use tokio_stream::StreamExt;

use crate::http::exchange::route::Lane;
use crate::http::{ApiError, Result};

/// How many uploads of the largest size may be held at once.
const UPLOADS: usize = 4;
/// How many erasures have a thread while they wait.
const PURGES: usize = 16;
/// The bytes of a body that buy another second.
const SLOWEST: u64 = 10 << 10;
/// More at once are no faster, and each holds its answer in memory.
const SEARCHES_FOR_A_CORE: usize = 3;

pub(crate) struct Admission {
    /// How long a client may take over its headers, or be silent in a body or an answer.
    pub patience: Duration,
    pub connections: Arc<Semaphore>,
    requests: Arc<Semaphore>,
    most_requests: usize,
    /// One for each KiB of the bodies in memory.
    memory: Arc<Semaphore>,
    searches: Queue,
    queries: Queue,
    reports: Queue,
    writes: Queue,
    /// Erasures that are stored, and wait for the files to be rewritten.
    pub purges: Queue,
}

/// What the operator has set.
pub(crate) struct Capacity {
    pub requests: usize,
    pub connections: usize,
    pub queries: usize,
    pub upload_bytes: usize,
    pub patience: Duration,
}

/// Requests that take turns. Those that wait hold no thread, and no place among the requests that are answered.
pub(crate) struct Queue {
    turns: Arc<Semaphore>,
    places: Semaphore,
    most_waiting: usize,
    setting: &'static str,
}

impl Queue {
    pub async fn turn(&self, patience: Duration) -> Result<OwnedSemaphorePermit> {
        if let Ok(turn) = Arc::clone(&self.turns).try_acquire_owned() {
            return Ok(turn);
        }
        let _place = self.places.try_acquire().map_err(|_| busy(self.setting))?;
        let turn = timeout(patience, Arc::clone(&self.turns).acquire_owned()).await;
        turn.ok().and_then(std::result::Result::ok).ok_or_else(|| busy(self.setting))
    }

    fn waiting(&self) -> usize {
        self.most_waiting - self.places.available_permits()
    }
}

fn busy(setting: &str) -> ApiError {
    ApiError::new(
        StatusCode::SERVICE_UNAVAILABLE,
        format!("The server is busy (the setting {setting}); try again shortly."),
    )
}

impl Admission {
    pub fn new(
        Capacity { requests, connections, queries, upload_bytes, patience }: Capacity,
    ) -> Self {
        let permits =
            |count: usize| Arc::new(Semaphore::new(count.clamp(1, Semaphore::MAX_PERMITS)));
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        // All queues together leave connections for others.
        let most_waiting = (connections / 6).clamp(1, Semaphore::MAX_PERMITS);
        let queue = |turns, setting| Queue {
            turns: permits(turns),
            places: Semaphore::new(most_waiting),
            most_waiting,
            setting,
        };
        Self {
            patience,
            connections: permits(connections),
            requests: permits(requests),
            most_requests: requests.max(1),
            memory: permits((upload_bytes.max(16 << 20) >> 10).saturating_mul(UPLOADS)),
            searches: queue((requests / 4).min(SEARCHES_FOR_A_CORE * cores), "requests"),
            queries: queue(queries, "query-concurrency"),
            reports: queue(1, "connections"),
            writes: queue(requests / 4, "requests"),
            purges: queue(PURGES, "connections"),
        }
    }

    pub fn queue(&self, lane: Lane) -> Option<&Queue> {
        match lane {
            Lane::Monitoring | Lane::Pages => None,
            Lane::Searches => Some(&self.searches),
            Lane::Queries => Some(&self.queries),
            Lane::Reports => Some(&self.reports),
            Lane::Writes => Some(&self.writes),
        }
    }

    pub fn waiting(&self) -> usize {
        [&self.searches, &self.queries, &self.reports, &self.writes, &self.purges]
            .map(Queue::waiting)
            .iter()
            .sum()
    }

    pub fn in_flight(&self) -> usize {
        self.most_requests.saturating_sub(self.requests.available_permits())
    }

    /// Asked once the body is there, so that slow clients keep nobody out.
    pub fn admit(&self) -> Result<OwnedSemaphorePermit> {
        Arc::clone(&self.requests).try_acquire_owned().map_err(|_| busy("requests"))
    }

    /// A whole body, with the memory that it takes. `length` is what the client says that it has.
    pub async fn read(
        &self,
        body: Body,
        length: Option<usize>,
        limit: usize,
    ) -> Result<(Bytes, Option<OwnedSemaphorePermit>)> {
        let too_large = || {
            ApiError::new(
                StatusCode::PAYLOAD_TOO_LARGE,
                format!("The body is longer than the limit of {limit} bytes."),
            )
        };
        let too_slow = |_| {
            ApiError::new(
                StatusCode::REQUEST_TIMEOUT,
                "The body took too long to arrive (the setting client-timeout).",
            )
        };
        let (began, mut pieces, mut whole, mut held) =
            (Instant::now(), body.into_data_stream(), Vec::new(), None::<OwnedSemaphorePermit>);
        // A client that is refused while it sends may never see why, so a little too much is read first.
        if length.is_some_and(|length| length > limit.saturating_add(16 << 20)) {
            return Err(too_large());
        }
        let mut received = 0;
        loop {
            let deadline = (began + Duration::from_secs(received as u64 / SLOWEST))
                .min(Instant::now())
                + self.patience;
            let Some(piece) = timeout_at(deadline, pieces.next()).await.map_err(too_slow)? else {
                break;
            };
            let piece = piece.map_err(|_| ApiError::invalid("The body is cut short."))?;
            received += piece.len();
            if received > limit.saturating_add(16 << 20) {
                break;
            } else if received <= limit {
                let wanted =
                    (received >> 10) - held.as_ref().map_or(0, OwnedSemaphorePermit::num_permits);
                let mut more = Arc::clone(&self.memory)
                    .try_acquire_many_owned(wanted as u32)
                    .map_err(|_| busy("upload-size"))?;
                held.take().into_iter().for_each(|earlier| more.merge(earlier));
                held = Some(more);
                whole.extend_from_slice(&piece);
            }
        }
        if received > limit { Err(too_large()) } else { Ok((whole.into(), held)) }
    }
}
