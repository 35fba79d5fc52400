//! The catalogues that are harvested, how far each run has come, and its report.

use crate::ledger::{Result, Tx, first};

#[derive(Clone, Debug)]
pub(crate) struct HarvestRow {
    pub name: String,
    /// As JSON, like `state`.
    pub target: String,
    /// The seconds between runs of a server's own.
    pub every: Option<i64>,
    pub state: String,
    pub group: Option<String>,
}

impl Tx<'_> {
    pub fn harvests(&self) -> Result<Vec<HarvestRow>> {
        self.rows(
            "SELECT name, target, every, state, group_name FROM harvests ORDER BY name",
            [],
            |row| {
                let (name, target, every, state, group) = row.try_into()?;
                Ok(HarvestRow { name, target, every, state, group })
            },
        )
    }

    pub fn put_harvest(
        &self,
        HarvestRow { name, target, every, state, group }: &HarvestRow,
    ) -> Result<()> {
        self.put(
            "INSERT OR REPLACE INTO harvests (name, target, every, state, group_name) VALUES (?, ?, ?, ?, ?)",
            (name, target, every, state, group),
        )
    }

    pub fn set_harvest_state(&self, name: &str, state: &str) -> Result<()> {
        self.put("UPDATE harvests SET state = ? WHERE name = ?", [state, name])
    }

    pub fn delete_harvest(&self, name: &str) -> Result<()> {
        self.forget_sightings(name)?;
        self.put("DELETE FROM harvest_runs WHERE harvest = ?", [name])?;
        self.put("DELETE FROM harvests WHERE name = ?", [name])
    }

    /// Keeps the last `kept` reports of the harvest.
    pub fn add_harvest_run(&self, name: &str, report: &str, kept: u32) -> Result<()> {
        self.put("INSERT INTO harvest_runs (harvest, report) VALUES (?, ?)", [name, report])?;
        let sql = "DELETE FROM harvest_runs WHERE number IN
                   (SELECT number FROM harvest_runs WHERE harvest = ? ORDER BY number DESC LIMIT -1 OFFSET ?)";
        self.put(sql, (name, kept))
    }

    pub fn set_last_harvest_run(&self, name: &str, report: &str) -> Result<()> {
        let sql = "UPDATE harvest_runs SET report = ?
                   WHERE number = (SELECT max(number) FROM harvest_runs WHERE harvest = ?)";
        self.put(sql, [report, name])
    }

    /// The reports as JSON, the latest first.
    pub fn harvest_runs(&self, name: &str) -> Result<Vec<String>> {
        self.rows(
            "SELECT report FROM harvest_runs WHERE harvest = ? ORDER BY number DESC",
            [name],
            first,
        )
    }

    /// Notes which records an entry has in the present run: their ids, or `*` for whichever it had.
    pub fn put_sighting(&self, harvest: &str, entry: &str, records: &str) -> Result<()> {
        self.put(
            "INSERT OR REPLACE INTO sightings (harvest, entry, records) VALUES (?, ?, ?)",
            [harvest, entry, records],
        )
    }

    pub fn sighting(&self, harvest: &str, entry: &str) -> Result<Option<String>> {
        self.row(
            "SELECT records FROM sightings WHERE harvest = ? AND entry = ?",
            [harvest, entry],
            first,
        )
    }

    pub fn count_sightings(&self, harvest: &str) -> Result<u32> {
        Ok(self
            .row("SELECT count(*) FROM sightings WHERE harvest = ?", [harvest], first)?
            .unwrap_or(0))
    }

    pub fn forget_sightings(&self, harvest: &str) -> Result<()> {
        self.put("DELETE FROM sightings WHERE harvest = ?", [harvest])
    }

    /// How many records a source describes.
    pub fn count_described(&self, source: &str) -> Result<u32> {
        let sql = "SELECT count(DISTINCT record) FROM descriptions JOIN records ON id = record
                   WHERE descriptions.source = ? AND kind <> ''";
        Ok(self.row(sql, [source], first)?.unwrap_or(0))
    }
}
