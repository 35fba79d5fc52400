//! `/health` and `/metrics`.

use std::fmt::Write;
use std::sync::PoisonError;
use std::sync::atomic::Ordering;
use std::time::Duration;

use axum::http::StatusCode;
use serde_json::json;

use crate::http::exchange::metrics::BUCKETS;
use crate::http::{ApiError, Call, Reply, Result, Service};

/// How long a health check waits for the graph store to catch up.
const PATIENCE: Duration = Duration::from_secs(3);

impl Service {
    fn sequence(&self) -> anyhow::Result<u64> {
        self.catalogue.read(|snapshot| snapshot.sequence())
    }

    /// Brings the graph store up to date, and notes that it is.
    pub fn follow_graph(&self, time: Duration) -> anyhow::Result<()> {
        let sequence = self.sequence()?;
        self.graph.catch_up_within(time)?;
        self.metrics.graph_sequence.fetch_max(sequence, Ordering::Relaxed);
        Ok(())
    }

    /// How many changes the graph store and the search index are not known to have.
    fn lags(&self, sequence: u64) -> [(&str, u64); 2] {
        let search = self.search.position().map_or(0, |position| position.sequence);
        let reached =
            [("graph", self.metrics.graph_sequence.load(Ordering::Relaxed)), ("search", search)];
        reached.map(|(name, reached)| (name, sequence.saturating_sub(reached)))
    }
}

pub(crate) fn health(call: &Call) -> Result<Reply> {
    let service = &call.service;
    let sequence = service.sequence()?;
    let outcome =
        service.follow_graph(PATIENCE).and(service.search.warm_up(&service.catalogue, PATIENCE));
    let lags = service.lags(sequence);
    let report = json!({
        "status": "ok", "version": env!("CARGO_PKG_VERSION"), "sequence": sequence,
        "lag": lags[0].1.max(lags[1].1), "graph_lag": lags[0].1, "search_lag": lags[1].1,
    });
    let Err(error) = outcome else { return Reply::json(&report) };
    let detail = error
        .downcast::<crate::projection::graph::Error>()
        .map_or_else(ApiError::from, ApiError::from)
        .detail;
    let members = report.as_object().into_iter().flatten().filter(|(name, _)| *name != "status");
    Err(members
        .fold(ApiError::new(StatusCode::SERVICE_UNAVAILABLE, detail), |error, (name, value)| {
            error.with(name, value.clone())
        }))
}

pub(crate) fn metrics(call: &Call) -> Result<Reply> {
    let (service, mut text) = (&call.service, String::new());
    let (sequence, kinds) =
        call.snapshot(|snapshot| Ok((snapshot.sequence()?, snapshot.count_by_kind()?)))?;
    let mut family = |name: &str, kind: &str, help: &str, samples: Vec<(String, f64)>| {
        writeln!(text, "# HELP fairweave_{name} {help}\n# TYPE fairweave_{name} {kind}").ok();
        samples
            .iter()
            .for_each(|(rest, value)| text += &format!("fairweave_{name}{rest} {value}\n"));
    };
    let labelled = |label: &str, value: &str, count: u64| {
        (format!("{{{label}={}}}", json!(value)), count as f64)
    };
    let records = kinds.iter().map(|(kind, count)| labelled("kind", kind, (*count).into()));
    family("records", "gauge", "Public records.", records.collect());
    family(
        "ledger_sequence",
        "gauge",
        "The number of the ledger's last change.",
        vec![(String::new(), sequence as f64)],
    );
    let lags = service.lags(sequence).map(|(name, lag)| labelled("projection", name, lag));
    family(
        "projection_lag",
        "gauge",
        "Changes that a projection is not known to have.",
        lags.into(),
    );
    let in_flight = service.admission.in_flight() as f64;
    family(
        "http_requests_in_flight",
        "gauge",
        "Requests that are being answered.",
        vec![(String::new(), in_flight)],
    );

    let (mut counts, mut times) = (Vec::new(), Vec::new());
    for ((method, path), route) in
        service.metrics.routes.lock().unwrap_or_else(PoisonError::into_inner).iter()
    {
        let (labels, all) = (
            format!("method=\"{method}\",route={}", json!(path)),
            route.statuses.values().sum::<u64>() as f64,
        );
        counts.extend(
            route.statuses.iter().map(|(status, count)| {
                (format!("{{{labels},status=\"{status}\"}}"), *count as f64)
            }),
        );
        times.extend(
            BUCKETS.iter().zip(route.within).map(|(bound, count)| {
                (format!("_bucket{{{labels},le=\"{bound}\"}}"), count as f64)
            }),
        );
        times.push((format!("_bucket{{{labels},le=\"+Inf\"}}"), all));
        times.extend([
            (format!("_sum{{{labels}}}"), route.seconds),
            (format!("_count{{{labels}}}"), all),
        ]);
    }
    family("http_requests_total", "counter", "Requests that were answered.", counts);
    family(
        "http_request_duration_seconds",
        "histogram",
        "The time until an answer's first byte.",
        times,
    );
    Ok(Reply::content("text/plain; version=0.0.4", text))
}
