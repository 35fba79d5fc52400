//! How far a projection has followed the ledger.

use serde::{Deserialize, Serialize};

/// A point in the history of the ledger.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Position {
    /// Changes when nothing projected so far may be kept: a new base URL, another ledger, another release.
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

/// The ledger's latest position.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Head {
    pub position: Position,
    /// The last change whose writer has been answered. Readers wait for no later one.
    pub acknowledged: u64,
}

impl Head {
    /// The position that a reader must be shown.
    pub fn due(&self) -> Position {
        Position { epoch: self.position.epoch.clone(), sequence: self.acknowledged }
    }

    /// The sequence numbers at which a projection that is at `reached` should stop and let readers in.
    ///
    /// What readers wait for comes first. An empty projection is filled in one step, which is much cheaper.
    pub fn steps(&self, reached: u64, reach: Reach) -> Vec<u64> {
        let mut steps = match (reached, reach) {
            (0, _) => vec![self.position.sequence],
            (_, Reach::Acknowledged) => vec![self.acknowledged],
            (_, Reach::Everything) => vec![self.acknowledged, self.position.sequence],
        };
        steps.dedup();
        steps.retain(|&step| step > reached);
        steps
    }
}

/// How far a catch-up goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Reach {
    Acknowledged,
    Everything,
}

/// The ledger, as a projection sees it.
pub(crate) trait Followed: Send + Sync {
    /// Asked before every query and search, so it must be cheap.
    fn head(&self) -> anyhow::Result<Head>;
}
