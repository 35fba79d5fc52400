//! Source files as they arrived.

use super::codec;
use crate::ledger::{LedgerError, Result, Row, Tx, digest_at, first};
use crate::record::RecordId;

pub(crate) type DocumentId = i64;

const BYTES: &str = "SELECT bytes FROM blobs WHERE hash = ?";

#[derive(Clone, Debug)]
pub(crate) struct Document {
    pub source: String,
    /// Tells the files of one source apart: a canonical path, or an address.
    pub name: String,
    pub file_name: String,
    pub hash: u128,
    /// The options that it was read with, as JSON.
    pub options: String,
    pub rules: u128,
    pub format: String,
    pub descriptions: u32,
    pub loaded: String,
    /// Where it was fetched.
    pub url: Option<String>,
}

macro_rules! select_documents {
    ($rest:literal) => {
        concat!("SELECT id, source, name, file_name, hash, options, rules, format, descriptions, loaded, url FROM documents ", $rest)
    };
}

fn document(row: &Row<'_>) -> Result<(DocumentId, Document)> {
    let document = Document {
        source: row.get(1)?,
        name: row.get(2)?,
        file_name: row.get(3)?,
        hash: digest_at(row, 4)?,
        options: row.get(5)?,
        rules: digest_at(row, 6)?,
        format: row.get(7)?,
        descriptions: row.get(8)?,
        loaded: row.get(9)?,
        url: row.get(10)?,
    };
    Ok((row.get(0)?, document))
}

impl Document {
    /// Source bytes in the form that [`Tx::put_document`] takes, made outside the transaction.
    pub fn pack(bytes: &[u8]) -> Vec<u8> {
        codec::compress(bytes)
    }
}

impl Tx<'_> {
    pub fn document(&self, id: DocumentId) -> Result<Option<Document>> {
        Ok(self
            .row(select_documents!("WHERE id = ?"), [id], document)?
            .map(|(_, document)| document))
    }

    pub fn latest_document(
        &self,
        source: &str,
        name: &str,
    ) -> Result<Option<(DocumentId, Document)>> {
        self.row(
            select_documents!("WHERE source = ? AND name = ? ORDER BY id DESC LIMIT 1"),
            [source, name],
            document,
        )
    }

    /// The documents that some standing description comes from.
    pub fn standing_documents(&self) -> Result<Vec<(DocumentId, Document)>> {
        self.rows(
            select_documents!("WHERE id IN (SELECT document FROM descriptions) ORDER BY id"),
            [],
            document,
        )
    }

    pub fn put_bytes(&self, document: &Document, packed: &[u8]) -> Result<()> {
        self.put(
            "INSERT OR IGNORE INTO blobs (hash, bytes) VALUES (?, ?)",
            (document.hash.to_be_bytes(), packed),
        )
    }

    /// Notes that a file speaks of a record. What was private under one reading stays so.
    pub fn add_appearance(
        &self,
        document: &Document,
        record: &RecordId,
        private: bool,
    ) -> Result<()> {
        let sql = "INSERT INTO appearances (hash, record, private) VALUES (?1, ?2, ?3)
            ON CONFLICT (hash, record) DO UPDATE SET private = appearances.private | excluded.private";
        self.put(sql, (document.hash.to_be_bytes(), record, private))
    }

    /// The records of which some file has held private values.
    pub fn records_with_private_values(&self) -> Result<Vec<RecordId>> {
        self.rows(
            "SELECT DISTINCT record FROM appearances WHERE private = 1 ORDER BY record",
            [],
            first,
        )
    }

    /// The records that a file speaks of, each with whether it holds private values of theirs.
    pub fn appearances(&self, document: &Document) -> Result<Vec<(RecordId, bool)>> {
        let sql = "SELECT record, private FROM appearances WHERE hash = ? ORDER BY record";
        self.rows(sql, [document.hash.to_be_bytes()], |row| row.try_into())
    }

    /// Stores a document, unless it is the last one of its name over again.
    pub fn put_document(&self, new: &Document) -> Result<DocumentId> {
        let latest = self.latest_document(&new.source, &new.name)?;
        if let Some((id, _)) =
            latest.filter(|(_, old)| old.hash == new.hash && old.options == new.options)
        {
            self.reread_document(id, new)?;
            return Ok(id);
        }
        let Document {
            source,
            name,
            file_name,
            hash,
            options,
            rules,
            format,
            descriptions,
            loaded,
            url,
        } = new;
        self.insert(
            "INSERT INTO documents (source, name, file_name, hash, options, rules, format, descriptions, loaded, url)
            VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (
                source,
                name,
                file_name,
                hash.to_be_bytes(),
                options,
                rules.to_be_bytes(),
                format,
                descriptions,
                loaded,
                url,
            ),
        )
    }

    /// Notes what a stored document gave when it was read again with other rules.
    pub fn reread_document(&self, id: DocumentId, read: &Document) -> Result<()> {
        let sql = "UPDATE documents SET rules = ?, format = ?, descriptions = ? WHERE id = ?";
        self.put(sql, (read.rules.to_be_bytes(), &read.format, read.descriptions, id))
    }

    pub fn source_bytes(&self, document: &Document) -> Result<Option<Vec<u8>>> {
        self.file_bytes(document.hash).map_err(|error| match error {
            LedgerError::Damaged(_) => {
                LedgerError::Damaged(format!("the copy of {} cannot be unpacked", document.name))
            }
            error => error,
        })
    }

    /// For [`Tx::ahead`], which need not unpack them.
    pub fn ask_for_bytes(&self, document: &Document) -> Result<()> {
        self.row(BYTES, [document.hash.to_be_bytes()], |_| Ok(())).map(drop)
    }

    /// Those of the file with this hash.
    pub fn file_bytes(&self, hash: u128) -> Result<Option<Vec<u8>>> {
        let packed: Option<Vec<u8>> = self.row(BYTES, [hash.to_be_bytes()], first)?;
        let damaged =
            || LedgerError::Damaged(format!("the stored file {hash:032x} cannot be unpacked"));
        packed.map(|packed| codec::decompress(&packed).ok_or_else(damaged)).transpose()
    }
}
