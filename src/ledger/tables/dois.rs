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
}

impl DoiRow {
    pub fn resolves(&self) -> bool {
        matches!(self.state.as_str(), "registered" | "findable")
    }
}

impl Tx<'_> {
    pub fn doi(&self, id: &RecordId) -> Result<Option<DoiRow>> {
        self.row("SELECT doi, state, synced FROM dois WHERE record = ?", [id], |row| {
            let (doi, state, synced) = row.try_into()?;
            Ok(DoiRow { doi, state, synced })
        })
    }

    pub fn put_doi(&self, id: &RecordId, DoiRow { doi, state, synced }: &DoiRow) -> Result<()> {
        self.run(
            "INSERT OR REPLACE INTO dois (record, doi, state, synced) VALUES (?, ?, ?, ?)",
            (id, doi, state, synced),
        )
        .map(drop)
    }

    /// The records that have a DOI or, with `only_behind`, those of them that DataCite has an older version of.
    pub fn records_with_doi(&self, only_behind: bool) -> Result<Vec<RecordId>> {
        let sql = "SELECT record FROM dois JOIN records ON id = record WHERE NOT ? OR synced <> version ORDER BY record";
        self.rows(sql, [only_behind], first)
    }
}
