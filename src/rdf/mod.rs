//! RDF in memory: interned terms, and the statements of a record with their source lines.

mod statements;
mod terms;
pub(crate) mod vocab;

pub(crate) use statements::{Layer, Statement, Statements};
pub use terms::{TermId, Terms};
