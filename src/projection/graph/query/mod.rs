//! A query from its text to its answer, whichever store holds the graph.

pub(super) mod best;
pub(super) mod describe;
pub(super) mod evaluate;
pub(super) mod format;
mod merge;
pub(super) mod output;
mod plan;
pub(super) mod request;
#[cfg(test)]
mod same_answers;
mod spatial;
mod substitute;
mod syntax;
pub(super) mod words;

/// Parsing and printing a query take stack in proportion to its length.
pub(super) const STACK: usize = 256 << 20;
