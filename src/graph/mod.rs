//! The graph projection.

mod feed;

pub(crate) use feed::{Feed, Position};
