//! A linked-data catalogue for research infrastructures.

mod assets;
mod cli;
mod finding;
mod graph;
pub mod rdf;
mod settings;

pub use cli::run_command_line;
