//! What people change by hand.

mod bulk;
mod doi;
mod duplicates;
mod edit;
mod fields;
mod lifecycle;
mod links;
mod names;
mod table;

pub(crate) use bulk::{Corrected, Correction, WrittenCorrections};
pub(crate) use doi::{DoiAction, DoiStatus};
pub(crate) use duplicates::Duplicates;
pub(crate) use fields::Patch;
pub(crate) use names::{NewNames, Suggestion};
