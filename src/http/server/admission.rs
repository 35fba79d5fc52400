//! How much the server takes on at once, and how long it waits for a client.

use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::StatusCode;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, timeout_at};
use tokio_stream::StreamExt;

use crate::http::{ApiError, Result};

/// How many uploads of the largest size may be held at once.
const UPLOADS: usize = 4;
/// The bytes of a body that buy another second.
const SLOWEST: u64 = 10 << 10;

pub(crate) struct Admission {
    /// How long a client may take over its headers, or be silent in a body or an answer.
    pub patience: Duration,
    pub connections: Arc<Semaphore>,
    requests: Arc<Semaphore>,
    most_requests: usize,
    /// One for each KiB of the bodies in memory.
    memory: Arc<Semaphore>,
}

fn busy(setting: &str) -> ApiError {
    ApiError::new(
        StatusCode::SERVICE_UNAVAILABLE,
        format!("The server is busy (the setting {setting}); try again shortly."),
    )
}

impl Admission {
    pub fn new(
        requests: usize,
        connections: usize,
        patience: Duration,
        upload_bytes: usize,
    ) -> Self {
        let permits =
            |count: usize| Arc::new(Semaphore::new(count.clamp(1, Semaphore::MAX_PERMITS)));
        let memory = permits((upload_bytes.max(16 << 20) >> 10).saturating_mul(UPLOADS));
        Self {
            patience,
            connections: permits(connections),
            requests: permits(requests),
            most_requests: requests.max(1),
            memory,
        }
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
