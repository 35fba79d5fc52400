//! SPARQL, and the Graph Store.

pub(super) mod discovery;
pub(super) mod editor;
pub(super) mod endpoint;
pub(super) mod graph_store;
pub(super) mod queries;
mod table;
pub(super) mod terms;
