//! The normalised layer: values mended, and the restatements that a profile's fields may show.
//!
//! Each restatement is tied to the statement that it is made from, which is where an edit of it goes.

mod credits;
mod normaliser;
mod parties;
mod places;
mod restate;
mod schema_org;
mod values;

pub(super) use normaliser::Normaliser;
pub(super) use parties::party_nodes;
pub(super) use places::edges;
pub(crate) use places::{EDGES, extent_of};
pub(crate) use restate::date_property;

use super::id::RecordId;
use super::vocabulary::Vocabulary;
use crate::rdf::{Statements, TermId};
use crate::value::finding::Remark;

/// The values of a `lifted` record have been through their converters already.
pub(super) fn normalise(
    statements: &mut Statements,
    root: TermId,
    id: &RecordId,
    vocabulary: &Vocabulary,
    lifted: bool,
    remarks: &mut Vec<Remark>,
) {
    let normaliser = &mut Normaliser::new(statements, root, id, vocabulary, remarks);
    if !lifted {
        values::respell_namespaces(normaliser);
        schema_org::unwrap(normaliser);
    }
    values::mend(normaliser, lifted);
    if lifted {
        restate::on_the_record(normaliser);
        credits::add(normaliser);
        places::add_points(normaliser);
    }
    parties::complete(normaliser, lifted);
    places::add_geometries(normaliser);
    restate::title_operation(normaliser);
}
