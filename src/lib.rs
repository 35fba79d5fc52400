//! A linked-data catalogue for research infrastructures.

mod assets;
mod cli;
mod finding;
mod graph;
mod lift;
mod ontology;
pub mod rdf;
mod settings;
mod value;

pub use cli::run_command_line;
