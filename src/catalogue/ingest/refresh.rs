//! Working stored records out again, without a new version: after the rules or their neighbours have changed.

use anyhow::Result;
use foldhash::HashMap;
use rayon::prelude::*;

use super::batch::{Batch, Options};
use super::change::Change;
use super::store::PreparedRecord;
use crate::catalogue::{Catalogue, Snapshot};
use crate::ledger::{Content, ContentId, Description, Document, DocumentId};
use crate::record::{Classes, Key, RecordId, describe};

const CHUNK: usize = 64;

#[derive(Debug, Default)]
pub(crate) struct Refreshed {
    pub records: usize,
    pub changed: usize,
    /// For each file that could not be read again, why. Its records stay as they were.
    pub failures: Vec<String>,
}

/// A stored file with all that is needed to read it again.
struct Stored {
    bytes: Vec<u8>,
    options: Options,
    leftover: RecordId,
    descriptions: Vec<Description>,
}

impl Snapshot<'_> {
    /// `None` if the file's bytes have been erased.
    fn stored(self, id: DocumentId, document: &Document) -> Result<Option<Stored>> {
        let Some(bytes) = self.tx.source_bytes(document)? else { return Ok(None) };
        let mut descriptions = self.tx.descriptions_in_file(&document.source, &document.name)?;
        descriptions.retain(|description| description.document == id);
        // Leftover triples come last.
        let last =
            descriptions.last().map(|last| self.tx.record(&last.record)).transpose()?.flatten();
        let leftover =
            last.filter(|row| row.is_leftover()).map_or_else(|| RecordId::of_key(""), |row| row.id);
        Ok(Some(Stored {
            bytes,
            options: serde_json::from_str(&document.options)?,
            leftover,
            descriptions,
        }))
    }

    fn classes_of(self, nodes: &[Key]) -> Result<Vec<Classes>> {
        nodes.iter().map(|node| Ok(self.tx.classes_of(*node)?)).collect()
    }
}

impl Catalogue {
    /// Lifts and validates again each stored record that was made with other rules, or each one if `all`.
    pub fn refresh(&self, all: bool, actor: &str) -> Result<Refreshed> {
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
            self.write(actor, |change| {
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
        }
        self.write(actor, |change| change.reassess_watchers())?;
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
        tx.reread_document(
            id,
            &Document {
                rules: rules.digest,
                descriptions: records.len() as u32,
                ..document.clone()
            },
        )?;
        let mut records: HashMap<_, _> =
            records.into_iter().map(|prepared| (prepared.id.clone(), prepared)).collect();
        for description in tx.descriptions_in_file(&document.source, &document.name)? {
            if let Some(prepared) =
                records.remove(&description.record).filter(|_| description.document == id)
            {
                let counts = usize::from(!prepared.is_leftover());
                refreshed.records += counts;
                refreshed.changed +=
                    counts * usize::from(self.recompute(&description, prepared, document)?);
            }
        }
        Ok(())
    }

    /// Validates again each record whose findings rest on classes that have since changed.
    pub fn reassess_watchers(&mut self) -> Result<()> {
        let tx = self.snapshot.tx;
        let mut outdated = std::collections::BTreeSet::new();
        for node in tx.take_retyped()? {
            outdated.extend(tx.outdated_watchers(node, Key::of_classes(&tx.classes_of(node)?))?);
        }
        outdated.into_iter().try_for_each(|content| self.reassess(content))
    }

    fn reassess(&mut self, content: ContentId) -> Result<()> {
        let snapshot @ Snapshot { tx, rules, base, .. } = self.snapshot;
        let lookup = |nodes: &[Key]| snapshot.classes_of(nodes);
        let (mut record, id) = (tx.content(content)?, tx.content_document(content)?);
        if !record.summary.lifted {
            let watches = record.reassess(rules, &lookup)?;
            if tx.recompute_content(content, id, rules.digest, &Content::new(&record, watches))? {
                self.update_record(&record.id)?;
            }
            return Ok(());
        }
        // The findings of a lifted record name elements of its source, so that is read again.
        let Some(document) = tx.document(id)? else { return Ok(()) };
        let Some(stored) = snapshot.stored(id, &document)? else { return Ok(()) };
        let options =
            stored.options.for_file(rules, base, &document.file_name, &stored.leftover)?;
        let drafts = describe(&stored.bytes, options, &Ok)?
            .map(|reading| reading.records)
            .unwrap_or_default();
        let draft = drafts.into_iter().find(|draft| draft.record.id == record.id);
        let description =
            stored.descriptions.iter().find(|description| description.content == content);
        if let (Some(mut draft), Some(description)) = (draft, description) {
            let watches = draft.assess(rules, &lookup)?;
            self.recompute(description, PreparedRecord::new(draft, watches, rules), &document)?;
        }
        Ok(())
    }
}
