//! The HTTP interface. A handler is a plain function of a [`Call`]; `routes.rs` lists them all.

mod auth;
mod exchange;
mod protocols;
mod records;
mod routes;
mod server;
mod site;
mod sparql;

use std::sync::{Arc, Mutex};

use exchange::call::Call;
use exchange::error::ApiError;
pub(crate) use exchange::pages::Tiles;
use exchange::reply::Reply;
use exchange::{caller, metrics, pages};
pub(crate) use server::admission::Admission;
pub(crate) use server::serve;
use tokio::sync::Semaphore;

use crate::catalogue::Catalogue;
use crate::projection::Position;
use crate::projection::graph::{Limits, Store};
use crate::projection::search::Index;
use crate::remote::datacite::Registrar;
use crate::remote::fetch::Fetcher;

use crate::catalogue::{Account, Privilege};

const ANONYMOUS_UPLOAD: usize = 10 << 20;

type Result<T> = std::result::Result<T, ApiError>;

/// All that handlers share.
pub(crate) struct Service {
    routes: &'static [exchange::route::Route],
    catalogue: Catalogue,
    graph: Store,
    search: Index,
    limits: Limits,
    /// One for each query that may run at a time.
    query_slots: Arc<Semaphore>,
    upload_bytes: usize,
    registrar: Registrar,
    fetcher: Fetcher,
    pages: pages::Pages,
    sessions: caller::Sessions,
    admission: Admission,
    metrics: metrics::Metrics,
    /// Held during a write to the Graph Store, since a merge reads the graph first.
    graph_writer: Mutex<()>,
    /// The number of triples, and the ledger's sequence number when they were counted.
    triple_count: Mutex<Option<(u64, u64)>>,
    /// The figures of the dashboard, and when they were measured.
    dashboard: Mutex<Option<(Position, serde_json::Value)>>,
}

/// What the operator has set for the server.
pub(crate) struct Tuning {
    pub limits: Limits,
    pub query_concurrency: usize,
    pub admission: Admission,
    pub upload_bytes: usize,
    pub registrar: Registrar,
    pub fetcher: Fetcher,
    pub tiles: Option<Tiles>,
}

impl Service {
    /// The largest file that someone may send. Who cannot write sends files only to have them checked.
    fn upload_limit(&self, account: Option<&Account>) -> usize {
        let may_write = account.is_some_and(|account| account.role >= Privilege::Contributor);
        if may_write { self.upload_bytes } else { self.upload_bytes.min(ANONYMOUS_UPLOAD) }
    }

    /// Waits until an erasure has reached the projections' files.
    fn purge_projections(&self) -> Result<()> {
        self.search.catch_up(&self.catalogue)?;
        self.search.warm_up(&self.catalogue, std::time::Duration::MAX)?;
        Ok(self.graph.catch_up()?)
    }

    pub fn new(
        catalogue: Catalogue,
        graph: Store,
        search: Index,
        tuning: Tuning,
    ) -> anyhow::Result<Self> {
        Ok(Self {
            routes: routes::ALL,
            catalogue,
            graph,
            search,
            limits: tuning.limits,
            upload_bytes: tuning.upload_bytes,
            registrar: tuning.registrar,
            fetcher: tuning.fetcher,
            query_slots: Arc::new(Semaphore::new(tuning.query_concurrency)),
            pages: pages::Pages::new(tuning.tiles)?,
            sessions: caller::Sessions::default(),
            admission: tuning.admission,
            metrics: metrics::Metrics::default(),
            graph_writer: Mutex::default(),
            triple_count: Mutex::default(),
            dashboard: Mutex::default(),
        })
    }
}

impl Service {
    /// Waits until another query may run.
    async fn query_slot(&self) -> Result<tokio::sync::OwnedSemaphorePermit> {
        let slot =
            tokio::time::timeout(self.limits.time, Arc::clone(&self.query_slots).acquire_owned())
                .await;
        let busy =
            "Too many queries are running (the setting query-concurrency); try again shortly.";
        slot.ok()
            .and_then(std::result::Result::ok)
            .ok_or_else(|| ApiError::new(axum::http::StatusCode::SERVICE_UNAVAILABLE, busy))
    }
}
