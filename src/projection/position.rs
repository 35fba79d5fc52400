//! How far a projection has followed the ledger.

use serde::{Deserialize, Serialize};

/// A point in the history of the ledger.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Position {
    /// Changes when nothing projected so far may be kept: a new base URL, another ledger, an erasure.
    pub epoch: String,
    /// Grows with every change. Zero is before the first.
    pub sequence: u64,
}

impl Position {
    /// Whether `later` is this position, or one that changes lead to from here.
    pub fn precedes(&self, later: &Self) -> bool {
        self.epoch == later.epoch && self.sequence <= later.sequence
    }
}
