//! Giving a record another owner or group.

use anyhow::Result;

use super::transaction::Change;
use crate::ledger::RecordRow;
use crate::record::RecordId;

impl Change<'_> {
    /// Gives a load's group a record that the load has described before it had one.
    pub fn enrol(&mut self, id: &RecordId, group: &str) -> Result<()> {
        match self
            .snapshot
            .tx
            .record(id)?
            .filter(|row| row.group.is_none() && !row.transferred && row.state.is_live())
        {
            Some(row) if !self.snapshot.is_shared(id)? => {
                self.pass_on(RecordRow { group: Some(group.into()), ..row })
            }
            _ => Ok(()),
        }
    }

    /// Stores a row with another owner or group. That is no new version, since the record says the same.
    pub fn pass_on(&mut self, mut row: RecordRow) -> Result<()> {
        let heirs = [("account", &row.owner), ("group", &row.group)];
        let heirs =
            heirs.iter().filter_map(|(what, name)| Some(format!("the {what} {}", name.as_ref()?)));
        let action = format!("transferred to {}", heirs.collect::<Vec<_>>().join(" and "));
        row.datestamp.clone_from(&self.now);
        self.snapshot.tx.put_record(&row)?;
        self.snapshot.tx.add_audit(&row, &action, self.actor, &self.now)?;
        self.touch(&row);
        Ok(())
    }
}
