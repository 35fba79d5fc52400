//! A linked-data catalogue for research infrastructures.

mod assets;
mod cli;
mod finding;
mod lift;
mod ontology;
mod profile;
pub mod rdf;
mod read;
mod settings;
pub mod shacl;
mod value;

pub use cli::run_command_line;
