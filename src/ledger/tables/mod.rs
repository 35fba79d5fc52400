//! The queries, a file for each group of tables.

mod changes;
mod codec;
mod index;
mod settings;

pub(super) mod accounts;
pub(super) mod batches;
pub(super) mod contents;
pub(super) mod credentials;
pub(super) mod descriptions;
pub(super) mod documents;
pub(super) mod dois;
pub(super) mod groups;
pub(super) mod harvests;
pub(super) mod history;
pub(super) mod merges;
pub(super) mod names;
pub(super) mod records;
pub(super) mod submissions;
pub(super) mod vocabularies;
