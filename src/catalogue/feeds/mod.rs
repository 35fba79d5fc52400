//! The public side of the catalogue, as the projections take it.

mod graph;
mod queryables;
mod search;
