//! Validating records again when the classes of the nodes that they point to have changed.

use anyhow::Result;

use super::batch::Options;
use super::store::PreparedRecord;
use crate::catalogue::access::Intent;
use crate::catalogue::change::{Change, Occasion};
use crate::catalogue::{Catalogue, Snapshot};
use crate::ledger::{Content, ContentId, Description, Document, DocumentId};
use crate::record::{Classes, Key, RecordId, describe};

/// A stored file with all that is needed to read it again.
pub(crate) struct Stored {
    pub bytes: Vec<u8>,
    pub options: Options,
    pub leftover: RecordId,
    descriptions: Vec<Description>,
}

impl Snapshot<'_> {
    /// `None` if the file's bytes have been erased.
    pub fn stored(self, id: DocumentId, document: &Document) -> Result<Option<Stored>> {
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

    pub(super) fn classes_of(self, nodes: &[Key]) -> Result<Vec<Classes>> {
        nodes.iter().map(|node| Ok(self.tx.classes_of(*node)?)).collect()
    }
}

impl Catalogue {
    /// One change, after which the records that link to the changed one are judged again.
    pub fn curate<T>(
        &self,
        intent: &Intent,
        work: impl FnOnce(&mut Change<'_>) -> Result<T>,
    ) -> Result<T> {
        self.write(intent.actor.name(), |change| {
            let result = work(change)?;
            change.complete()?;
            Ok(result)
        })
    }
}

impl Change<'_> {
    /// Does what single changes leave for the end of a whole write.
    pub fn complete(&mut self) -> Result<()> {
        self.merge_postponed()?;
        self.reassess_watchers()?;
        self.merge_postponed()
    }

    /// Validates again each record whose findings rest on classes that have since changed.
    fn reassess_watchers(&mut self) -> Result<()> {
        let tx = self.snapshot.tx;
        let nodes = tx.take_retyped()?;
        let classes = tx.read_each(&nodes, |&node| tx.classes_of(node))?;
        let seen: Vec<_> = nodes.into_iter().zip(classes.iter().map(Key::of_classes)).collect();
        let outdated =
            tx.read_each(&seen, |&(node, classes)| tx.outdated_watchers(node, classes))?;
        let outdated = std::collections::BTreeSet::from_iter(outdated.into_iter().flatten());
        outdated.into_iter().try_for_each(|content| self.reassess(content))
    }

    fn reassess(&mut self, content: ContentId) -> Result<()> {
        let snapshot @ Snapshot { tx, rules, base, .. } = self.snapshot;
        let lookup = |nodes: &[Key]| snapshot.classes_of(nodes);
        let (mut record, id) = (tx.content(content)?, tx.content_document(content)?);
        if !record.summary.lifted {
            let watches = record.reassess(rules, &lookup)?;
            if tx.recompute_content(content, id, rules.digest, &Content::new(&record, watches))? {
                self.update_record(&record.id, Occasion::Recomputed)?;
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
