//! The notes that a transaction takes of what an editor under review has changed.

use crate::record::{Record, RecordId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    /// A draft has changed.
    None,
    /// A new record has been stored as a draft, though it was sent to be published.
    Publication,
    /// The public would notice.
    Approval,
}

pub(crate) struct Unreviewed {
    pub id: RecordId,
    /// The one that it was in before the transaction.
    pub version: u32,
    pub group: String,
    pub need: Need,
    /// Its last content, if it is being removed.
    pub last: Option<Record>,
}
