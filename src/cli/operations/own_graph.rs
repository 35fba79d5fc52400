//! The hidden command that the graph store's client starts.

use std::sync::Arc;

use anyhow::Result;

use crate::cli::{Context, Status, terminal};
use crate::projection::graph;

pub(crate) fn run(context: &Context) -> Result<Status> {
    terminal::start_log();
    graph::own(&context.data, Arc::new(context.without_projections(&context.data)?))?;
    Ok(Status::Success)
}
