//! The HTTP interface. A handler is a plain function of a [`Call`]; `routes.rs` lists them all.

mod accounts;
mod answer;
mod auth;
mod body;
mod call;
mod discovery;
mod error;
mod expand;
mod graph_store;
mod history;
mod home;
mod negotiate;
mod openapi;
mod pages;
mod profiles;
mod queries;
mod records;
mod reply;
mod resource;
mod route;
mod routes;
mod server;
mod sparql;
mod validate;
mod vocabulary;
mod writes;

use std::sync::{Arc, Mutex};

use call::Call;
use error::ApiError;
use reply::Reply;
pub(crate) use server::serve;
use tokio::sync::Semaphore;

use crate::catalogue::Catalogue;
use crate::graph::{Client, Limits};

use crate::ledger::{Account, Privilege};

const ANONYMOUS_UPLOAD: usize = 10 << 20;

type Result<T> = std::result::Result<T, ApiError>;

/// All that handlers share.
pub(crate) struct Service {
    catalogue: Catalogue,
    graph: Client,
    limits: Limits,
    /// One for each query that may run at a time.
    query_slots: Arc<Semaphore>,
    upload_bytes: usize,
    pages: pages::Pages,
    sessions: auth::Sessions,
    /// Held during a write to the Graph Store, since a merge reads the graph first.
    graph_writer: Mutex<()>,
    /// The number of triples, and the ledger's sequence number when they were counted.
    triple_count: Mutex<Option<(u64, u64)>>,
}

/// What the operator has set for the server.
pub(crate) struct Tuning {
    pub limits: Limits,
    pub query_concurrency: usize,
    pub upload_bytes: usize,
}

impl Service {
    /// The largest file that someone may send. Who cannot write sends files only to have them checked.
    fn upload_limit(&self, account: Option<&Account>) -> usize {
        let may_write = account.is_some_and(|account| account.role >= Privilege::Contributor);
        if may_write { self.upload_bytes } else { self.upload_bytes.min(ANONYMOUS_UPLOAD) }
    }

    /// Waits until an erasure has reached the projections' files.
    fn purge_projections(&self) -> Result<()> {
        Ok(self.graph.catch_up()?)
    }

    pub fn new(catalogue: Catalogue, graph: Client, tuning: Tuning) -> anyhow::Result<Self> {
        Ok(Self {
            catalogue,
            graph,
            limits: tuning.limits,
            upload_bytes: tuning.upload_bytes,
            query_slots: Arc::new(Semaphore::new(tuning.query_concurrency)),
            pages: pages::Pages::new()?,
            sessions: auth::Sessions::default(),
            graph_writer: Mutex::default(),
            triple_count: Mutex::default(),
        })
    }
}
