//! The sequence of changes that the projections follow, and how far their writers have been answered.

use crate::ledger::{Result, Tx, first};

/// Absent while every change is acknowledged.
const ACKNOWLEDGED: &str = "acknowledged";

impl Tx<'_> {
    /// The sequence number of the last change.
    pub fn sequence(&self) -> Result<u64> {
        let last: Option<i64> =
            self.row("SELECT sequence FROM changes ORDER BY sequence DESC LIMIT 1", [], first)?;
        Ok(last.map_or(0, i64::cast_unsigned))
    }

    /// The last change that readers must be shown, if there are later ones.
    pub fn acknowledged(&self) -> Result<Option<u64>> {
        self.number(ACKNOWLEDGED)
    }

    /// Leaves the next changes unacknowledged.
    pub fn defer_acknowledgement(&self) -> Result<()> {
        self.set_number(ACKNOWLEDGED, self.acknowledged()?.unwrap_or(self.sequence()?))
    }

    pub fn acknowledge(&self, sequence: u64) -> Result<()> {
        if sequence >= self.sequence()? {
            self.put("DELETE FROM settings WHERE name = ?", [ACKNOWLEDGED])?;
        } else if self.acknowledged()?.is_some_and(|acknowledged| acknowledged < sequence) {
            self.set_number(ACKNOWLEDGED, sequence)?;
        }
        Ok(())
    }

    /// Gives each of `graphs` the next sequence number.
    pub fn mark_changed(&self, graphs: impl IntoIterator<Item = String>) -> Result<()> {
        let last = self.sequence()?;
        let acknowledged = self.acknowledged()?.unwrap_or(last).cast_signed();
        let sql = "INSERT INTO changes (graph, sequence) VALUES (?1, ?2) ON CONFLICT (graph) DO UPDATE
            SET sequence = excluded.sequence,
            acknowledged = CASE WHEN changes.sequence <= ?3 THEN changes.sequence ELSE changes.acknowledged END";
        for (graph, sequence) in graphs.into_iter().zip(last.cast_signed() + 1..) {
            self.put(sql, (graph, sequence, acknowledged))?;
        }
        Ok(())
    }

    /// The graphs that changed after `after` and not later than `until`, each with the number of its last change.
    pub fn changed_between(&self, after: u64, until: u64) -> Result<Vec<(u64, String)>> {
        let sql = "SELECT sequence, graph FROM changes
            WHERE sequence > ?1 AND (sequence <= ?2 OR acknowledged > ?1) ORDER BY sequence";
        self.rows(sql, [after.cast_signed(), until.cast_signed()], |row| {
            Ok((row.get::<i64>(0)?.cast_unsigned(), row.get(1)?))
        })
    }
}
