//! What people change by hand.

mod doi;
mod edit;
mod fields;
mod lifecycle;
mod links;

pub(crate) use doi::DoiAction;
pub(crate) use fields::Patch;
