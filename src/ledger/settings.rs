//! What the data directory remembers besides records: settings, added profiles, and the sequence of changes.

use super::{Result, Tx, first};

impl Tx<'_> {
    pub fn setting(&self, name: &str) -> Result<Option<String>> {
        self.row("SELECT value FROM settings WHERE name = ?", [name], first)
    }

    pub fn set_setting(&self, name: &str, value: &str) -> Result<()> {
        self.run("INSERT OR REPLACE INTO settings VALUES (?, ?)", [name, value]).map(drop)
    }

    /// The name and the Turtle of each profile that was added at run time.
    pub fn profiles(&self) -> Result<Vec<(String, String)>> {
        self.rows("SELECT name, shapes FROM profiles ORDER BY name", [], |row| row.try_into())
    }

    pub fn put_profile(&self, name: &str, shapes: &str, now: &str) -> Result<()> {
        self.run("INSERT OR REPLACE INTO profiles VALUES (?, ?, ?)", [name, shapes, now]).map(drop)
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
        self.run(
            "INSERT OR REPLACE INTO profile_versions VALUES (?, ?, ?, ?)",
            [name, version, fields, shapes],
        )
        .map(drop)
    }

    /// The sequence number of the last change.
    pub fn sequence(&self) -> Result<u64> {
        let last: Option<i64> =
            self.row("SELECT sequence FROM changes ORDER BY sequence DESC LIMIT 1", [], first)?;
        Ok(last.map_or(0, i64::cast_unsigned))
    }

    /// Gives each of `graphs` the next sequence number.
    pub fn mark_changed(&self, graphs: impl IntoIterator<Item = String>) -> Result<()> {
        for (graph, sequence) in graphs.into_iter().zip(self.sequence()?.cast_signed() + 1..) {
            self.run("INSERT OR REPLACE INTO changes VALUES (?, ?)", (graph, sequence))?;
        }
        Ok(())
    }

    pub fn changed_after(&self, sequence: u64) -> Result<Vec<(u64, String)>> {
        self.rows(
            "SELECT sequence, graph FROM changes WHERE sequence > ? ORDER BY sequence",
            [sequence.cast_signed()],
            |row| Ok((row.get::<_, i64>(0)?.cast_unsigned(), row.get(1)?)),
        )
    }
}
