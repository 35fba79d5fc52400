//! A query from its text to its answer, whichever store holds the graph.

pub(super) mod describe;
pub(super) mod evaluate;
pub(super) mod format;
mod merge;
pub(super) mod output;
pub(super) mod request;
mod substitute;
