//! What is derived from the ledger, and follows its sequence of changes: the graph store and the search index.

mod folder;
pub(crate) mod graph;
mod position;
pub(crate) mod search;

use std::sync::Arc;

use anyhow::{Context, Result};
pub(crate) use position::{Followed, Head, Position, Reach};

#[derive(Clone)]
pub(crate) struct Projections {
    pub graph: Arc<graph::Store>,
    pub search: Arc<search::Index>,
}

impl Projections {
    /// Waits until both show every change made so far.
    pub fn catch_up(&self, source: &dyn search::Source) -> Result<()> {
        both(|| self.graph.catch_up(), || self.search.catch_up(source))
    }

    /// Builds both anew beside the present ones, which answer meanwhile.
    pub fn rebuild(&self, source: &dyn search::Source) -> Result<()> {
        both(|| self.graph.rebuild(), || self.search.rebuild(source))
    }

    /// Waits until their files hold nothing that has been deleted.
    pub fn purge(&self, source: &dyn search::Source) -> Result<()> {
        both(|| self.graph.purge(), || self.search.rebuild(source))
    }
}

fn both(
    graph: impl FnOnce() -> Result<(), graph::Error> + Send,
    search: impl FnOnce() -> Result<()>,
) -> Result<()> {
    std::thread::scope(|scope| {
        let graph = scope.spawn(graph);
        let search = search();
        let graph = graph.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        graph.context("queries cannot see it yet").and(search.context("searches cannot see it yet"))
    })
}
