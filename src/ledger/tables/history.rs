//! A record's versions and its audit trail.

use schemars::JsonSchema;
use serde::Serialize;

use super::contents::ContentId;
use super::records::RecordRow;
use super::records::State;
use crate::ledger::{Result, Tx, digest_at, first};
use crate::record::RecordId;
use crate::value::finding::Finding;

#[derive(Clone, Debug)]
pub(crate) struct VersionRow {
    pub number: u32,
    /// `None` for a removal, and after an erasure.
    pub content: Option<ContentId>,
    pub source: String,
    pub actor: String,
    pub at: String,
    pub action: String,
    /// Whether the record was public in this version.
    pub public: bool,
    pub digest: u128,
}

#[derive(Debug, Serialize, JsonSchema)]
pub(crate) struct AuditRow {
    pub action: String,
    pub version: u32,
    pub actor: String,
    pub at: String,
}

impl Tx<'_> {
    /// Notes the version that `row` has just reached, with its content and that content's digest.
    pub fn add_version(
        &self,
        row: &RecordRow,
        content: Option<(ContentId, u128)>,
        action: &str,
        actor: &str,
    ) -> Result<()> {
        let (content, digest) = content.unzip();
        let (public, digest) = (row.state == State::Public, digest.unwrap_or(0).to_be_bytes());
        let values = (
            &row.id,
            row.version,
            content,
            &row.source,
            actor,
            &row.modified,
            action,
            public,
            digest,
        );
        self.put("INSERT INTO versions (record, number, content, source, actor, at, action, public, digest)
            VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", values)?;
        self.add_audit(row, action, actor, &row.modified)
    }

    /// The oldest first.
    pub fn versions(&self, id: &RecordId) -> Result<Vec<VersionRow>> {
        let sql = "SELECT number, content, source, actor, at, action, public, digest FROM versions
            WHERE record = ? ORDER BY number";
        self.rows(sql, [id], |row| {
            let (number, content, source, actor, at, action, public) = row.try_into()?;
            Ok(VersionRow {
                number,
                content,
                source,
                actor,
                at,
                action,
                public,
                digest: digest_at(row, 7)?,
            })
        })
    }

    /// The corrections of a record that gave way to its provider's last change.
    pub fn overruled(&self, id: &RecordId) -> Result<Vec<Finding>> {
        let json: Option<String> =
            self.row("SELECT findings FROM overruled WHERE record = ?", [id], first)?;
        Ok(json.and_then(|json| serde_json::from_str(&json).ok()).unwrap_or_default())
    }

    pub fn set_overruled(&self, id: &RecordId, findings: &[Finding]) -> Result<()> {
        self.put("DELETE FROM overruled WHERE record = ?", [id])?;
        if !findings.is_empty() {
            self.put(
                "INSERT INTO overruled (record, findings) VALUES (?, ?)",
                (id, serde_json::json!(findings).to_string()),
            )?;
        }
        Ok(())
    }

    pub fn was_ever_public(&self, id: &RecordId) -> Result<bool> {
        self.exists("SELECT 1 FROM versions WHERE record = ? AND public = 1", [id])
    }

    pub fn add_audit(&self, row: &RecordRow, action: &str, actor: &str, now: &str) -> Result<()> {
        let values = (&row.id, action, row.version, actor, now);
        self.put(
            "INSERT INTO audit (record, action, version, actor, at)
            VALUES (?, ?, ?, ?, ?)",
            values,
        )
    }

    pub fn audit(&self, id: &RecordId) -> Result<Vec<AuditRow>> {
        let sql = "SELECT action, version, actor, at FROM audit WHERE record = ? ORDER BY number";
        self.rows(sql, [id], |row| {
            let (action, version, actor, at) = row.try_into()?;
            Ok(AuditRow { action, version, actor, at })
        })
    }
}
