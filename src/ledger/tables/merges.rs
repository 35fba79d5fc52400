//! The duplicates that have been merged into other records, and the records that may be duplicates.

use serde::{Deserialize, Serialize};

use crate::ledger::{LedgerError, Result, Tx, first};
use crate::record::{NameKind, RecordId};

/// What a duplicate has given the record that was kept. It is stored as JSON.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct HandedOver {
    pub identifiers: Vec<String>,
    /// The IRIs that stood for it.
    pub iris: Vec<String>,
    /// The role and the target of each link that is now stated from the kept record.
    pub links: Vec<(String, String)>,
}

impl Tx<'_> {
    pub fn add_merge(
        &self,
        duplicate: &RecordId,
        kept: &RecordId,
        what: &HandedOver,
    ) -> Result<()> {
        let sql = "INSERT INTO merges (duplicate, kept, handed_over) VALUES (?, ?, ?)";
        self.put(sql, (duplicate, kept, serde_json::json!(what).to_string()))
    }

    pub fn delete_merge(&self, duplicate: &RecordId) -> Result<()> {
        self.put("DELETE FROM merges WHERE duplicate = ?", [duplicate])
    }

    pub fn merged_into(&self, duplicate: &RecordId) -> Result<Option<RecordId>> {
        self.row("SELECT kept FROM merges WHERE duplicate = ?", [duplicate], first)
    }

    /// The duplicates that have been merged into a record.
    pub fn merges_into(&self, kept: &RecordId) -> Result<Vec<(RecordId, HandedOver)>> {
        let sql = "SELECT duplicate, handed_over FROM merges WHERE kept = ? ORDER BY duplicate";
        let read = |(id, json): (RecordId, String)| match serde_json::from_str(&json) {
            Ok(what) => Ok((id, what)),
            Err(_) => Err(LedgerError::Damaged(format!("the merge of {id} cannot be read"))),
        };
        self.rows(sql, [kept], |row| row.try_into())?.into_iter().map(read).collect()
    }

    /// The pairs of public records of one kind that share a name which at most `most` records have, and what name it is.
    pub fn namesake_pairs(&self, most: u32) -> Result<Vec<(RecordId, RecordId, NameKind)>> {
        let sql = "SELECT DISTINCT one.id, other.id, CASE WHEN a.kind = 4 THEN 4 ELSE 2 END
            FROM (SELECT key FROM names WHERE kind IN (1, 2, 4) GROUP BY key HAVING count(*) BETWEEN 2 AND ?) shared
            JOIN names a ON a.key = shared.key AND a.kind IN (1, 2, 4)
            JOIN names b ON b.key = shared.key AND b.kind IN (1, 2, 4) AND a.record < b.record
            JOIN records one ON one.id = a.record JOIN records other ON other.id = b.record
            WHERE one.state = 'public' AND other.state = 'public' AND one.kind = other.kind ORDER BY 1, 2, 3";
        self.rows(sql, [most], |row| {
            let (one, other, kind): (_, _, u8) = row.try_into()?;
            Ok((
                one,
                other,
                if kind == NameKind::Title as u8 { NameKind::Title } else { NameKind::Alias },
            ))
        })
    }
}
