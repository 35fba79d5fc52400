//! A linked-data catalogue for research infrastructures.
//!
//! The catalogue is used through the `fairweave` command and its HTTP interface. The library offers the parts that stand
//! alone: [`shacl`], a SHACL engine, and [`rdf`], the graphs that it reads.

mod assets;
mod catalogue;
mod cli;
mod datacite;
mod draw;
mod fetch;
mod finding;
mod graph;
mod harvest;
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
mod search;
mod settings;
pub mod shacl;
mod value;
mod write;

pub use cli::run_command_line;
