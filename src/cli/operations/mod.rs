//! The commands that run and maintain a catalogue.

pub(super) mod backup;
pub(super) mod check;
pub(super) mod own_graph;
pub(super) mod refresh;
pub(super) mod reindex;
pub(super) mod serve;
