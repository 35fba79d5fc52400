//! The commands that change records, and who and what they come from.

pub(super) mod bulk;
pub(super) mod curate;
pub(super) mod doi;
pub(super) mod duplicates;
pub(super) mod group;
pub(super) mod harvest;
pub(super) mod history;
pub(super) mod profile;
pub(super) mod submission;
pub(super) mod token;
pub(super) mod vocabulary;
