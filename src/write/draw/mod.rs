//! The geometry of the pages' maps. The templates turn it into SVG.

mod clusters;
mod map;
mod rect;

pub(crate) use map::Map;
