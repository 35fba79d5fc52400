//! Destroying all that the ledger holds of a record.

use std::time::{Duration, Instant};

use super::{Ledger, Result, Tx, connect, first, rewrite};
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
            "UPDATE submissions SET request = '', comment = NULL, state = iif(state = 'pending', 'withdrawn', state)
                WHERE number IN (SELECT submission FROM submitted_records WHERE record = ?1)",
            "DELETE FROM overruled WHERE record = ?1",
            "DELETE FROM submitted_records WHERE record = ?1",
            "UPDATE batches SET summary = '' WHERE number IN (SELECT batch FROM batch_records WHERE record = ?1)",
            "DELETE FROM batch_records WHERE record = ?1",
            "UPDATE versions SET content = NULL, source = '', digest = zeroblob(16) WHERE record = ?1",
            "DELETE FROM watches WHERE content IN (SELECT id FROM contents WHERE record = ?1)",
            "DELETE FROM contents WHERE record = ?1",
            "DELETE FROM blobs WHERE hash IN (SELECT hash FROM appearances WHERE record = ?1)",
            "DELETE FROM appearances WHERE record = ?1",
        ];
        statements.into_iter().try_for_each(|sql| self.run(sql, [id]).map(drop))?;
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

    /// The number of erasures, unless they have all reached the files.
    pub fn unpurged(&self, purge: Purge) -> Result<Option<u64>> {
        let [erasures, purged] = purge.counters();
        let purged = self.number(purged)?.unwrap_or(0);
        Ok(self.number(erasures)?.filter(|&erasures| erasures > purged))
    }

    pub fn purged(&self, purge: Purge) -> Result<u64> {
        Ok(self.number(purge.counters()[1])?.unwrap_or(0))
    }

    pub fn set_purged(&self, purge: Purge, erasures: u64) -> Result<()> {
        self.set_number(purge.counters()[1], erasures)
    }
}

impl Ledger {
    /// Leaves nothing of what has been deleted in the files. Only one process may do this at a time.
    /// Returns `false` if a reader has kept the old pages in use for longer than `patience`.
    pub fn rewrite(&self, patience: Duration) -> Result<bool> {
        let Some(path) = &self.path else { return Ok(true) };
        self.write(|tx| {
            rewrite::drop_drafts(tx.0)?;
            // An erasure leaves these, since a table that is being emptied may still refer to them.
            let unused = "DELETE FROM documents WHERE hash NOT IN (SELECT hash FROM blobs)
                AND id NOT IN (SELECT document FROM contents UNION SELECT document FROM descriptions)";
            tx.run(unused, [])
        })?;
        let mut connection = connect(path)?;
        rewrite::all_tables(&mut connection)?;
        // A checkpoint keeps writers out while it waits for readers, so it waits in short turns.
        let (began, turn) = (Instant::now(), Duration::from_millis(100));
        connection.busy_timeout(turn)?;
        while connection.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], first::<bool>)? {
            if began.elapsed() >= patience {
                return Ok(false);
            }
            std::thread::sleep(3 * turn);
        }
        Ok(true)
    }
}
