//! Changing one record: by a patch of its fields, or by a file that replaces it.

use anyhow::{Context, Result, bail};

use super::fields::{Patch, kept_handling};
use crate::catalogue::access::Intent;
use crate::catalogue::change::{Change, Status};
use crate::catalogue::ingest::{
    Batch, Input, Load, Options, Origin, PreparedRecord, Proposal, Receipt, SentFile,
};
use crate::catalogue::view::EDITS;
use crate::catalogue::{Catalogue, Refusal};
use crate::ledger::{Document, State};
use crate::record::RecordId;
use crate::value::text::quote;

/// How often a patch is worked out again when another write comes between.
const ATTEMPTS: usize = 20;

impl Catalogue {
    /// Returns `None` if no field changes. The switches of `load.intent` are set either way.
    pub fn patch(&self, id: &RecordId, patch: &Patch, load: &Load) -> Result<Option<Receipt>> {
        for _ in 0..ATTEMPTS {
            let (row, edit) = self.read(|snapshot| {
                let row = snapshot.editable(id, &load.intent)?;
                Ok((row.clone(), snapshot.edited(&row, patch, &load.intent)?))
            })?;
            let intent = Intent { expected: Some(vec![row.version]), ..load.intent.clone() };
            let publishes = row.state == State::Hidden && intent.visibility == Some(State::Public);
            let stored = match edit {
                Some((bytes, options)) => self
                    .store_one(id, bytes, &Load { options, intent, ..load.clone() }, true)
                    .map(Some),
                None if load.strict && publishes && !row.conforms => self.read(|snapshot| {
                    let line = Receipt::of_stored(snapshot, id)?;
                    Ok(Some(Receipt { status: Status::Refused, ..line }))
                }),
                None if intent.has_switches() => self.switch(id, &intent).map(|_| None),
                None => Ok(None),
            };
            if !stored
                .as_ref()
                .is_err_and(|error| matches!(error.downcast_ref(), Some(Refusal::Stale(_))))
            {
                return stored;
            }
        }
        bail!(Refusal::Conflict("Others keep changing this record; try again shortly.".into()))
    }

    /// Makes a new record of a profile from the values of its fields. `class` counts where the profile has several.
    pub fn create(
        &self,
        profile: &str,
        class: Option<&str>,
        patch: &Patch,
        load: &Load,
    ) -> Result<Receipt> {
        let form = load.options.form.as_deref();
        // The two requests of a double click must not both find that there is no record yet.
        let _turn = form.map(|_| self.ledger.lock("forms")).transpose()?;
        let (id, bytes, options) =
            self.read(|snapshot| snapshot.created(profile, class, patch, form))?;
        let is_resent = match form {
            Some(form) => self.read(|snapshot| snapshot.is_from_form(&id, form))?,
            None => false,
        };
        self.store_one(&id, bytes, &Load { options, ..load.clone() }, is_resent)
    }

    /// Replaces a record by a file that describes it.
    pub fn replace(&self, id: &RecordId, bytes: Vec<u8>, load: &Load) -> Result<Receipt> {
        let mut handling = self.read(|snapshot| {
            snapshot.editable(id, &load.intent)?;
            let current =
                snapshot.tx.current_description(id)?.context("the record has no description")?;
            Ok(kept_handling(&snapshot.tx.content_head(current.content)?.0))
        })?;
        handling.confined |= !load.intent.actor.curates();
        self.store_one(
            id,
            bytes,
            &Load { options: Options { handling, ..load.options.clone() }, ..load.clone() },
            true,
        )
    }

    /// Makes `bytes` the source of one record, which `exists` already or must not.
    pub fn store_one(
        &self,
        id: &RecordId,
        bytes: Vec<u8>,
        load: &Load,
        exists: bool,
    ) -> Result<Receipt> {
        let edit = self.prepare_edit(id, &bytes, load)?;
        let proposal = || {
            let file = SentFile::new(id.as_str(), &bytes);
            Proposal::Store { id: id.clone(), file, options: load.options.clone(), exists }
        };
        self.curate_or_submit((&load.intent, load.strict), proposal, |change| {
            change.store_edit(edit, exists)
        })
    }

    pub(super) fn prepare_edit(&self, id: &RecordId, bytes: &[u8], load: &Load) -> Result<Edit> {
        let mut load = Load { source: Some(EDITS.into()), ..load.clone() };
        let (batch, leftover) = (Batch::new(self, &[], &load.options)?, RecordId::of_key(""));
        let origin = Origin { source: EDITS, is_one_off: true, replaces: Some(id) };
        let reading =
            batch.read_records(bytes, &mut load.options, id.as_str(), &leftover, origin)?;
        let reading = reading.map_err(|error| Refusal::Unreadable("the body".into(), error))?;
        let mut records = reading.records;
        records.retain(|prepared| !prepared.is_leftover());
        if let Some(other) =
            records.iter().find(|prepared| prepared.id != *id && !prepared.summary.shared)
        {
            bail!(Refusal::Conflict(format!(
                "The body describes another record, {}. Keep the identifier as it was, or POST the file to /records.",
                quote(&batch.base.publish(&other.summary.key))
            )));
        }
        let place = records.iter().position(|prepared| prepared.id == *id);
        let place = place
            .ok_or_else(|| Refusal::Conflict("The body does not describe this record.".into()))?;
        let own = records.remove(place);
        if load.strict && !own.conforms() {
            records.clear();
        }
        let document = batch.document(&Input::in_memory(id.as_str(), []), bytes, &load)?;
        let document =
            Document { format: reading.format, descriptions: records.len() as u32 + 1, ..document };
        Ok(Edit { document, packed: Document::pack(bytes), own, others: records, load })
    }
}

/// A record's next source, read and validated.
pub(super) struct Edit {
    document: Document,
    packed: Vec<u8>,
    pub own: PreparedRecord,
    /// The people and organisations that it describes.
    others: Vec<PreparedRecord>,
    load: Load,
}

impl Change<'_> {
    pub(super) fn store_edit(&mut self, edit: Edit, exists: bool) -> Result<Receipt> {
        let Edit { document, packed, own, others, load } = edit;
        self.snapshot.check_group(&load.intent)?;
        if exists {
            self.snapshot.editable(&own.id, &load.intent)?;
        } else if self.snapshot.tx.record(&own.id)?.is_some_and(|old| old.state.is_live()) {
            bail!(Refusal::Conflict(
                "Another record has this identifier; choose another, or edit that record.".into()
            ));
        }
        let mut lines = self.add_document(document.clone(), &packed, vec![own], true, &load)?.lines;
        if !others.is_empty() {
            // They are not its owner's to hide.
            let intent = Intent { visibility: None, credits: None, ..load.intent.clone() };
            self.add_document(document, &packed, others, true, &Load { intent, ..load })?;
        }
        lines.pop().context("a record gave no line")
    }
}
