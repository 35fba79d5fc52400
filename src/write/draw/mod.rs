//! The geometry of the pages' drawings. The templates turn it into SVG.

mod diagram;
mod map;

pub(crate) use diagram::Diagram;
pub(crate) use map::Map;
