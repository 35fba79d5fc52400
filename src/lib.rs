//! A linked-data catalogue for research infrastructures.

mod assets;
mod finding;
pub mod rdf;
