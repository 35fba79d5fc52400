//! The hidden command that the graph store's client starts.

use std::sync::Arc;

use anyhow::Result;

use super::{Context, Status, terminal};
use crate::catalogue::Catalogue;
use crate::graph;

pub(super) fn run(context: &Context) -> Result<Status> {
    terminal::start_log();
    graph::own(&context.data, Arc::new(Catalogue::open(&context.data, context.config()?)?))?;
    Ok(Status::Success)
}
