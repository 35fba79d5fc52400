//! When a writer is answered.
//!
//! Readers wait for the projections to show every acknowledged change, and for no other. A small change is acknowledged
//! at once. A large one, and any that follows it meanwhile, is acknowledged only once its writer has projected it.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::transaction::Change;
use crate::catalogue::Catalogue;
use crate::ledger::Lock;
use crate::projection::{Followed, Head, Position};

/// Shared by the writers that may have unacknowledged changes.
const UNDER_WAY: &str = "under way";
/// Shared by the servers.
const SERVING: &str = "serving";
/// The changes that another server's readers can be asked to wait for.
const FEW_CHANGES: u64 = 256;
/// For how long a writer waits for a server that does not advance, besides twice its own time.
const PATIENCE: Duration = Duration::from_secs(5);

/// A write of one transaction or of several, which is over once it is acknowledged.
pub(crate) struct Writing<'a> {
    catalogue: &'a Catalogue,
    actor: &'a str,
    /// The last change of the ledger at the last commit.
    sequence: u64,
    _under_way: Lock,
}

impl Catalogue {
    /// Does all of `work` or none, in the name of `actor`. Once this returns, every read shows the change.
    pub fn write<T>(
        &self,
        actor: &str,
        work: impl FnOnce(&mut Change<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut writing = self.begin_writing(actor)?;
        let result = writing.commit(work)?;
        writing.acknowledge()?;
        Ok(result)
    }

    pub fn begin_writing<'a>(&'a self, actor: &'a str) -> Result<Writing<'a>> {
        Ok(Writing {
            catalogue: self,
            actor,
            sequence: 0,
            _under_way: self.ledger.lock_shared(UNDER_WAY)?,
        })
    }

    /// Tells writers, until the result is dropped, that others are reading and writing.
    pub fn announce_server(&self) -> Result<Lock> {
        Ok(self.ledger.lock_shared(SERVING)?)
    }

    /// Whether a server runs, on any machine.
    pub fn is_served(&self) -> Result<bool> {
        Ok(self.ledger.try_lock(SERVING)?.is_none())
    }

    /// Does `catch_up` for one of a server's projections, and tells the writers on other machines how far that is.
    pub fn follow(
        &self,
        projection: &'static str,
        catch_up: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let sequence = self.ledger.read(|tx| tx.sequence())?;
        let outcome = catch_up();
        self.ledger.report_progress(projection, outcome.is_ok().then_some(sequence))?;
        outcome
    }

    /// Carries every change into the projections, and acknowledges it.
    pub fn project(&self) -> Result<()> {
        let Some(projections) = &self.projections else { return Ok(()) };
        let sequence = self.ledger.read(|tx| tx.sequence())?;
        let began = Instant::now();
        let outcome = projections.catch_up(self);
        // The readers of every server wait for what is acknowledged, and each server has its own projections.
        let deadline = Instant::now() + 2 * began.elapsed() + PATIENCE;
        while self.ledger.greatest_lag(sequence)? > FEW_CHANGES
            && self.is_unacknowledged(sequence)?
            && Instant::now() < deadline
        {
            std::thread::sleep(Duration::from_millis(50));
        }
        self.acknowledge(sequence)?;
        outcome
    }

    fn acknowledge(&self, sequence: u64) -> Result<()> {
        if self.is_unacknowledged(sequence)? {
            self.ledger.write(|tx| tx.acknowledge(sequence))?;
        }
        Ok(())
    }

    fn is_unacknowledged(&self, sequence: u64) -> Result<bool> {
        Ok(self.ledger.read(|tx| tx.acknowledged())?.is_some_and(|last| last < sequence))
    }
}

impl Writing<'_> {
    /// One transaction, which is on disk once this returns.
    pub fn commit<T>(&mut self, work: impl FnOnce(&mut Change<'_>) -> Result<T>) -> Result<T> {
        let Self { catalogue, actor, sequence, .. } = self;
        catalogue.ledger.write(|tx| {
            let result =
                catalogue.with_snapshot(tx, |snapshot| Change::run(snapshot, actor, work))?;
            *sequence = tx.sequence()?;
            Ok(result)
        })
    }

    /// Does `work` and takes it back.
    pub fn rehearse<T>(&self, work: impl FnOnce(&mut Change<'_>) -> Result<T>) -> Result<T> {
        let Self { catalogue, actor, .. } = self;
        catalogue.ledger.rehearse(|tx| {
            catalogue.with_snapshot(tx, |snapshot| Change::run(snapshot, actor, work))
        })
    }

    /// Makes every later read show what has been committed, or fail.
    pub fn acknowledge(&self) -> Result<()> {
        let catalogue = self.catalogue;
        if catalogue.is_unacknowledged(self.sequence)? {
            // The change is safe, and a projection that is down must not make the writer think otherwise.
            catalogue.project().unwrap_or_else(|error| tracing::warn!("{error:#}"));
            catalogue.acknowledge(self.sequence)?;
        }
        Ok(())
    }

    /// Whether a server runs. Its writers wait for all that is unacknowledged, so that should be little.
    pub fn has_company(&self) -> Result<bool> {
        self.catalogue.is_served()
    }
}

impl Followed for Catalogue {
    fn head(&self) -> Result<Head> {
        let (position, acknowledged) = self.read(|snapshot| {
            let tx = snapshot.tx;
            tx.ahead(&[()], |()| (tx.setting("identity"), tx.sequence(), tx.acknowledged()))?;
            let identity = tx.setting("identity")?.unwrap_or_default();
            let epoch =
                format!("{identity} {} {:032x}", snapshot.base, snapshot.rules.ontology_digest);
            Ok((Position { epoch, sequence: tx.sequence()? }, tx.acknowledged()?))
        })?;
        let acknowledged = match acknowledged {
            Some(acknowledged) if self.ledger.try_lock(UNDER_WAY)?.is_none() => acknowledged,
            // What a killed writer has left counts like any other change.
            _ => position.sequence,
        };
        Ok(Head { position, acknowledged })
    }
}
