//! The hidden command that the graph store's client starts.

use std::sync::Arc;

use anyhow::Result;

use crate::catalogue::Catalogue;
use crate::cli::{Context, Status, terminal};
use crate::projection::graph;

pub(crate) fn run(context: &Context) -> Result<Status> {
    terminal::start_log();
    graph::own(&context.data, Arc::new(Catalogue::open(&context.data, context.config()?)?))?;
    Ok(Status::Success)
}
