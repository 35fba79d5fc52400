//! The commands that read the catalogue.

pub(super) mod export;
pub(super) mod links;
pub(super) mod list;
pub(super) mod query;
pub(super) mod report;
pub(super) mod search;
pub(super) mod show;
pub(super) mod sources;
