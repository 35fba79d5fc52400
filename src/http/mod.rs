//! The HTTP interface. A handler is a plain function of a [`Call`]; `routes.rs` lists them all.

mod auth;
mod exchange;
mod look;
mod organise;
mod protocols;
mod records;
mod routes;
mod server;
mod site;
mod sparql;

use std::sync::{Arc, Mutex};

pub(crate) use auth::login::SingleSignOn;
use exchange::call::Call;
use exchange::error::ApiError;
pub(crate) use exchange::pages::Tiles;
use exchange::reply::Reply;
use exchange::{metrics, pages};
pub(crate) use look::Look;
pub(crate) use protocols::csw::Inspire;
pub(crate) use server::admission::{Admission, Capacity};
pub(crate) use server::serve;

use crate::catalogue::Catalogue;
use crate::projection::graph::{Limits, Store};
use crate::projection::search::Index;
use crate::projection::{Head, Position, Projections};
use crate::remote::datacite::Registrar;
use crate::remote::fetch::Fetcher;

use crate::catalogue::{Actor, Privilege};

const ANONYMOUS_UPLOAD: usize = 10 << 20;

type Result<T> = std::result::Result<T, ApiError>;

/// All that handlers share.
pub(crate) struct Service {
    routes: &'static [exchange::route::Route],
    catalogue: Catalogue,
    graph: Arc<Store>,
    search: Arc<Index>,
    limits: Limits,

    upload_bytes: usize,
    registrar: Registrar,
    fetcher: Fetcher,
    pages: pages::Pages,
    single_sign_on: Option<SingleSignOn>,
    review_webhook: Option<reqwest::Url>,
    inspire: Option<Inspire>,
    admission: Admission,
    metrics: metrics::Metrics,

    just_made: auth::repeats::JustMade,
    /// The number of triples, and when they were counted.
    triple_count: Mutex<Option<(Head, u64)>>,
    /// The dashboard's unresolved links, and when they were followed.
    unresolved: Mutex<Option<(Position, serde_json::Value)>>,
    /// What the home page shows of all records, and when that was counted.
    holdings: Mutex<Option<(Position, serde_json::Value)>>,
}

/// What the operator has set for the server.
pub(crate) struct Tuning {
    pub limits: Limits,

    pub admission: Admission,
    pub upload_bytes: usize,
    pub registrar: Registrar,
    pub fetcher: Fetcher,
    pub tiles: Option<Tiles>,
    pub look: Look,
    pub single_sign_on: Option<SingleSignOn>,
    /// Where each submission and each decision is posted.
    pub review_webhook: Option<reqwest::Url>,
    pub inspire: Option<Inspire>,
}

impl Service {
    /// The largest file that someone may send. Who cannot write sends files only to have them checked.
    fn upload_limit(&self, actor: &Actor) -> usize {
        let may_write = actor.has_role(Privilege::Contributor);
        if may_write { self.upload_bytes } else { self.upload_bytes.min(ANONYMOUS_UPLOAD) }
    }

    pub fn new(catalogue: Catalogue, tuning: Tuning) -> anyhow::Result<Self> {
        let Projections { graph, search } = catalogue.projections()?.clone();
        Ok(Self {
            routes: routes::ALL,
            catalogue,
            graph,
            search,
            limits: tuning.limits,
            upload_bytes: tuning.upload_bytes,
            registrar: tuning.registrar,
            fetcher: tuning.fetcher,

            pages: pages::Pages::new(
                tuning.tiles,
                tuning.look,
                tuning.single_sign_on.as_ref().map(|it| it.label.clone()),
            )?,
            single_sign_on: tuning.single_sign_on,
            review_webhook: tuning.review_webhook,
            inspire: tuning.inspire,
            admission: tuning.admission,
            metrics: metrics::Metrics::new()?,

            just_made: Default::default(),
            triple_count: Mutex::default(),
            unresolved: Mutex::default(),
            holdings: Mutex::default(),
        })
    }
}
