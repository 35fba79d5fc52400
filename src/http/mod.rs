//! The HTTP interface. A handler is a plain function of a [`Call`]; `routes.rs` lists them all.

mod answer;
mod call;
mod discovery;
mod error;
mod expand;
mod home;
mod negotiate;
mod pages;
mod profiles;
mod queries;
mod reply;
mod resource;
mod routes;
mod server;
mod sparql;
mod vocabulary;

use std::sync::{Arc, Mutex};

use call::Call;
use error::ApiError;
use reply::Reply;
pub(crate) use server::serve;
use tokio::sync::Semaphore;

use crate::catalogue::Catalogue;
use crate::graph::{Client, Limits};

type Result<T> = std::result::Result<T, ApiError>;

/// All that handlers share.
pub(crate) struct Service {
    catalogue: Catalogue,
    graph: Client,
    limits: Limits,
    /// One for each query that may run at a time.
    query_slots: Arc<Semaphore>,
    pages: pages::Pages,
    /// The number of triples, and the ledger's sequence number when they were counted.
    triple_count: Mutex<Option<(u64, u64)>>,
}

impl Service {
    pub fn new(
        catalogue: Catalogue,
        graph: Client,
        limits: Limits,
        concurrency: usize,
    ) -> anyhow::Result<Self> {
        let (query_slots, pages) = (Arc::new(Semaphore::new(concurrency)), pages::Pages::new()?);
        Ok(Self { catalogue, graph, limits, query_slots, pages, triple_count: Mutex::default() })
    }
}
