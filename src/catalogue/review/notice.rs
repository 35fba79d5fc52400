//! Noticing which changes of an editor the public would see.

use anyhow::Result;

use crate::catalogue::access::{Audience, Intent};
use crate::catalogue::change::{Change, Need, Unreviewed};
use crate::ledger::RecordRow;

impl Change<'_> {
    /// Notes a record's step from `old` to `new`, if the writer is under review.
    pub fn note_for_review(
        &mut self,
        old: Option<&RecordRow>,
        new: &RecordRow,
        intent: &Intent,
        is_held_back: bool,
    ) {
        let Some(group) = intent.reviewing_group(new) else { return };
        let is_noticed = old.into_iter().chain([new]).any(|row| Audience::Public.may_know_of(row));
        let need = match (is_noticed, is_held_back) {
            (true, _) => Need::Approval,
            (false, true) => Need::Publication,
            (false, false) => Need::None,
        };
        match self.unreviewed.iter_mut().rfind(|note| note.id == new.id) {
            Some(note) => note.need = note.need.max(need),
            None => self.unreviewed.push(Unreviewed {
                id: new.id.clone(),
                version: old.map_or(0, |old| old.version),
                group: group.into(),
                need,
                last: None,
            }),
        }
    }

    /// Like [`Self::note_for_review`], before a record is removed or erased.
    pub fn note_removal(
        &mut self,
        row: &RecordRow,
        intent: &Intent,
        is_erasure: bool,
    ) -> Result<()> {
        self.note_for_review(Some(row), row, intent, false);
        let tx = self.snapshot.tx;
        if let Some(note) = self.unreviewed.last_mut() {
            if is_erasure && tx.shares_file_with_public(&row.id)? {
                note.need = Need::Approval;
            }
            let last = tx.versions(&row.id)?.iter().rev().find_map(|version| version.content);
            note.last = last.map(|content| tx.content(content)).transpose()?;
        }
        Ok(())
    }
}
