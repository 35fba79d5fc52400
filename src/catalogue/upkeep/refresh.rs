//! Reading the stored files again after the rules have changed, without making new versions.

use anyhow::Result;
use foldhash::HashMap;
use rayon::prelude::*;

use crate::catalogue::access::OPERATOR;
use crate::catalogue::change::{Change, Occasion};
use crate::catalogue::ingest::{Batch, Load, Options, PreparedRecord};
use crate::catalogue::{Catalogue, Snapshot};
use crate::ledger::State;
use crate::ledger::{Document, DocumentId};
use crate::record::Rules;

const CHUNK: usize = 64;
/// The release that last read all stored files.
const READ_BY: &str = "read-by";
/// The assets that they were read with.
const READ_WITH: &str = "read-with";
const LOCK: &str = "refresh";

#[derive(Debug, Default)]
pub(crate) struct Refreshed {
    pub records: usize,
    pub changed: usize,
    /// For each file that could not be read again, why. Its records stay as they were.
    pub failures: Vec<String>,
    /// The files that no longer give some of their records. Those stay until the file is loaded with `--sync`.
    pub regrouped: Vec<String>,
}

impl Catalogue {
    /// Refreshes the catalogue if another release stored it, unless some process is doing so.
    pub fn refresh_after_upgrade(&self) -> Result<Refreshed> {
        let is_current =
            self.ledger.read(|tx| tx.setting(READ_BY))?.as_deref() == Some(Rules::RELEASE);
        if is_current || self.ledger.try_lock(LOCK)?.is_none() {
            return Ok(Refreshed::default());
        }
        self.refresh(false)
    }

    /// Like [`Self::refresh_after_upgrade`], and also if it was read with other assets. A new version of an added profile
    /// is no cause: a record keeps the one that it was checked against until a curator says otherwise.
    pub fn refresh_for_server(&self) -> Result<Refreshed> {
        let wanted = self.setup()?.0.assets_digest.to_string();
        match self.ledger.read(|tx| tx.setting(READ_WITH))? == Some(wanted) {
            true => Ok(Refreshed::default()),
            false => self.refresh(false),
        }
    }

    /// Lifts and validates again each stored record that was made with other rules, or each one if `all`.
    pub fn refresh(&self, all: bool) -> Result<Refreshed> {
        let _turn = self.ledger.lock(LOCK)?;
        let mut writing = self.begin_writing(OPERATOR)?;
        let batch = Batch::new(self, &[], &Options::default())?;
        let mut documents = self.ledger.read(|tx| tx.standing_documents())?;
        documents.retain(|(_, document)| all || document.rules != batch.rules.digest);
        let read =
            |(id, document): &(DocumentId, Document)| -> Result<Option<Vec<PreparedRecord>>> {
                let Some(stored) = self.read(|snapshot| snapshot.stored(*id, document))? else {
                    return Ok(None);
                };
                let options = stored.options.for_file(
                    &batch.rules,
                    &batch.base,
                    &document.file_name,
                    &stored.leftover,
                )?;
                let prepared = |draft, watches| PreparedRecord::new(draft, watches, &batch.rules);
                Ok(Some(batch.read(&stored.bytes, options, prepared)??.records))
            };
        let mut refreshed = Refreshed::default();
        for chunk in documents.chunks(CHUNK) {
            let readings: Vec<_> = chunk.par_iter().map(read).collect();
            writing.commit(|change| {
                for ((id, document), reading) in chunk.iter().zip(readings) {
                    match reading {
                        Ok(Some(records)) => {
                            change.reread((*id, document), records, &mut refreshed)?
                        }
                        Ok(None) => {}
                        Err(error) => {
                            refreshed.failures.push(format!("{}: {error:#}", document.name))
                        }
                    }
                }
                Ok(())
            })?;
            if writing.has_company()? {
                writing.acknowledge()?;
            }
        }
        writing.commit(|change| {
            change.snapshot.tx.set_setting(READ_BY, Rules::RELEASE)?;
            change.snapshot.tx.set_setting(READ_WITH, &batch.rules.assets_digest.to_string())?;
            change.complete()
        })?;
        writing.acknowledge()?;
        Ok(refreshed)
    }
}

impl Change<'_> {
    fn reread(
        &mut self,
        (id, document): (DocumentId, &Document),
        records: Vec<PreparedRecord>,
        refreshed: &mut Refreshed,
    ) -> Result<()> {
        let Snapshot { tx, rules, .. } = self.snapshot;
        // An erasure may have come between.
        if tx.source_bytes(document)?.is_none() {
            return Ok(());
        }
        let is_upgrade = tx.setting(READ_BY)?.as_deref() != Some(Rules::RELEASE);
        let mut document = Document {
            rules: rules.digest,
            descriptions: records.len() as u32,
            ..document.clone()
        };
        let mut records: HashMap<_, _> = records
            .into_iter()
            .zip(0..)
            .map(|(record, position)| (record.id.clone(), (record, position)))
            .collect();
        let (mut has_lost, mut is_open) = (false, true);
        for description in tx.descriptions_in_file(&document.source, &document.name)? {
            if description.document != id {
                continue;
            }
            let Some((record, _)) = records.remove(&description.record) else {
                has_lost |= tx.record(&description.record)?.is_some_and(|row| !row.is_leftover());
                continue;
            };
            is_open &= !record.summary.confined;
            let is_record = usize::from(!record.is_leftover());
            refreshed.records += is_record;
            let has_changed = self.recompute(&description, record, &document)?;
            refreshed.changed += is_record * usize::from(has_changed);
            // Another release may have indexed less of the same content.
            if is_upgrade && !has_changed {
                self.update_record(&description.record, Occasion::Adjusted)?;
            }
        }
        // Those that it spoke of before, and that do not stand, were refused, removed or replaced.
        for (known, _) in tx.appearances(&document)? {
            records.remove(&known);
            is_open &= tx
                .record(&known)?
                .is_some_and(|row| row.state == State::Public && row.owner.is_none());
        }
        records.retain(|_, (record, _)| !record.is_leftover());
        if is_open && !has_lost {
            for (record, position) in records.into_values() {
                if tx.record(&record.id)?.is_none() {
                    tx.add_appearance(&document, &record.id, record.has_private)?;
                    self.describe((id, &document), position, record, None, &Load::default())?;
                    refreshed.changed += 1;
                }
            }
        } else if has_lost || !records.is_empty() {
            // Whether they are the same records under other names is for a curator to say. The next load must read the file.
            refreshed.regrouped.push(document.name.clone());
            document.descriptions = 0;
        }
        Ok(tx.reread_document(id, &document)?)
    }
}

impl Refreshed {
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let failures =
            self.failures.iter().map(|failure| format!("{failure}; its records stay as they were"));
        failures.chain(self.regrouped.iter().map(|file| {
format!("{file} now gives other records than before. The old ones stay until it is loaded again with --sync")
}))
    }
}
