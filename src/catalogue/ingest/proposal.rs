//! A write as data, so that it can wait for a reviewer.

use anyhow::Result;
use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

use super::batch::Options;
use crate::record::RecordId;

/// What a writer asked for. It is stored as JSON.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Proposal {
    Upload { files: Vec<SentFile>, source: Option<String>, options: Options },
    Store { id: RecordId, file: SentFile, options: Options, exists: bool },
    Switch { ids: Vec<RecordId> },
    Restore { id: RecordId, version: u32 },
    Remove { id: RecordId },
    Erase { id: RecordId },
    Doi { id: RecordId },
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct SentFile {
    pub name: String,
    base64: String,
}

impl SentFile {
    pub fn new(name: &str, bytes: &[u8]) -> Self {
        Self { name: name.into(), base64: BASE64_STANDARD.encode(bytes) }
    }

    pub fn bytes(&self) -> Result<Vec<u8>> {
        Ok(BASE64_STANDARD.decode(&self.base64)?)
    }
}
