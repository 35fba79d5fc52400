//! Writing records out. Nothing here reads the ledger.

pub(crate) mod crosswalk;
mod data;
pub(crate) mod draw;
mod format;
mod iso_subset;
mod junit;
mod losses;
mod openaire;
mod original;
mod publisher;
mod rdf;
mod table;
mod verbatim;
pub(crate) mod xml;

pub(crate) use data::data;
pub(crate) use format::Format;
pub(crate) use iso_subset::{iso_subset, with_file_identifier};
pub(crate) use junit::{TestCase, junit};
pub(crate) use losses::{Loss, losses};
pub(crate) use openaire::{Guidelines, for_openaire};
pub(crate) use original::Original;
pub(crate) use publisher::Publisher;
pub(crate) use rdf::{RdfWriter, Syntax, document};
pub(crate) use table::{Heading, TableFormat};
pub(crate) use verbatim::verbatim_spans;
pub(crate) use xml::xml_safe_term;
