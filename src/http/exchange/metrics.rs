//! The counts and times of requests.

use std::sync::atomic::AtomicU64;
use std::time::Duration;

use axum::http::StatusCode;
use prometheus::{HistogramVec, IntCounterVec, histogram_opts, opts};

/// In seconds.
const BUCKETS: [f64; 10] = [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.5, 1.0, 5.0, 30.0];

/// By method and route, of which there are few, unlike paths.
pub(crate) struct Metrics {
    pub requests: IntCounterVec,
    pub durations: HistogramVec,
    /// The sequence number that the graph store was last known to have reached.
    pub graph_sequence: AtomicU64,
}

impl Metrics {
    pub fn new() -> prometheus::Result<Self> {
        let requests = opts!("http_requests_total", "Requests that were answered.");
        let durations = histogram_opts!(
            "http_request_duration_seconds",
            "The time until an answer's first byte.",
            BUCKETS.into()
        );
        Ok(Self {
            requests: IntCounterVec::new(requests, &["method", "route", "status"])?,
            durations: HistogramVec::new(durations, &["method", "route"])?,
            graph_sequence: AtomicU64::default(),
        })
    }

    pub fn count(&self, method: &str, route: &str, status: StatusCode, time: Duration) {
        self.requests.with_label_values(&[method, route, status.as_str()]).inc();
        self.durations.with_label_values(&[method, route]).observe(time.as_secs_f64());
    }
}
