//! Keeping what curators have corrected when the provider sends a record again.

use anyhow::{Context, Result};

use super::batch::Load;
use super::store::PreparedRecord;
use crate::catalogue::Snapshot;
use crate::catalogue::access::Intent;
use crate::catalogue::change::Change;
use crate::catalogue::view::EDITS;
use crate::ledger::{Description, Document};
use crate::record::{Difference, Record, RecordId, describe, differences};
use crate::value::finding::{Finding, Severity};
use crate::value::hash::hash;
use crate::value::text::quote;

/// How many lost corrections of one record are named.
const MOST_NAMED: usize = 20;

/// A record as its provider last described it, and as it has been corrected since.
pub(super) struct Corrections {
    before: Record,
    corrected: Record,
    edit: Description,
}

impl Snapshot<'_> {
    /// `None` unless `current` is an edit of what a provider has described.
    pub(super) fn corrections(
        self,
        current: &Description,
        intent: &Intent,
    ) -> Result<Option<Corrections>> {
        let id = &current.record;
        let row =
            self.tx.record(id)?.filter(|row| current.source == EDITS && !intent.supplants(row));
        let Some(row) = row else { return Ok(None) };
        let before = match self.provided_by(id)? {
            Some(last) if last.shared => {
                self.merge(&self.tx.different_descriptions(id, true, usize::MAX)?)?
            }
            Some(last) => self.tx.content(last.content)?,
            // The provider has withdrawn it for a while.
            None => {
                let versions = self.tx.versions(id)?;
                let provided = versions
                    .iter()
                    .rev()
                    .filter(|old| old.number >= row.first_version && old.source != EDITS);
                let Some(content) = provided.filter_map(|old| old.content).next() else {
                    return Ok(None);
                };
                self.tx.content(content)?
            }
        };
        let corrected = self.tx.content(current.content)?.ready_to_edit();
        Ok(Some(Corrections { before: before.ready_to_edit(), corrected, edit: current.clone() }))
    }
}

impl Change<'_> {
    /// Makes the corrections in the description that `id` has just got. Returns the record that this gives.
    ///
    /// They are its own, or those of the revision before it, which keeps them too.
    pub(super) fn keep_corrections(
        &mut self,
        id: &RecordId,
        old: Corrections,
        intent: &Intent,
    ) -> Result<Record> {
        let snapshot @ Snapshot { tx, rules, base, .. } = self.snapshot;
        let is_inherited = old.edit.record != *id;
        let provided = snapshot.merged(id)?.ready_to_edit();
        let merged = provided.clone().with_corrections(&old.before, &old.corrected);
        let (bytes, mut options) = merged.as_edit(&merged.statements)?;
        options.handling.confined |= old.corrected.summary.confined;
        if is_inherited {
            // What was private there stays so, whichever profile this revision has.
            options.handling.guards.extend(old.corrected.summary.guards.iter().cloned());
        }
        let leftover = RecordId::of_key("");
        let reading =
            describe(&bytes, options.for_file(rules, base, id.as_str(), &leftover)?, &Ok)??;
        let mut draft = reading.records.into_iter().next().context("a merge gave no record")?;
        let watches = draft.assess(rules, &|nodes| snapshot.classes_of(nodes))?;

        let kept = differences(Some(&old.before), &draft.record, rules);
        let is_kept = |made: &Difference| {
            kept.iter().any(|own| own.field == made.field && own.after == made.after)
        };
        let lost = differences(Some(&old.before), &old.corrected, rules)
            .into_iter()
            .filter(|made| !is_kept(made));
        let conflicts: Vec<_> = lost.take(MOST_NAMED).map(|made| conflict(&made)).collect();

        if !is_inherited {
            tx.delete_description(&old.edit)?;
        } else if let Some(row) = tx.record(id)? {
            let action = format!("corrections taken over from {}", old.edit.record);
            tx.add_audit(&row, &action, self.actor, &self.now)?;
        }
        let mut record = provided;
        if !differences(Some(&record), &draft.record, rules).is_empty() {
            record = draft.record.clone();
            let document = Document {
                source: EDITS.into(),
                name: id.to_string(),
                file_name: id.to_string(),
                hash: hash([&bytes]),
                options: serde_json::to_string(&options)?,
                rules: rules.digest,
                format: reading.format,
                descriptions: 1,
                loaded: String::new(),
                url: None,
            };
            let intent = Intent {
                visibility: None,
                credits: None,
                keeps_corrections: true,
                ..intent.clone()
            };
            let (records, load) = (
                vec![PreparedRecord::new(draft, watches, rules)],
                Load { intent, ..Load::default() },
            );
            self.add_document(document, &Document::pack(&bytes), records, true, &load)?;
        }
        tx.set_overruled(id, &conflicts)?;
        if let Some(row) = tx.record(id)?.filter(|_| !conflicts.is_empty()) {
            tx.add_audit(&row, "correction overruled", self.actor, &self.now)?;
        }
        Ok(record)
    }
}

fn conflict(made: &Difference) -> Finding {
    let whose = made.owner.as_ref().map(|owner| format!(" of {owner}")).unwrap_or_default();
    let values: Vec<_> = made.after.iter().take(MOST_NAMED).map(|value| quote(value)).collect();
    let was = if values.is_empty() {
        "had been taken away".into()
    } else {
        format!("was {}", values.join(", "))
    };
    let message = format!(
        "{}{whose}: a correction is in conflict with the provider, who has changed this field too and so wins. \
         The corrected value {was}; make the correction again if it still holds.",
        made.label
    );
    Finding {
        field: Some(made.field.clone()),
        private: true,
        ..Finding::new(Severity::Warning, message, 0)
    }
}
