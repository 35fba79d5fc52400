//! What one file says of one record: its statements and findings.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::codec;
use super::documents::DocumentId;
use crate::ledger::{LedgerError, Result, Row, Tx, first};
use crate::record::{Assessment, Key, Record, RecordId, Summary};

pub(crate) type ContentId = i64;

/// A record in its stored form, made outside the transaction.
pub(crate) struct Content {
    pub(super) summary: String,
    pub(super) assessment: String,
    pub(super) statements: Vec<u8>,
    watches: Vec<(Key, Key)>,
}

impl Content {
    /// `watches` pairs each outside node that the findings rest on with the classes that it was seen to have.
    pub fn new(record: &Record, watches: Vec<(Key, Key)>) -> Self {
        let statements = codec::encode(&record.statements, record.root);
        Self {
            summary: to_json(&record.summary),
            assessment: to_json(&record.assessment),
            statements,
            watches,
        }
    }

    /// From the columns `summary`, `assessment` and `statements`.
    pub(super) fn from_row(row: &Row<'_>) -> Result<Self> {
        let (summary, assessment, statements) = row.try_into()?;
        Ok(Self { summary, assessment, statements, watches: Vec::new() })
    }

    /// `None` if it is damaged.
    pub fn record(&self, id: RecordId) -> Option<Record> {
        let (statements, root) = codec::decode(&self.statements)?;
        let summary = serde_json::from_str(&self.summary).ok()?;
        let assessment = serde_json::from_str(&self.assessment).ok()?;
        Some(Record { id, statements, root, summary, assessment })
    }

    pub fn size(&self) -> usize {
        self.statements.len()
    }
}

fn to_json(value: &impl Serialize) -> String {
    // Only a map with keys that are not strings can fail to serialise.
    serde_json::to_string(value).unwrap_or_default()
}

fn from_json<T: DeserializeOwned>(id: ContentId, json: &str) -> Result<T> {
    serde_json::from_str(json).map_err(|_| damaged(id))
}

fn damaged(id: ContentId) -> LedgerError {
    LedgerError::Damaged(format!("content {id} cannot be read"))
}

impl Tx<'_> {
    pub fn content(&self, id: ContentId) -> Result<Record> {
        let found = self.packed_content(id)?;
        found.and_then(|(content, record)| content.record(record)).ok_or_else(|| damaged(id))
    }

    /// A content as it is stored, and whose it is.
    pub fn packed_content(&self, id: ContentId) -> Result<Option<(Content, RecordId)>> {
        let sql = "SELECT summary, assessment, statements, record FROM contents WHERE id = ?";
        self.row(sql, [id], |row| Ok((Content::from_row(row)?, row.get(3)?)))
    }

    /// A content without its statements.
    pub fn content_head(&self, id: ContentId) -> Result<(Summary, Assessment)> {
        let sql = "SELECT summary, assessment FROM contents WHERE id = ?";
        let (summary, assessment): (String, String) =
            self.row(sql, [id], |row| row.try_into())?.ok_or_else(|| damaged(id))?;
        Ok((from_json(id, &summary)?, from_json(id, &assessment)?))
    }

    /// Stores a content again as another document's.
    pub fn copy_content(&self, id: ContentId, document: DocumentId) -> Result<ContentId> {
        let sql = "INSERT INTO contents (record, document, rules, summary, assessment, statements)
            SELECT record, ?, rules, summary, assessment, statements
            FROM contents WHERE id = ?";
        let copy = self.insert(sql, (document, id))?;
        self.put(
            "INSERT INTO watches (key, content, seen) SELECT key, ?, seen FROM watches WHERE content = ?",
            (copy, id),
        )?;
        self.put(
            "INSERT OR IGNORE INTO retyped (key) SELECT key FROM watches WHERE content = ?",
            [copy],
        )?;
        Ok(copy)
    }

    pub fn content_document(&self, id: ContentId) -> Result<DocumentId> {
        self.row("SELECT document FROM contents WHERE id = ?", [id], first)?
            .ok_or_else(|| damaged(id))
    }

    pub fn add_content(
        &self,
        record: &RecordId,
        document: DocumentId,
        rules: u128,
        content: &Content,
    ) -> Result<ContentId> {
        let id = self.insert(
            "INSERT INTO contents (record, document, rules, summary, assessment, statements)
            VALUES (?, ?, ?, ?, ?, ?)",
            (
                record,
                document,
                rules.to_be_bytes(),
                &content.summary,
                &content.assessment,
                &content.statements,
            ),
        )?;
        self.add_watches(id, &content.watches)?;
        Ok(id)
    }

    /// Replaces a content by another reading of the same assertions. Returns whether the two differ.
    pub fn recompute_content(
        &self,
        id: ContentId,
        document: DocumentId,
        rules: u128,
        content: &Content,
    ) -> Result<bool> {
        self.put(
            "UPDATE contents SET document = ?, rules = ? WHERE id = ?",
            (document, rules.to_be_bytes(), id),
        )?;
        self.put("DELETE FROM watches WHERE content = ?", [id])?;
        self.add_watches(id, &content.watches)?;
        let changed = self.run(
            "UPDATE contents SET summary = ?2, assessment = ?3, statements = ?4
             WHERE id = ?1 AND (summary, assessment, statements) <> (?2, ?3, ?4)",
            (id, &content.summary, &content.assessment, &content.statements),
        )?;
        Ok(changed > 0)
    }

    fn add_watches(&self, content: ContentId, watches: &[(Key, Key)]) -> Result<()> {
        for (node, seen) in watches {
            self.put(
                "INSERT OR REPLACE INTO watches (key, content, seen) VALUES (?, ?, ?)",
                (node.0, content, seen.0),
            )?;
        }
        Ok(())
    }

    /// The standing contents that saw `node` with other classes than `classes`.
    pub fn outdated_watchers(&self, node: Key, classes: Key) -> Result<Vec<ContentId>> {
        let sql = "SELECT content FROM watches JOIN contents ON contents.id = content WHERE key = ? AND seen <> ?
                   AND EXISTS (SELECT 1 FROM descriptions d WHERE d.record = contents.record AND d.content = contents.id)";
        self.rows(sql, (node.0, classes.0), first)
    }

    pub fn mark_retyped(&self, node: Key) -> Result<()> {
        self.put("INSERT OR IGNORE INTO retyped (key) SELECT ?1 WHERE EXISTS (SELECT 1 FROM watches WHERE key = ?1)", [node.0])
    }

    /// The watched nodes whose classes have changed since this was last called.
    pub fn take_retyped(&self) -> Result<Vec<Key>> {
        self.rows("DELETE FROM retyped RETURNING key", [], |row| row.get(0).map(Key))
    }
}
