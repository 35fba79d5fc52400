//! Asking a ledger across a network for all that many records need, in a few queries. No result depends on this.

use anyhow::Result;

use super::original::is_iso;
use crate::catalogue::Snapshot;
use crate::ledger::State;
use crate::record::{NameKind, RecordId};

impl Snapshot<'_> {
    /// Before [`Self::unlinked_resource`] and the gatherers of its parties.
    pub fn read_ahead(self, ids: &[RecordId]) -> Result<()> {
        let tx = self.tx;
        Ok(tx.ahead(ids, |id| {
            tx.record(id)?;
            tx.merges_into(id)?;
            tx.doi(id)?;
            for description in self.contributing(id)? {
                tx.packed_content(description.content)?;
            }
            for (party, _) in tx.references_from(id)?.iter().filter(|(_, it)| it.role.is_empty()) {
                tx.holders((*party, NameKind::Part), true, 2)?;
            }
            anyhow::Ok(())
        })?)
    }

    /// Before [`super::Resource::verbatim`].
    pub fn read_sources_ahead(self, ids: &[RecordId]) -> Result<()> {
        let tx = self.tx;
        Ok(tx.ahead(ids, |id| {
            let Some((row, current)) = tx.record(id)?.zip(tx.current_description(id)?) else {
                return Ok(());
            };
            let document = tx.document(current.document)?;
            if let Some(document) = document.filter(|it| is_iso(&it.format) && it.descriptions == 1)
            {
                tx.content_document(current.content)?;
                tx.ask_for_bytes(&document)?;
                self.added_links(&row)?;
            }
            anyhow::Ok(())
        })?)
    }

    /// Before [`Self::outgoing`].
    pub fn follow_links_ahead(self, ids: &[RecordId]) -> Result<()> {
        let tx = self.tx;
        Ok(tx.ahead(ids, |id| {
            tx.stated_links(id)?;
            if let Some(row) = tx.record(id)?.filter(|row| row.state == State::Public) {
                self.kin(&row)?;
            }
            for (_, reference) in tx.references_from(id)? {
                self.link(id, reference, None)?;
            }
            anyhow::Ok(())
        })?)
    }
}
