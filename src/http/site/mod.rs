//! The routes about the whole catalogue.

pub(super) mod concepts;
pub(super) mod dashboard;
pub(super) mod feeds;
pub(super) mod harvests;
pub(super) mod home;
pub(super) mod monitoring;
pub(super) mod own;
pub(super) mod profiles;
pub(super) mod search;
pub(super) mod tables;
pub(super) mod vocabulary;
