//! `/health` and `/metrics`.

use std::sync::atomic::Ordering;
use std::time::Duration;

use axum::http::StatusCode;
use prometheus::{IntGauge, IntGaugeVec, Registry, TextEncoder, opts};
use serde_json::json;

use crate::http::{ApiError, Call, Reply, Result, Service};
use crate::projection::Reach;

/// How long a health check waits for a projection to show what has been acknowledged.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(serde::Serialize, schemars::JsonSchema)]
pub(crate) struct Health {
    status: &'static str,
    version: &'static str,
    /// The number of the ledger's last change.
    sequence: u64,
    /// How many changes the slower projection is not known to have.
    lag: u64,
    graph_lag: u64,
    search_lag: u64,
}

impl Service {
    fn sequence(&self) -> anyhow::Result<u64> {
        self.catalogue.read(|snapshot| snapshot.sequence())
    }

    /// Brings the graph store up to date, and notes how far that is.
    pub fn follow_graph(&self, reach: Reach, time: Duration) -> anyhow::Result<()> {
        let reached = self.graph.catch_up_within(reach, time)?;
        self.metrics.graph_sequence.fetch_max(reached, Ordering::Relaxed);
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

/// A load that the projections have not followed yet is a lag, and no fault: queries and searches do not wait for it.
pub(crate) fn health(call: &Call) -> Result<Reply> {
    let service = &call.service;
    let sequence = service.sequence()?;
    let outcome = service
        .follow_graph(Reach::Acknowledged, PATIENCE)
        .and(service.search.check(&service.catalogue, PATIENCE));
    let lags = service.lags(sequence);
    let report = json!(Health {
        status: "ok",
        version: env!("CARGO_PKG_VERSION"),
        sequence,
        lag: lags[0].1.max(lags[1].1),
        graph_lag: lags[0].1,
        search_lag: lags[1].1,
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
    let (sequence, kinds) =
        call.snapshot(|snapshot| Ok((snapshot.sequence()?, snapshot.count_by_kind()?)))?;
    let text = exposition(&call.service, sequence, &kinds).map_err(anyhow::Error::from)?;
    Ok(Reply::content(prometheus::TEXT_FORMAT, text))
}

fn exposition(
    service: &Service,
    sequence: u64,
    kinds: &[(String, u32)],
) -> prometheus::Result<String> {
    let records = IntGaugeVec::new(opts!("records", "Public records."), &["kind"])?;
    for (kind, count) in kinds {
        records.with_label_values(&[kind]).set((*count).into());
    }
    let lags = IntGaugeVec::new(
        opts!("projection_lag", "Changes that a projection is not known to have."),
        &["projection"],
    )?;
    for (name, lag) in service.lags(sequence) {
        lags.with_label_values(&[name]).set(lag.cast_signed());
    }
    let last = IntGauge::new("ledger_sequence", "The number of the ledger's last change.")?;
    last.set(sequence.cast_signed());
    let in_flight = IntGauge::new("http_requests_in_flight", "Requests that are being answered.")?;
    in_flight.set(service.admission.in_flight() as i64);
    let waiting = IntGauge::new("http_requests_waiting", "Requests that wait for their turn.")?;
    waiting.set(service.admission.waiting() as i64);

    let registry = Registry::new_custom(Some("fairweave".into()), None)?;
    for gauges in [records, lags] {
        registry.register(Box::new(gauges))?;
    }
    for gauge in [last, in_flight, waiting] {
        registry.register(Box::new(gauge))?;
    }
    registry.register(Box::new(service.metrics.requests.clone()))?;
    registry.register(Box::new(service.metrics.durations.clone()))?;
    TextEncoder::new().encode_to_string(&registry.gather())
}
