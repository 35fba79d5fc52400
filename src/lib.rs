//! A linked-data catalogue for research infrastructures.
//!
//! The catalogue is used through the `fairweave` command and its HTTP interface. The library offers the parts that stand
//! alone: [`shacl`], a SHACL engine, and [`rdf`], the graphs that it reads.

mod catalogue;
mod cli;
mod http;
mod ledger;
mod lift;
mod ontology;
mod profile;
mod projection;
pub mod rdf;
mod read;
mod record;
mod remote;
pub mod shacl;
mod value;
mod write;

pub use cli::run_command_line;
