//! Copying the ledger, and checking that it is sound.

use std::io::Read;
use std::path::Path;

use super::postgres::Database;
use super::{
    APPLICATION_ID, Backend, FILE_NAME, Ledger, Open, Result, Tx, first, identify, sqlite,
};

/// What must hold between the tables, each as a query for the rows that break it.
const RULES: [(&str, &str); 7] = [
    (
        "is live without a description",
        "SELECT id FROM records WHERE state IN ('public', 'hidden')
        AND NOT EXISTS (SELECT 1 FROM descriptions WHERE record = id)",
    ),
    (
        "has a description, but is not live",
        "SELECT record FROM descriptions
        WHERE NOT EXISTS (SELECT 1 FROM records WHERE id = record AND state IN ('public', 'hidden'))
        AND NOT EXISTS (SELECT 1 FROM merges WHERE duplicate = record)",
    ),
    (
        "has a description without its content",
        "SELECT record FROM descriptions WHERE NOT EXISTS (SELECT 1 FROM contents WHERE id = content)",
    ),
    (
        "has a content without its document",
        "SELECT record FROM contents WHERE NOT EXISTS (SELECT 1 FROM documents WHERE documents.id = document)",
    ),
    (
        "lacks some of its versions",
        "SELECT id FROM records WHERE version <> (SELECT count(*) FROM versions WHERE record = id)",
    ),
    (
        "has a version without its content",
        "SELECT record FROM versions WHERE content IS NOT NULL AND NOT EXISTS (SELECT 1 FROM contents WHERE id = content)",
    ),
    (
        "is unknown to the projections",
        "SELECT id FROM records EXCEPT SELECT substr(graph, length(graph) - 15) FROM changes",
    ),
];

/// SQLite's header, if it is that of a ledger or of a backup.
fn header(file: &Path) -> Option<[u8; 72]> {
    let mut header = [0; 72];
    std::fs::File::open(file).ok()?.read_exact(&mut header).ok()?;
    let is_ours =
        header.starts_with(b"SQLite format 3\0") && header.ends_with(&APPLICATION_ID.to_be_bytes());
    is_ours.then_some(header)
}

impl Ledger {
    /// Whether a file begins as a ledger or a backup does.
    pub fn is_in_file(file: &Path) -> bool {
        header(file).is_some()
    }

    /// Only a ledger is in the mode of a write-ahead log, which makes this byte 2.
    pub fn is_backup(file: &Path) -> bool {
        header(file).is_some_and(|header| header[18] == 1)
    }

    /// Writes a copy of one moment to a file that does not exist or is empty. Writers go on meanwhile.
    pub fn copy_to(&self, file: &Path) -> Result<()> {
        match &self.backend {
            Backend::Sqlite(sqlite) => sqlite.copy_to(file),
            Backend::Postgres(database) => sqlite::write_backup(file, |tx| database.copy_into(tx)),
        }
    }

    /// Makes this file's content the ledger of a database that has none.
    pub fn move_into(&self, database: &Database) -> Result<()> {
        self.read(|tx| database.fill_from(tx))
    }

    /// Where the ledger of a data directory is.
    pub fn path_in(folder: &Path) -> std::path::PathBuf {
        folder.join(FILE_NAME)
    }

    /// Makes a copy a ledger of its own, for which no projection of the original will do.
    pub fn adopt(&self) -> Result<()> {
        self.write(identify)?;
        match &self.backend {
            Backend::Sqlite(sqlite) => sqlite.start_log(),
            Backend::Postgres(_) => Ok(()),
        }
    }
}

impl Tx<'_> {
    pub fn faults(&self) -> Result<Vec<String>> {
        let mut faults: Vec<String> = match self.0 {
            Open::Sqlite(_) => self.rows("PRAGMA integrity_check", [], first)?,
            Open::Postgres(_) => Vec::new(),
        };
        faults.retain(|line| line != "ok");
        if !faults.is_empty() {
            return Ok(faults);
        }
        for (fault, sql) in RULES {
            faults.extend(
                self.rows(sql, [], first::<String>)?
                    .into_iter()
                    .map(|id| format!("the record {id} {fault}")),
            );
        }
        for ids in self.rows("SELECT id FROM contents", [], first)?.chunks(256) {
            self.ahead(ids, |&id| self.packed_content(id))?;
            let errors = ids.iter().filter_map(|&id| self.content(id).err());
            faults.extend(errors.map(|error| error.to_string()));
        }
        for id in self.rows("SELECT min(id) FROM documents GROUP BY hash", [], first)? {
            let Some(document) = self.document(id)? else { continue };
            let is_whole = self.source_bytes(&document).is_ok_and(|bytes| {
                bytes.is_none_or(|bytes| crate::value::hash::hash([bytes]) == document.hash)
            });
            faults
                .extend((!is_whole).then(|| format!("the copy of {} has changed", document.name)));
        }
        Ok(faults)
    }
}
