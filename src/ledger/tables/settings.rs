//! What the data directory remembers besides records: settings and added profiles.

use crate::ledger::{Result, Tx, first};

impl Tx<'_> {
    pub fn setting(&self, name: &str) -> Result<Option<String>> {
        self.row("SELECT value FROM settings WHERE name = ?", [name], first)
    }

    pub fn set_setting(&self, name: &str, value: &str) -> Result<()> {
        self.put("INSERT OR REPLACE INTO settings (name, value) VALUES (?, ?)", [name, value])
    }

    pub(in crate::ledger) fn number(&self, name: &str) -> Result<Option<u64>> {
        Ok(self.setting(name)?.and_then(|number| number.parse().ok()))
    }

    pub(in crate::ledger) fn set_number(&self, name: &str, number: u64) -> Result<()> {
        self.set_setting(name, &number.to_string())
    }

    /// The name and the Turtle of each profile that was added at run time.
    pub fn profiles(&self) -> Result<Vec<(String, String)>> {
        self.rows("SELECT name, shapes FROM profiles ORDER BY name", [], |row| row.try_into())
    }

    pub fn put_profile(&self, name: &str, shapes: &str, now: &str) -> Result<()> {
        self.put(
            "INSERT OR REPLACE INTO profiles (name, shapes, added) VALUES (?, ?, ?)",
            [name, shapes, now],
        )
    }

    pub fn profile_versions(&self, name: &str) -> Result<Vec<String>> {
        self.rows(
            "SELECT version FROM profile_versions WHERE name = ? ORDER BY rowid",
            [name],
            first,
        )
    }

    /// The fields as JSON, and the shapes as Turtle.
    pub fn profile_version(&self, name: &str, version: &str) -> Result<Option<(String, String)>> {
        self.row(
            "SELECT fields, shapes FROM profile_versions WHERE name = ? AND version = ?",
            [name, version],
            |row| row.try_into(),
        )
    }

    pub fn put_profile_version(
        &self,
        name: &str,
        version: &str,
        fields: &str,
        shapes: &str,
    ) -> Result<()> {
        self.put(
            "INSERT OR REPLACE INTO profile_versions (name, version, fields, shapes) VALUES (?, ?, ?, ?)",
            [name, version, fields, shapes],
        )
    }
}
