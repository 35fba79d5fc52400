//! What a run of a harvest did.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// It is stored as JSON.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct RunReport {
    pub harvest: String,
    pub began: String,
    pub ended: String,
    pub created: usize,
    pub updated: usize,
    pub unchanged: usize,
    pub removed: usize,
    /// Those that have gone from the source, but were edited here, and so are hidden in place of being removed.
    pub hidden: usize,
    /// Those in which a correction gave way, because the source changed the same field.
    pub conflicts: usize,
    pub failed: usize,
    pub failures: Vec<Failure>,
    /// Why the run did not reach its end.
    pub error: Option<String>,
    /// Why records that seem to have gone were kept.
    pub held_back: Option<String>,
    /// Says so if fewer entries came than the server counted.
    pub shortfall: Option<String>,
    /// Whether the run was still going when this was stored. `ended` is then the time of that.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_open: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Failure {
    pub entry: String,
    pub reason: String,
}

impl RunReport {
    /// In a word or three.
    pub fn outcome(&self) -> &'static str {
        let stored = self.created + self.updated + self.unchanged;
        match () {
            () if self.is_open => "interrupted",
            () if self.error.is_some() || self.failed > 0 && stored == 0 => "failed",
            () if self.shortfall.is_some() || self.failed > 0 => "incomplete",
            () if self.held_back.is_some() => "removals held back",
            () => "complete",
        }
    }

    pub fn counts(&self) -> String {
        let Self { created, updated, unchanged, removed, failed, .. } = self;
        let hidden = match self.hidden {
            0 => String::new(),
            count => format!(" {count} gone but edited here and now hidden,"),
        };
        let conflicts = match self.conflicts {
            0 => String::new(),
            count => format!(" {count} in conflict with a correction,"),
        };
        format!(
            "{created} created, {updated} updated, {unchanged} unchanged, {removed} removed,{hidden}{conflicts} {failed} failed"
        )
    }
}
