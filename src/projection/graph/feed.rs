//! What the projection needs to know of the catalogue.

use std::any::Any;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use foldhash::HashMap;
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

    /// The contents of as many of the first `graphs` as are best read together, and at least of one.
    fn first_contents(&self, graphs: &[NamedNode]) -> Result<Vec<Content>>;

    /// The sole right to write to another server, until it is dropped. `None` while anyone on any machine has it.
    fn try_turn(&self) -> Result<Option<Box<dyn Any>>>;

    /// Fails if this thread has lost its turn.
    fn confirm_turn(&self) -> Result<()>;
}

/// Gives the contents of some graphs one by one, and reads several at once if they are asked for in order.
pub(super) struct Reader<'a> {
    feed: &'a dyn Feed,
    graphs: Vec<NamedNode>,
    ready: Mutex<HashMap<NamedNode, Content>>,
}

impl<'a> Reader<'a> {
    pub fn new(feed: &'a dyn Feed, changed: &[(u64, NamedNode)]) -> Self {
        let mut graphs: Vec<_> = changed.iter().map(|(_, graph)| graph.clone()).collect();
        graphs.sort_unstable();
        Self { feed, graphs, ready: Mutex::default() }
    }

    pub fn content(&self, graph: &NamedNode) -> Result<Content> {
        let ready = || self.ready.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(content) = ready().remove(graph) {
            return Ok(content);
        }
        let rest = &self.graphs[self.graphs.partition_point(|other| other < graph)..];
        let mut read: HashMap<_, _> =
            rest.iter().cloned().zip(self.feed.first_contents(rest)?).collect();
        let content = read.remove(graph);
        *ready() = read;
        content.map_or_else(|| self.feed.content(graph), Ok)
    }
}
