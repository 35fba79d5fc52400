//! The corrections that were made in bulk.

use schemars::JsonSchema;
use serde::Serialize;

use crate::ledger::{Result, Tx};
use crate::record::RecordId;

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct BatchRow {
    pub number: u32,
    pub actor: String,
    pub at: String,
    /// What was asked for. Empty once one of its records has been erased.
    pub summary: String,
    pub undone: Option<String>,
    pub records: u32,
}

impl Tx<'_> {
    pub fn add_batch(&self, actor: &str, at: &str, summary: &str) -> Result<u32> {
        let sql = "INSERT INTO batches (actor, at, summary) VALUES (?, ?, ?)";
        Ok(self.insert(sql, [actor, at, summary])? as u32)
    }

    pub fn add_to_batch(
        &self,
        batch: u32,
        record: &RecordId,
        before: u32,
        after: u32,
    ) -> Result<()> {
        let sql = "INSERT INTO batch_records (batch, record, before, after) VALUES (?, ?, ?, ?)";
        self.put(sql, (batch, record, before, after))
    }

    /// The latest first.
    pub fn batches(&self) -> Result<Vec<BatchRow>> {
        let sql = "SELECT number, actor, at, summary, undone, (SELECT count(*) FROM batch_records WHERE batch = number)
            FROM batches ORDER BY number DESC";
        self.rows(sql, [], |row| {
            let (number, actor, at, summary, undone, records) = row.try_into()?;
            Ok(BatchRow { number, actor, at, summary, undone, records })
        })
    }

    /// Each record with its versions before and after.
    pub fn batch_records(&self, batch: u32) -> Result<Vec<(RecordId, u32, u32)>> {
        let sql = "SELECT record, before, after FROM batch_records WHERE batch = ? ORDER BY record";
        self.rows(sql, [batch], |row| row.try_into())
    }

    pub fn set_undone(&self, batch: u32, at: &str) -> Result<()> {
        self.put("UPDATE batches SET undone = ? WHERE number = ?", (at, batch))
    }
}
