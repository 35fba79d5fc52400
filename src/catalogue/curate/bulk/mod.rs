//! Corrections in bulk. Each is previewed, applied wholly or not at all, and undone as one batch.

mod fields;
mod triples;

use anyhow::{Context, Result, ensure};
pub(crate) use fields::{Correction, WrittenCorrections};
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use super::edit::Edit;
use crate::catalogue::access::{Audience, Intent};
use crate::catalogue::change::{Change, Occasion};
use crate::catalogue::ingest::{Load, Options};
use crate::catalogue::view::EDITS;
use crate::catalogue::{Catalogue, Refusal, Snapshot};
use crate::ledger::{BatchRow, Privilege, RecordRow};
use crate::record::{Difference, Record, RecordId};

/// One transaction holds them all, and keeps other writers out meanwhile.
const MOST_RECORDS: usize = 20_000;

/// What a correction has done, or would do.
#[derive(Debug, Serialize, JsonSchema)]
pub(crate) struct Corrected {
    /// `None` if nothing was stored.
    pub batch: Option<u32>,
    pub dry_run: bool,
    /// How many records were looked at.
    pub matched: usize,
    pub records: Vec<Changed>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub(crate) struct Changed {
    pub id: RecordId,
    pub title: Option<String>,
    pub conforms: bool,
    pub changes: Vec<Difference>,
}

/// The next source of a record, and how to read it.
type Source = (Vec<u8>, Options);

/// What is to become of one record.
struct Planned {
    version: u32,
    edit: Edit,
    changed: Changed,
}

impl Catalogue {
    /// Gives each of `ids` the source that `edit` makes, if any. `check` sees each record as it would then be.
    fn correct(
        &self,
        (ids, summary): (&[RecordId], &str),
        (intent, dry_run): (&Intent, bool),
        edit: impl Fn(Snapshot<'_>, &RecordRow) -> Result<Option<Source>> + Sync,
        check: impl Fn(Snapshot<'_>, &RecordRow, Record) -> Result<()> + Sync,
    ) -> Result<Corrected> {
        intent.actor.require(Privilege::Curator)?;
        let too_many = format!(
            "That is {} records, and a batch has at most {MOST_RECORDS}; correct them in parts.",
            ids.len()
        );
        ensure!(ids.len() <= MOST_RECORDS, Refusal::Invalid(too_many));
        let plan = |id: &RecordId| {
            let (row, before, source) = self.read(|snapshot| {
                let row = snapshot.editable(id, intent)?;
                Ok((row.clone(), snapshot.merged(id)?, edit(snapshot, &row)?))
            })?;
            let Some(source) = source else {
                return self.read(|snapshot| check(snapshot, &row, before)).map(|()| None);
            };
            let edit = self.prepare_next(&row, source, intent)?;
            let after = edit.own.record()?;
            self.read(|snapshot| {
                let changes = snapshot.published_differences(Some(&before), &after);
                let changed = Changed {
                    id: id.clone(),
                    title: row.title.clone(),
                    conforms: edit.own.conforms(),
                    changes,
                };
                check(snapshot, &row, after)?;
                Ok(Some(Planned { version: row.version, edit, changed }))
            })
        };
        let planned: Vec<_> = ids
            .par_iter()
            .map(|id| plan(id).map_err(|error| about(id, error)))
            .collect::<Result<_>>()?;
        let (edits, records): (Vec<_>, Vec<_>) = planned
            .into_iter()
            .flatten()
            .map(|plan| ((plan.version, plan.edit), plan.changed))
            .unzip();
        let store = |change: &mut Change<'_>| {
            let tx = change.snapshot.tx;
            let batch = tx.add_batch(change.actor, &change.now, summary)?;
            for (before, edit) in edits {
                let id = edit.own.id.clone();
                change.store_edit(edit, true).map_err(|error| about(&id, error))?;
                tx.add_to_batch(
                    batch,
                    &id,
                    before,
                    change.snapshot.changeable(&id, intent)?.version,
                )?;
            }
            Ok(batch)
        };
        let batch =
            (!dry_run && !records.is_empty()).then(|| self.curate(intent, store)).transpose()?;
        Ok(Corrected { batch, dry_run, matched: ids.len(), records })
    }

    fn prepare_next(
        &self,
        row: &RecordRow,
        (bytes, options): Source,
        intent: &Intent,
    ) -> Result<Edit> {
        let intent =
            Intent { expected: Some(vec![row.version]), is_personal: true, ..intent.clone() };
        self.prepare_edit(&row.id, &bytes, &Load { options, intent, ..Load::default() })
    }

    /// Returns the number of records that it has changed back. What has changed in them since the batch stays.
    pub fn undo(&self, batch: u32, intent: &Intent) -> Result<usize> {
        intent.actor.require(Privilege::Curator)?;
        let plan = |(id, before, after): (RecordId, u32, u32)| {
            let (row, source) = self.read(|snapshot| {
                let row = snapshot.changeable(&id, intent)?;
                let has_moved_on = row.state.is_live() && row.version != after;
                Ok((
                    row.clone(),
                    has_moved_on
                        .then(|| snapshot.without_change(&row, before, after))
                        .transpose()?,
                ))
            })?;
            let edit = source.map(|source| self.prepare_next(&row, source, intent)).transpose()?;
            Ok(row.state.is_live().then_some((row, before, edit)))
        };
        let records = self.read(|snapshot| snapshot.to_undo(batch))?;
        let steps: Vec<_> = records.into_par_iter().map(plan).collect::<Result<_>>()?;
        self.curate(intent, |change| {
            change.snapshot.to_undo(batch)?;
            change.snapshot.tx.set_undone(batch, &change.now)?;
            let count = steps.iter().flatten().count();
            for (row, before, edit) in steps.into_iter().flatten() {
                let outcome = match edit {
                    Some(edit) => change.store_edit(edit, true).map(drop),
                    None => change.go_back(&row, before, intent),
                };
                outcome.map_err(|error| about(&row.id, error))?;
            }
            Ok(count)
        })
    }
}

/// Says which record a refusal is about.
fn about(id: &RecordId, error: anyhow::Error) -> anyhow::Error {
    match error.downcast() {
        Ok(Refusal::Stale(_)) => Refusal::Conflict(format!(
            "The record {id} changed meanwhile, so nothing was stored; try again."
        )),
        Ok(Refusal::Invalid(cause)) => {
            Refusal::Invalid(format!("Nothing was stored, because of the record {id}. {cause}"))
        }
        Ok(refusal) => refusal,
        Err(error) => return error,
    }
    .into()
}

impl Snapshot<'_> {
    /// The latest first.
    pub fn batches(self) -> Result<Vec<BatchRow>> {
        Ok(self.tx.batches()?)
    }

