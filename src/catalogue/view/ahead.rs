//! Asking a ledger across a network for all that many records need, in a few queries. No result depends on this.

use anyhow::Result;

use super::Resource;
use super::original::is_iso;
use crate::catalogue::Snapshot;
use crate::ledger::{RecordRow, State};
use crate::rdf::vocab::iri;
use crate::record::{NameKind, RecordId, distinct};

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

    /// Before the parties and the themes of `resources` are [borrowed](Self::borrowed) from other records.
    pub fn read_neighbours_ahead(self, resources: &[Resource<'_>]) -> Result<()> {
        let named = |properties: &[&'static str]| {
            let records = resources.iter().map(|it| it.record.facts(&self.rules.vocabulary));
            let nodes = records.flat_map(|it| properties.iter().flat_map(move |p| it.values(p)));
            distinct(nodes.filter(|node| node.is_iri()).map(|node| node.lexical()))
        };
        let ask_for = |row: RecordRow| {
            self.gatherer(&row.title.unwrap_or_default())?;
            for description in self.borrowed_descriptions(&row.id)? {
                self.tx.packed_content(description.content)?;
            }
            anyhow::Ok(())
        };
        let parties = named(&[iri!(dct:creator), iri!(dct:publisher), iri!(dcat:contactPoint)]);
        self.tx.ahead(&parties, |iri| self.party_rows(iri)?.into_iter().try_for_each(ask_for))?;
        Ok(self.tx.ahead(&named(&[iri!(dct:subject)]), |iri| {
            self.tx.record(&RecordId::of_key(iri))?.into_iter().try_for_each(ask_for)
        })?)
    }

    /// Before [`Resource::verbatim`].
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
