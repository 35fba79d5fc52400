//! Destroying all that the ledger holds of a record.

use std::path::Path;
use std::time::Duration;

use super::folder::{Note, has_projections};
use super::{Backend, IDENTITY, Ledger, Result, Tx};
use crate::record::RecordId;

/// The files that may still hold erased text.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Purge {
    Ledger,
    /// They hold only what has been public.
    Projections,
}

impl Purge {
    /// The settings that count the erasures which concern these files, and those which have reached them.
    fn counters(self) -> [&'static str; 2] {
        match self {
            Self::Ledger => ["erasures", "purged"],
            Self::Projections => ["public-erasures", "public-purged"],
        }
    }
}

impl Tx<'_> {
    /// Deletes every content of a record, and every source file that speaks of it.
    pub fn erase(&self, id: &RecordId) -> Result<()> {
        let statements = [
            "DELETE FROM descriptions WHERE record = ?1",
            "DELETE FROM stated_links WHERE record = ?1",
            "UPDATE submissions SET request = '', comment = NULL, state = CASE state WHEN 'pending' THEN 'withdrawn' ELSE state END
                WHERE number IN (SELECT submission FROM submitted_records WHERE record = ?1)",
            "DELETE FROM overruled WHERE record = ?1",
            "DELETE FROM submitted_records WHERE record = ?1",
            "UPDATE batches SET summary = '' WHERE number IN (SELECT batch FROM batch_records WHERE record = ?1)",
            "DELETE FROM batch_records WHERE record = ?1",
            "DELETE FROM watches WHERE content IN (SELECT id FROM contents WHERE record = ?1)",
            "DELETE FROM contents WHERE record = ?1",
            "DELETE FROM blobs WHERE hash IN (SELECT hash FROM appearances WHERE record = ?1)",
            "DELETE FROM appearances WHERE record = ?1",
        ];
        let sql = "UPDATE versions SET content = NULL, source = '', digest = ? WHERE record = ?";
        self.put(sql, ([0; 16], id))?;
        statements.into_iter().try_for_each(|sql| self.put(sql, [id]))?;
        self.count_erasure(Purge::Ledger)?;
        if self.was_ever_public(id)? {
            self.count_erasure(Purge::Projections)?;
        }
        Ok(())
    }

    /// Whether erasing a record would take the source file of a public one with it.
    pub fn shares_file_with_public(&self, id: &RecordId) -> Result<bool> {
        let sql = "SELECT 1 FROM appearances JOIN records ON id = record
            WHERE state = 'public' AND hash IN (SELECT hash FROM appearances WHERE record = ?)";
        self.exists(sql, [id])
    }

    fn count_erasure(&self, purge: Purge) -> Result<()> {
        let [erasures, _] = purge.counters();
        self.set_number(erasures, self.number(erasures)?.unwrap_or(0) + 1)
    }
}

impl Ledger {
    /// The number of erasures, unless they have all reached the files.
    pub fn unpurged(&self, purge: Purge) -> Result<Option<u64>> {
        let erasures = self.read(|tx| tx.number(purge.counters()[0]))?;
        let purged = erasures.map(|_| self.purged(purge)).transpose()?;
        Ok(erasures.filter(|_| erasures > purged))
    }

    pub fn purged(&self, purge: Purge) -> Result<u64> {
        let [erasures, purged] = purge.counters();
        let Some(folder) = self.folder_that_counts(purge) else {
            return Ok(self.read(|tx| tx.number(purged))?.unwrap_or(0));
        };
        let note = Note::read(folder)?;
        self.read(|tx| {
            let (identity, erasures) = (tx.setting(IDENTITY)?, tx.number(erasures)?.unwrap_or(0));
            // A count of another ledger, or of a later state of this one, says nothing.
            let counts = |note: &Note| note.identity == identity && note.purged <= erasures;
            Ok(note.filter(counts).map_or(0, |note| note.purged))
        })
    }

    pub fn set_purged(&self, purge: Purge, erasures: u64) -> Result<()> {
        let Some(folder) = self.folder_that_counts(purge) else {
            return self.write(|tx| tx.set_number(purge.counters()[1], erasures));
        };
        let identity = self.read(|tx| tx.setting(IDENTITY))?;
        Ok(Note { identity, purged: erasures }.write(folder)?)
    }

    /// Each server of a shared ledger has its own projections, and so keeps its own count.
    fn folder_that_counts(&self, purge: Purge) -> Option<&Path> {
        self.folder().filter(|_| self.is_shared() && matches!(purge, Purge::Projections))
    }

    /// Notes in a new data directory that it follows a shared ledger, and has never held what was erased so far.
    pub(super) fn mark_folder(&self) -> Result<()> {
        let Some(folder) = self.folder().filter(|folder| !Note::exists_in(folder)) else {
            return Ok(());
        };
        let erasures = self.read(|tx| tx.number(Purge::Projections.counters()[0]))?;
        let purged = if has_projections(folder) { 0 } else { erasures.unwrap_or(0) };
        self.set_purged(Purge::Projections, purged)
    }

    /// Leaves nothing of what has been deleted in SQLite's files, and lets PostgreSQL use its space again.
    /// Only one process may do this at a time.
    /// Returns `false` if a reader has kept SQLite's old pages in use for longer than `patience`.
    pub fn rewrite(&self, patience: Duration) -> Result<bool> {
        // An erasure leaves these, since a table that is being emptied may still refer to them.
        let unused = "DELETE FROM documents WHERE id IN (
            SELECT id FROM documents WHERE NOT EXISTS (SELECT 1 FROM blobs WHERE blobs.hash = documents.hash)
            EXCEPT SELECT document FROM contents EXCEPT SELECT document FROM descriptions)";
        match &self.backend {
            Backend::Sqlite(_) if self.folder.is_none() => Ok(true),
            Backend::Sqlite(sqlite) => {
                sqlite.drop_drafts()?;
                self.write(|tx| tx.put(unused, []))?;
                sqlite.rewrite(patience)
            }
            Backend::Postgres(database) => {
                self.write(|tx| tx.put(unused, []))?;
                database.vacuum().map(|()| true)
            }
        }
    }
}
