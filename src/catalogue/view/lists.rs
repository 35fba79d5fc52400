//! Lists and counts that the ledger has ready.

use anyhow::Result;

use crate::catalogue::{Catalogue, Snapshot};
use crate::ledger::{AuditRow, Harvestable, RecordFilter, RecordOrder, RecordRow, SourceRow};
use crate::record::RecordId;

impl Catalogue {
    /// A time such that any later read shows every record whose datestamp is before it.
    pub fn visible_until(&self) -> Result<String> {
        Ok(format!("{:.0}", self.ledger.visible_until()?))
    }
}

impl Snapshot<'_> {
    /// A record or its tombstone, whoever may see it.
    pub fn row(self, id: &RecordId) -> Result<Option<RecordRow>> {
        Ok(self.tx.record(id)?)
    }

    /// In order of id.
    pub fn rows(self, filter: RecordFilter<'_>) -> Result<Vec<RecordRow>> {
        Ok(self.tx.records(filter)?)
    }

    pub fn sorted_rows(
        self,
        filter: RecordFilter<'_>,
        order: RecordOrder,
    ) -> Result<Vec<RecordRow>> {
        Ok(self.tx.sorted_records(filter, order)?)
    }

    pub fn count(self, filter: RecordFilter<'_>) -> Result<u32> {
        Ok(self.tx.count_records(filter)?)
    }

    /// The public works that changed last.
    pub fn recent(self, limit: u32) -> Result<Vec<RecordRow>> {
        Ok(self.tx.recent_records(limit)?)
    }

    /// The public records whose IRIs start with `prefix`.
    pub fn rows_under(self, prefix: &str) -> Result<Vec<RecordRow>> {
        Ok(self.tx.records_under(prefix)?)
    }

    /// How many public records there are of each kind, most first.
    pub fn count_by_kind(self) -> Result<Vec<(String, u32)>> {
        Ok(self.tx.count_by_kind()?)
    }

    /// A page of the records that are or once were public.
    pub fn harvestable(
        self,
        filter: Harvestable<'_>,
        after: &str,
        limit: u32,
    ) -> Result<Vec<RecordRow>> {
        Ok(self.tx.harvestable(filter, after, limit)?)
    }

    pub fn count_harvestable(self, filter: Harvestable<'_>) -> Result<u32> {
        Ok(self.tx.count_harvestable(filter)?)
    }

    pub fn was_ever_public(self, id: &RecordId) -> Result<bool> {
        Ok(self.tx.was_ever_public(id)?)
    }

    /// When the first record arrived, if any has.
    pub fn earliest(self) -> Result<Option<String>> {
        Ok(self.tx.earliest()?)
    }

    /// The number of the last change.
    pub fn sequence(self) -> Result<u64> {
        Ok(self.tx.sequence()?)
    }

    pub fn audit(self, id: &RecordId) -> Result<Vec<AuditRow>> {
        Ok(self.tx.audit(id)?)
    }

    pub fn sources(self) -> Result<Vec<SourceRow>> {
        Ok(self.tx.sources()?)
    }

    pub fn has_source(self, name: &str) -> Result<bool> {
        Ok(self.tx.has_source(name)?)
    }

    /// The records that have a DOI or, with `only_behind`, those that DataCite has an older version of.
    pub fn records_with_doi(self) -> Result<Vec<RecordId>> {
        Ok(self.tx.records_with_doi()?)
    }

    pub fn profile_versions(self, name: &str) -> Result<Vec<String>> {
        Ok(self.tx.profile_versions(name)?)
    }

    /// The fields as JSON, and the shapes as Turtle.
    pub fn profile_version(self, name: &str, version: &str) -> Result<Option<(String, String)>> {
        Ok(self.tx.profile_version(name, version)?)
    }

    /// Where each of a record's descriptions came from, and the name of the current one's file.
    pub fn origins(self, id: &RecordId) -> Result<(Vec<String>, String)> {
        let descriptions = self.tx.descriptions(id)?;
        let file = descriptions.first().and_then(|current| current.name.rsplit('/').next());
        let file = file.unwrap_or_default().to_owned();
        Ok((descriptions.iter().map(|description| description.origin()).collect(), file))
    }
}
