//! Copying the ledger, and checking that it is sound.

use std::io::Read;
use std::path::Path;

use super::{APPLICATION_ID, FILE_NAME, Ledger, LedgerError, Result, Tx, connect, first, identify};

/// What must hold between the tables, each as a query for the rows that break it.
const RULES: [(&str, &str); 7] = [
    (
        "is live without a description",
        "SELECT id FROM records WHERE state IN ('public', 'hidden') AND id NOT IN (SELECT record FROM descriptions)",
    ),
    (
        "has a description, but is not live",
        "SELECT record FROM descriptions WHERE record NOT IN (SELECT id FROM records WHERE state IN ('public', 'hidden'))
        AND record NOT IN (SELECT duplicate FROM merges)",
    ),
    (
        "has a description without its content",
        "SELECT record FROM descriptions WHERE content NOT IN (SELECT id FROM contents)",
    ),
    (
        "has a content without its document",
        "SELECT record FROM contents WHERE document NOT IN (SELECT id FROM documents)",
    ),
    (
        "lacks some of its versions",
        "SELECT id FROM records WHERE version <> (SELECT count(*) FROM versions WHERE record = id)",
    ),
    (
        "has a version without its content",
        "SELECT record FROM versions WHERE content IS NOT NULL AND content NOT IN (SELECT id FROM contents)",
    ),
    (
        "is unknown to the projections",
        "SELECT id FROM records WHERE id NOT IN (SELECT substr(graph, -16) FROM changes)",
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
        let path = self.path.as_deref().ok_or_else(|| LedgerError::Foreign(file.into()))?;
        Ok(connect(path)?.execute("VACUUM INTO ?", [file.to_string_lossy()]).map(drop)?)
    }

    /// Where the ledger of a data directory is.
    pub fn path_in(folder: &Path) -> std::path::PathBuf {
        folder.join(FILE_NAME)
    }

    /// Makes a copy a ledger of its own, for which no projection of the original will do.
    pub fn adopt(&self) -> Result<()> {
        self.write(identify)?;
        Ok(super::lock(&self.writer).execute_batch("PRAGMA journal_mode = WAL")?)
    }
}

impl Tx<'_> {
    pub fn faults(&self) -> Result<Vec<String>> {
        let mut faults: Vec<String> = self.rows("PRAGMA integrity_check", [], first)?;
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
        for id in self.rows("SELECT id FROM contents", [], first)? {
            faults.extend(self.content(id).err().map(|error| error.to_string()));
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
