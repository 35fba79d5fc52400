//! What the projection needs to know of the catalogue.

use oxrdf::{NamedNode, Triple};

use crate::projection::Position;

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
