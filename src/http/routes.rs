//! Every route. The router is made from this table.

use axum::http::Method;

use super::{
    Call, Reply, Result, Service, discovery, expand, home, pages, profiles, queries, resource,
    sparql, vocabulary,
};

pub(super) struct Route {
    pub method: Method,
    pub path: &'static str,
    pub handler: fn(&Call) -> Result<Reply>,
}

const fn get(path: &'static str, handler: fn(&Call) -> Result<Reply>) -> Route {
    Route { method: Method::GET, path, handler }
}

pub(super) static ALL: &[Route] = &[
    get("/", home::get),
    get("/id/{id}", resource::get),
    get("/id/{id}/expand", expand::get),
    get("/records/{id}", resource::get),
    get("/sources/{id}", resource::get),
    get("/local/{*path}", resource::local),
    get("/lookup", resource::lookup),
    get("/sparql", sparql::get),
    Route { method: Method::POST, path: "/sparql", handler: sparql::post },
    get("/queries", queries::list),
    get("/queries/{name}", queries::run),
    get("/profiles", profiles::list),
    get("/profiles/{name}", profiles::show),
    get("/ontology", vocabulary::all),
    get("/ontology/{term}", vocabulary::term),
    get("/health", discovery::health),
    get("/.well-known/void", discovery::void),
    get("/static/{file}", pages::file),
];

impl Route {
    pub fn body_limit(&self, service: &Service) -> usize {
        // A form may write each byte of a query as three.
        service.limits.text_bytes.saturating_mul(3).saturating_add(1 << 16)
    }
}
