//! Taking erased text out of the files, while reads and writes go on.

use std::time::Duration;

use anyhow::{Result, ensure};

use crate::catalogue::Catalogue;
use crate::ledger::Purge;

/// How long a reader may keep the ledger's old pages in use.
const PATIENCE: Duration = Duration::from_secs(3600);

impl Catalogue {
    /// Returns once every erasure so far has reached the ledger's files and, if `was_public`, those of the projections.
    pub fn purge(&self, was_public: bool) -> Result<()> {
        std::thread::scope(|scope| {
            let projections = scope
                .spawn(|| if was_public { self.purge_files(Purge::Projections) } else { Ok(()) });
            let ledger = self.purge_files(Purge::Ledger);
            ledger.and(projections.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }

    /// Finishes the erasures of a process that was killed, and carries other servers' into our projections,
    /// unless another is at it.
    pub fn resume_purge(&self) -> Result<()> {
        for purge in [Purge::Ledger, Purge::Projections] {
            let is_free = || match purge {
                Purge::Ledger => self.ledger.try_lock(&lock_of(purge)),
                Purge::Projections => self.ledger.try_lock_here(&lock_of(purge)),
            };
            if self.ledger.unpurged(purge)?.is_some() && is_free()?.is_some() {
                self.purge_files(purge)?;
            }
        }
        Ok(())
    }

    /// Erasures that wait for their turn are all served by the first of them.
    fn purge_files(&self, purge: Purge) -> Result<()> {
        let Some(wanted) = self.ledger.unpurged(purge)? else { return Ok(()) };
        let _turn = match purge {
            Purge::Ledger => self.ledger.lock(&lock_of(purge))?,
            Purge::Projections => self.ledger.lock_here(&lock_of(purge))?,
        };
        if self.ledger.purged(purge)? >= wanted {
            return Ok(());
        }
        let erasures = self.ledger.unpurged(purge)?.unwrap_or(wanted);
        match purge {
            Purge::Ledger => ensure!(
                self.ledger.rewrite(PATIENCE)?,
                "the record is erased, but a long read keeps its text in the ledger's log; run `fairweave check` once that has ended"
            ),
            Purge::Projections => {
                self.projections()?.purge(self)?;
                tracing::info!(
                    erasures,
                    "the projections were rebuilt without what has been erased"
                );
            }
        }
        Ok(self.ledger.set_purged(purge, erasures)?)
    }
}

fn lock_of(purge: Purge) -> String {
    format!("purge {purge:?}")
}