    fn to_undo(self, number: u32) -> Result<Vec<(RecordId, u32, u32)>> {
        let unknown = || {
            Refusal::NotFound(format!(
                "there is no batch {number}; `fairweave undo --list` shows all"
            ))
        };
        let batch = self
            .tx
            .batches()?
            .into_iter()
            .find(|batch| batch.number == number)
            .with_context(unknown)?;
        ensure!(
            batch.undone.is_none(),
            Refusal::Conflict(format!("the batch {number} has been undone already"))
        );
        Ok(self.tx.batch_records(number)?)
    }

    /// The present record, without the step from one old version to another.
    fn without_change(self, row: &RecordRow, before: u32, after: u32) -> Result<Source> {
        let read = |number| {
            let (version, content) = self.version(row, number, Audience::Trusted)?;
            // A version holds only the first of the descriptions that make up a person or an organisation.
            let record = match version.source != EDITS && self.is_shared(&row.id)? {
                true => {
                    self.merge(&self.tx.different_descriptions(&row.id, true, usize::MAX)?)?
                }
                false => self.tx.content(content)?,
            };
            anyhow::Ok(record.ready_to_edit())
        };
        let undone =
            self.merged(&row.id)?.ready_to_edit().with_corrections(&read(after)?, &read(before)?);
        undone.as_edit(&undone.statements.filtered(crate::rdf::Statement::is_asserted))
    }
}

impl Change<'_> {
    /// A record that had not been edited before is its provider's alone again.
    fn go_back(&mut self, row: &RecordRow, number: u32, intent: &Intent) -> Result<()> {
        let (snapshot, id) = (self.snapshot, &row.id);
        let intent = Intent { expected: Some(vec![row.version]), ..intent.clone() };
        snapshot.editable(id, &intent)?;
        let (version, _) = snapshot.version(row, number, Audience::Trusted)?;
        let is_provided = version.source != EDITS
            && snapshot.provided_by(id)?.is_some_and(|it| it.shared || it.digest == version.digest);
        match snapshot.tx.description(id, EDITS, id.as_str())?.filter(|_| is_provided) {
            Some(edit) => {
                snapshot.tx.delete_description(&edit)?;
                self.update_record_as(id, Occasion::Restored, &intent, None).map(drop)
            }
            None => self.restore(id, number, &intent).map(drop),
        }
    }
}
