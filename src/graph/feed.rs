//! What the projection needs to know of the catalogue.

use oxrdf::{NamedNode, Triple};
use serde::{Deserialize, Serialize};

/// A point in the history of a [`Feed`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Position {
    /// Changes when nothing projected so far may be kept: a new base URL, another ledger, an erasure.
    pub epoch: String,
    /// Grows with every change. Zero is before the first.
    pub sequence: u64,
}

impl Position {
    /// Whether `later` is this position, or one that changes lead to from here.
    pub fn precedes(&self, later: &Self) -> bool {
        self.epoch == later.epoch && self.sequence <= later.sequence
    }
}

/// Named graphs of public triples, and the order in which they changed.
pub(crate) trait Feed: Send + Sync {
    /// The latest position. Asked before every query, so it must be cheap.
    fn position(&self) -> anyhow::Result<Position>;

    /// The latest position, and the graphs that changed between sequence number `after` and it, in order,
    /// each with the number of its last change.
    fn changed(&self, after: u64) -> anyhow::Result<(Position, Vec<(u64, NamedNode)>)>;

    /// The present content of `graph`, without blank nodes. Empty if the graph is gone.
    fn triples(&self, graph: &NamedNode) -> anyhow::Result<Vec<Triple>>;
}
