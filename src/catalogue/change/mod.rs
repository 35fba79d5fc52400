//! One transaction's changes, and when they count as acknowledged.

mod acknowledge;
mod pass_on;
mod reindex;
mod transaction;
mod unreviewed;
mod update;

pub(crate) use acknowledge::Writing;
pub(crate) use transaction::{Change, keep_version};
pub(crate) use unreviewed::{Need, Unreviewed};
pub(crate) use update::{Occasion, Precomputed, Status};
