//! What is derived from the ledger, and follows its sequence of changes: the graph store and the search index.

pub(crate) mod graph;
mod position;
pub(crate) mod search;

pub(crate) use position::Position;
