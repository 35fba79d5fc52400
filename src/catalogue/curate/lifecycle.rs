//! Hiding, publishing, removing, erasing and restoring.

use anyhow::{Result, ensure};

use crate::catalogue::access::{Audience, Intent};
use crate::catalogue::change::{Change, Occasion, Status};
use crate::catalogue::ingest::{Proposal, top_rank};
use crate::catalogue::view::EDITS;
use crate::catalogue::{Catalogue, Refusal};
use crate::ledger::{Description, Document, RecordRow, State};
use crate::record::RecordId;

impl Catalogue {
    /// Sets the visibility and the credits that `intent` asks for.
    pub fn switch(&self, id: &RecordId, intent: &Intent) -> Result<Status> {
        Ok(self.switch_all(std::slice::from_ref(id), intent)?.pop().unwrap_or(Status::Unchanged))
    }

    pub fn switch_all(&self, ids: &[RecordId], intent: &Intent) -> Result<Vec<Status>> {
        let proposal = || Proposal::Switch { ids: ids.into() };
        self.curate_or_submit((intent, false), proposal, |change| {
            let switch = |id| {
                change.snapshot.editable(id, intent)?;
                change.update_record_as(id, Occasion::Switched, intent, None)
            };
            ids.iter().map(switch).collect()
        })
    }

    /// Withdraws every description, which leaves a tombstone and the old versions.
    pub fn remove(&self, id: &RecordId, intent: &Intent) -> Result<()> {
        self.curate_or_submit(
            (intent, false),
            || Proposal::Remove { id: id.clone() },
            |change| {
                let (row, tx) = (change.snapshot.editable(id, intent)?, change.snapshot.tx);
                change.note_removal(&row, intent, false)?;
                tx.descriptions(id)?
                    .iter()
                    .try_for_each(|description| tx.delete_description(description))?;
                change.bury(
                    RecordRow { dismissed: true, ..taken_down_by(row, intent) },
                    State::Removed,
                )
            },
        )
    }

    /// Destroys a record or what is left of it. [`Self::purge`] then takes it out of the files.
    /// Returns whether it was ever public.
    pub fn erase(&self, id: &RecordId, intent: &Intent) -> Result<bool> {
        self.curate_or_submit(
            (intent, false),
            || Proposal::Erase { id: id.clone() },
            |change| {
                let row = change.snapshot.changeable(id, intent)?;
                ensure!(
                    row.state != State::Erased,
                    Refusal::Gone(format!("The record was erased on {}.", row.modified))
                );
                change.note_removal(&row, intent, true)?;
                change.take_back_from_kept(id)?;
                change.snapshot.tx.erase(id)?;
                change.bury(taken_down_by(row, intent), State::Erased)?;
                Ok(change.snapshot.tx.was_ever_public(id)?)
            },
        )
    }

    /// Lets loads and harvests store an erased record again.
    pub fn revive(&self, id: &RecordId, intent: &Intent) -> Result<()> {
        self.curate(intent, |change| {
            let (row, tx) = (change.snapshot.changeable(id, intent)?, change.snapshot.tx);
            ensure!(
                row.state == State::Erased,
                Refusal::Invalid("the record has not been erased".into())
            );
            tx.put_record(&RecordRow { state: State::Removed, dismissed: false, ..row.clone() })?;
            Ok(tx.add_audit(&row, "revived", change.actor, &change.now)?)
        })
    }

    /// Makes the content of an old version that of a new one. This brings a removed record back.
    pub fn restore(&self, id: &RecordId, number: u32, intent: &Intent) -> Result<Status> {
        let proposal = || Proposal::Restore { id: id.clone(), version: number };
        self.curate_or_submit((intent, false), proposal, |change| {
            change.restore(id, number, intent)
        })
    }
}

impl Change<'_> {
    pub(super) fn restore(
        &mut self,
        id: &RecordId,
        number: u32,
        intent: &Intent,
    ) -> Result<Status> {
        let (snapshot, tx) = (self.snapshot, self.snapshot.tx);
        let row = snapshot.changeable(id, intent)?;
        let (version, old) = snapshot.version(&row, number, Audience::Trusted)?;
        let document = tx.document(tx.content_document(old)?)?;
        let document = document.ok_or_else(|| anyhow::anyhow!("a version has no document"))?;
        let (source, name, loaded) = (EDITS.to_owned(), id.to_string(), self.now.clone());
        let document = tx.put_document(&Document {
            source: source.clone(),
            name: name.clone(),
            loaded,
            ..document
        })?;
        tx.put_description(&Description {
            record: id.clone(),
            source,
            name,
            document,
            position: 0,
            content: tx.copy_content(old, document)?,
            digest: version.digest,
            shared: false,
            rank: top_rank(tx.current_description(id)?.as_ref()),
            fetched: None,
        })?;
        self.update_record_as(id, Occasion::Restored, intent, None)
    }
}

fn taken_down_by(row: RecordRow, intent: &Intent) -> RecordRow {
    RecordRow { taken_down: row.taken_down || intent.actor.curates(), ..row }
}
