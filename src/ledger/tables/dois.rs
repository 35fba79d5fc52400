//! The DOIs that the catalogue has chosen.

use crate::ledger::{Result, Tx, first};
use crate::record::RecordId;

#[derive(Clone, Debug)]
pub(crate) struct DoiRow {
    pub doi: String,
    /// `pending` until DataCite has answered, and then its state there.
    pub state: String,
    /// The version of the record that DataCite has.
    pub synced: u32,
    /// The address of the API at which it was made. Empty if that is not known.
    pub service: String,
    /// The address that DataCite has for it.
    pub url: String,
}

impl DoiRow {
    pub fn resolves(&self) -> bool {
        matches!(self.state.as_str(), "registered" | "findable")
    }

    /// Whether it leads anywhere. One of DataCite's test service, or under its retired test prefix, does not.
    pub fn is_citable(&self) -> bool {
        self.resolves() && !self.is_test()
    }

    pub fn is_test(&self) -> bool {
        let is_retired = self.service.is_empty() && self.doi.starts_with("10.5072/");
        is_retired
            || ["test", "stage"]
                .iter()
                .any(|name| self.service.contains(&format!(".{name}.datacite.org")))
    }
}

impl Tx<'_> {
    pub fn doi(&self, id: &RecordId) -> Result<Option<DoiRow>> {
        self.row(
            "SELECT doi, state, synced, service, url FROM dois WHERE record = ?",
            [id],
            |row| {
                let (doi, state, synced, service, url) = row.try_into()?;
                Ok(DoiRow { doi, state, synced, service, url })
            },
        )
    }

    pub fn put_doi(&self, id: &RecordId, row: &DoiRow) -> Result<()> {
        let DoiRow { doi, state, synced, service, url } = row;
        self.put(
            "INSERT OR REPLACE INTO dois (record, doi, state, synced, service, url) VALUES (?, ?, ?, ?, ?, ?)",
            (id, doi, state, synced, service, url),
        )
    }

    pub fn forget_doi(&self, id: &RecordId) -> Result<()> {
        self.put("DELETE FROM dois WHERE record = ?", [id])
    }

    pub fn records_with_doi(&self) -> Result<Vec<RecordId>> {
        self.rows("SELECT record FROM dois ORDER BY record", [], first)
    }

    /// The records of which `service` has an older version, or another address than `pages` and their id.
    pub fn dois_behind(&self, service: &str, pages: &str) -> Result<Vec<RecordId>> {
        let sql = "SELECT record FROM dois JOIN records ON id = record
            WHERE service IN (?1, '') AND (synced <> version OR url <> ?2 || record) ORDER BY record";
        self.rows(sql, [service, pages], first)
    }
}
