//! What the projection needs to know of the catalogue.

use anyhow::Result;
use oxrdf::{NamedNode, Triple};

use crate::projection::Followed;

/// The public triples of one record, without blank nodes. There are none if it is gone.
#[derive(Default)]
pub(crate) struct Content {
    pub triples: Vec<Triple>,
    /// Each graph that it shares, or once shared, with other records, and those of `triples` that it has there.
    pub parts: Vec<(NamedNode, Vec<Triple>)>,
}

/// The graphs of the records, and the order in which they changed.
pub(crate) trait Feed: Followed {
    /// The graphs that changed after `after` and not later than `until`, in order, each with the number of its last change.
    fn changed(&self, after: u64, until: u64) -> Result<Vec<(u64, NamedNode)>>;

    /// The present content of a record's graph.
    fn content(&self, graph: &NamedNode) -> Result<Content>;
}
