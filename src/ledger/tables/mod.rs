//! The queries, a file for each group of tables.

mod changes;
mod codec;
mod index;
mod settings;

pub(super) mod accounts;
pub(super) mod contents;
pub(super) mod descriptions;
pub(super) mod documents;
pub(super) mod dois;
pub(super) mod harvests;
pub(super) mod history;
pub(super) mod names;
pub(super) mod records;
