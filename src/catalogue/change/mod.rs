//! One transaction's changes, and when they count as acknowledged.

mod acknowledge;
mod reindex;
mod transaction;
mod unreviewed;
mod update;

pub(crate) use acknowledge::Writing;
pub(crate) use transaction::{Change, keep_version};
pub(crate) use unreviewed::Need;
pub(crate) use update::{Occasion, Precomputed, Status};
