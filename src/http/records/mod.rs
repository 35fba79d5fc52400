//! The routes of single records.

pub(super) mod doi;
pub(super) mod downloads;
pub(super) mod expand;
mod fields;
pub(super) mod form;
pub(super) mod history;
pub(super) mod landing;
pub(super) mod links;
mod listing;
pub(super) mod lookup;
pub(super) mod managed;
pub(super) mod resource;
pub(super) mod signposting;
pub(super) mod upload;
pub(super) mod validate;
pub(super) mod writes;
