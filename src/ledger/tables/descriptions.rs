//! Which source says what of which record.

use serde::Serialize;

use super::contents::ContentId;
use super::documents::DocumentId;
use crate::ledger::{Result, Row, Tx, digest_at};
use crate::record::RecordId;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Description {
    pub record: RecordId,
    pub source: String,
    /// The name of its document.
    pub name: String,
    pub document: DocumentId,
    /// Its place among the descriptions of that document.
    pub position: u32,
    pub content: ContentId,
    pub digest: u128,
    /// Whether it merges with the record's other descriptions.
    pub shared: bool,
    /// The highest is current. Of equal ones, the earliest content is.
    pub rank: i64,
    pub fetched: Option<Fetch>,
}

/// Where and when a description's present content was first fetched.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Fetch {
    pub url: String,
    pub at: String,
}

impl Description {
    /// Its source, and its file where the source has a name of its own.
    pub fn origin(&self) -> String {
        if self.source == self.name {
            self.source.clone()
        } else {
            format!("{} ({})", self.source, self.name)
        }
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct SourceRow {
    pub source: String,
    pub records: u32,
    /// How many of those it is the current source of.
    pub current: u32,
    pub flagged: u32,
    pub files: u32,
    pub loaded: String,
}

macro_rules! select_descriptions {
    ($rest:literal) => {
        concat!("SELECT record, source, name, document, position, content, digest, shared, rank, url, fetched FROM descriptions ", $rest)
    };
}

fn description(row: &Row<'_>) -> Result<Description> {
    Ok(Description {
        record: row.get(0)?,
        source: row.get(1)?,
        name: row.get(2)?,
        document: row.get(3)?,
        position: row.get(4)?,
        content: row.get(5)?,
        digest: digest_at(row, 6)?,
        shared: row.get(7)?,
        rank: row.get(8)?,
        fetched: row.get::<Option<_>>(9)?.zip(row.get(10)?).map(|(url, at)| Fetch { url, at }),
    })
}

impl Tx<'_> {
    /// The current description comes first.
    pub fn descriptions(&self, record: &RecordId) -> Result<Vec<Description>> {
        self.rows(
            select_descriptions!("WHERE record = ? ORDER BY rank DESC, content"),
            [record],
            description,
        )
    }

    pub fn current_description(&self, record: &RecordId) -> Result<Option<Description>> {
        let sql = select_descriptions!(
            "INDEXED BY descriptions_by_rank WHERE record = ? ORDER BY rank DESC, content LIMIT 1"
        );
        self.row(sql, [record], description)
    }

    /// The first that does not come from `source`.
    pub fn description_not_from(
        &self,
        record: &RecordId,
        source: &str,
    ) -> Result<Option<Description>> {
        let sql = select_descriptions!(
            "INDEXED BY descriptions_by_rank WHERE record = ? AND source <> ? ORDER BY rank DESC, content LIMIT 1"
        );
        self.row(sql, (record, source), description)
    }

    /// What one file says of a record.
    pub fn description(
        &self,
        record: &RecordId,
        source: &str,
        name: &str,
    ) -> Result<Option<Description>> {
        let sql = select_descriptions!("WHERE record = ? AND source = ? AND name = ?");
        self.row(sql, (record, source, name), description)
    }

    pub fn last_description_from(
        &self,
        record: &RecordId,
        source: &str,
    ) -> Result<Option<Description>> {
        let sql = select_descriptions!(
            "INDEXED BY descriptions_by_source WHERE record = ? AND source = ? ORDER BY rank DESC, content LIMIT 1"
        );
        self.row(sql, (record, source), description)
    }

    /// The first of a record's shared descriptions that has this content.
    pub fn shared_description(
        &self,
        record: &RecordId,
        digest: u128,
    ) -> Result<Option<Description>> {
        let sql = select_descriptions!(
            "INDEXED BY descriptions_by_digest WHERE record = ? AND shared = 1 AND digest = ? ORDER BY rank DESC, content LIMIT 1"
        );
        self.row(sql, (record, digest.to_be_bytes()), description)
    }

    /// One description for each different content, up to `limit` of them, the highest first.
    pub fn different_descriptions(
        &self,
        record: &RecordId,
        shared: bool,
        limit: usize,
    ) -> Result<Vec<Description>> {
        // Thousands of files may say the same, so jump from each digest to the next.
        let sql = select_descriptions!(
            "INDEXED BY descriptions_by_digest WHERE record = ? AND shared = ? AND digest > ?
            ORDER BY digest, rank DESC, content LIMIT 1"
        );
        let (mut found, mut after) = (Vec::new(), Vec::new());
        while found.len() < limit
            && let Some(next) = self.row(sql, (record, shared, &after), description)?
        {
            after = next.digest.to_be_bytes().into();
            found.push(next);
        }
        found.sort_by_key(|found| (std::cmp::Reverse(found.rank), found.content));
        Ok(found)
    }

    pub fn mark_unmerged(&self, record: &RecordId) -> Result<()> {
        self.put("INSERT OR IGNORE INTO unmerged (record) VALUES (?)", [record])
    }

    pub fn take_unmerged(&self) -> Result<Vec<RecordId>> {
        let mut ids =
            self.rows("DELETE FROM unmerged RETURNING record", [], crate::ledger::first)?;
        ids.sort();
        Ok(ids)
    }

    pub fn descriptions_in_file(&self, source: &str, name: &str) -> Result<Vec<Description>> {
        self.rows(
            select_descriptions!("WHERE source = ? AND name = ? ORDER BY position, record"),
            [source, name],
            description,
        )
    }

    pub fn descriptions_from(&self, source: &str) -> Result<Vec<Description>> {
        self.rows(
            select_descriptions!("WHERE source = ? ORDER BY name, position, record"),
            [source],
            description,
        )
    }

    pub fn put_description(&self, description: &Description) -> Result<()> {
        let Description {
            record,
            source,
            name,
            document,
            position,
            content,
            digest,
            shared,
            rank,
            fetched,
        } = description;
        let (url, at) = fetched.as_ref().map(|fetch| (&fetch.url, &fetch.at)).unzip();
        let values = (
            record,
            source,
            name,
            document,
            position,
            content,
            digest.to_be_bytes(),
            shared,
            rank,
            url,
            at,
        );
        self.put(
            "INSERT OR REPLACE INTO descriptions (record, source, name, document, position, content, digest, shared, rank, url, fetched)
            VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            values,
        )
    }

    pub fn delete_description(
        &self,
        Description { record, source, name, .. }: &Description,
    ) -> Result<()> {
        self.put(
            "DELETE FROM descriptions WHERE record = ? AND source = ? AND name = ?",
            (record, source, name),
        )
    }

    pub fn has_source(&self, source: &str) -> Result<bool> {
        self.exists("SELECT 1 FROM descriptions WHERE source = ?", [source])
    }

    pub fn is_stored_graph(&self, name: &str) -> Result<bool> {
        self.exists("SELECT 1 FROM stored_graphs WHERE name = ?", [name])
    }

    pub fn set_stored_graph(&self, name: &str, exists: bool) -> Result<()> {
        let sql = match exists {
            true => "INSERT OR IGNORE INTO stored_graphs (name) VALUES (?)",
            false => "DELETE FROM stored_graphs WHERE name = ?",
        };
        self.put(sql, [name])
    }

    pub fn sources(&self) -> Result<Vec<SourceRow>> {
        let sql = "SELECT d.source,
                          count(DISTINCT r.id) FILTER (WHERE r.kind <> ''),
                          count(DISTINCT r.id) FILTER (WHERE r.kind <> '' AND r.source = d.source),
                          count(DISTINCT r.id) FILTER (WHERE r.kind <> '' AND r.conforms = 0),
                          count(DISTINCT d.name), max(documents.loaded)
                   FROM descriptions d JOIN records r ON r.id = d.record JOIN documents ON documents.id = d.document
                   GROUP BY d.source ORDER BY d.source";
        self.rows(sql, [], |row| {
            let (source, records, current, flagged, files, loaded) = row.try_into()?;
            Ok(SourceRow { source, records, current, flagged, files, loaded })
        })
    }
}
