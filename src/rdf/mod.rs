//! RDF in memory: interned terms, an indexed graph, and statements with their source lines.

mod builder;
mod graph;
mod names;
pub(crate) mod sparql;
mod statements;
mod terms;
pub(crate) mod vocab;

pub(crate) use builder::Builder;
pub(crate) use graph::with_predicate;
pub use graph::{Edge, Graph, GraphView};
pub(crate) use names::Names;
pub(crate) use statements::{Layer, Statement, Statements};
pub use terms::{TermId, Terms};
