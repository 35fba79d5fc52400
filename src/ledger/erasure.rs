//! Destroying all that the ledger holds of a record.

use std::time::{Duration, Instant};

use super::{Ledger, Result, Tx, connect, first, lock};
use crate::record::RecordId;

/// Counts the erasures. The projections start again whenever it changes.
const ERASURES: &str = "erasures";
/// The count at which the files were last rewritten.
const PURGED: &str = "purged";

impl Tx<'_> {
    /// Deletes every content of a record, and every source file that speaks of it.
    pub fn erase(&self, id: &RecordId) -> Result<()> {
        let statements = [
            "DELETE FROM descriptions WHERE record = ?1",
            "DELETE FROM stated_links WHERE record = ?1",
            "UPDATE versions SET content = NULL, source = '', digest = zeroblob(16) WHERE record = ?1",
            "DELETE FROM watches WHERE content IN (SELECT id FROM contents WHERE record = ?1)",
            "DELETE FROM contents WHERE record = ?1",
            "DELETE FROM blobs WHERE hash IN (SELECT hash FROM appearances WHERE record = ?1)",
            "DELETE FROM documents WHERE hash IN (SELECT hash FROM appearances WHERE record = ?1)
                AND id NOT IN (SELECT document FROM contents UNION SELECT document FROM descriptions)",
            "DELETE FROM appearances WHERE record = ?1",
        ];
        statements.into_iter().try_for_each(|sql| self.run(sql, [id]).map(drop))?;
        self.set_setting(ERASURES, &(self.erasures()? + 1).to_string())
    }

    pub fn erasures(&self) -> Result<u64> {
        self.count_in(ERASURES)
    }

    fn count_in(&self, setting: &str) -> Result<u64> {
        Ok(self.setting(setting)?.and_then(|count| count.parse().ok()).unwrap_or(0))
    }
}

impl Ledger {
    /// Rewrites the files if an erasure has not reached them yet, as after a crash in the middle of one.
    /// Returns `false` if a reader has kept the old pages in use for longer than `patience`.
    pub fn purge(&self, patience: Duration) -> Result<bool> {
        let (erasures, purged) =
            self.read(|tx| Result::Ok((tx.erasures()?, tx.count_in(PURGED)?)))?;
        let Some(path) = self.path.as_ref().filter(|_| erasures != purged) else { return Ok(true) };
        // secure_delete misses the copies that SQLite leaves in a page when it moves rows to another.
        lock(&self.writer)
            .execute_batch("PRAGMA temp_store = FILE; VACUUM; PRAGMA temp_store = MEMORY")?;
        // A checkpoint keeps writers out while it waits for readers, so it waits in short turns.
        let (connection, began, turn) =
            (connect(path)?, Instant::now(), Duration::from_millis(100));
        connection.busy_timeout(turn)?;
        while connection.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], first::<bool>)? {
            if began.elapsed() >= patience {
                return Ok(false);
            }
            std::thread::sleep(3 * turn);
        }
        self.write(|tx| tx.set_setting(PURGED, &erasures.to_string())).map(|()| true)
    }
}
