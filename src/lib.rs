//! A linked-data catalogue for research infrastructures.

mod assets;
mod catalogue;
mod cli;
mod finding;
mod graph;
mod hash;
mod http;
mod hydra;
mod input;
mod ledger;
mod lift;
mod named_query;
mod ontology;
mod profile;
pub mod rdf;
mod read;
mod record;
mod settings;
pub mod shacl;
mod value;
mod write;

pub use cli::run_command_line;
