//! The counts and times of requests.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicU64;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use axum::http::StatusCode;

/// In seconds.
pub(crate) const BUCKETS: [f64; 10] = [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.5, 1.0, 5.0, 30.0];

#[derive(Default)]
pub(crate) struct Metrics {
    /// By method and route, of which there are few, unlike paths.
    pub routes: Mutex<BTreeMap<(String, String), Route>>,
    /// The ledger's sequence number when the graph store was last known to be up to date.
    pub graph_sequence: AtomicU64,
}

#[derive(Default)]
pub(crate) struct Route {
    pub statuses: BTreeMap<u16, u64>,
    pub within: [u64; BUCKETS.len()],
    pub seconds: f64,
}

impl Metrics {
    pub fn count(&self, method: &str, route: &str, status: StatusCode, time: Duration) {
        let (mut routes, seconds) =
            (self.routes.lock().unwrap_or_else(PoisonError::into_inner), time.as_secs_f64());
        let route = routes.entry((method.into(), route.into())).or_default();
        *route.statuses.entry(status.as_u16()).or_default() += 1;
        route
            .within
            .iter_mut()
            .zip(BUCKETS)
            .for_each(|(count, bound)| *count += u64::from(seconds <= bound));
        route.seconds += seconds;
    }
}
