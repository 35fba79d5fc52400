//! Records whose identifier an edit has replaced. They keep their id, which was made from the old one.
//!
//! After `a.1` has been corrected to `a.2`, a file that says `a.2` is about that record, and one that says `a.1` is about
//! another, unless it is the file that the record came from.

use anyhow::Result;

use super::batch::{Batch, Options};
use super::store::PreparedRecord;
use crate::catalogue::Snapshot;
use crate::catalogue::view::MAX_NAMESAKES;
use crate::ledger::{Description, RecordRow};
use crate::read::ReadError;
use crate::record::{Key, NameKind, Reading, RecordId};

/// Where a file comes from.
#[derive(Clone, Copy)]
pub(crate) struct Origin<'a> {
    pub source: &'a str,
    pub is_one_off: bool,
    /// The record that it was sent to replace.
    pub replaces: Option<&'a RecordId>,
}

impl Batch<'_> {
    /// Reads a file, and notes in `options` the records that must not have the key that it gives them.
    pub fn read_records(
        &self,
        bytes: &[u8],
        options: &mut Options,
        file_name: &str,
        leftover: &RecordId,
        origin: Origin<'_>,
    ) -> Result<Result<Reading<PreparedRecord>, ReadError>> {
        let read = |options: &Options| {
            let options = options.for_file(&self.rules, &self.base, file_name, leftover)?;
            self.read(bytes, options, |draft, watches| {
                PreparedRecord::new(draft, watches, &self.rules)
            })
        };
        let reading = read(options)?;
        let lifted = reading
            .iter()
            .flat_map(|reading| &reading.records)
            .filter(|record| record.summary.lifted);
        let moved_keys = &mut options.handling.moved_keys;
        // An edit names its record itself.
        for record in lifted.filter(|_| options.handling.edited.is_none()) {
            if let Some(key) = self.look_up(|snapshot| snapshot.moved_key(record, origin))? {
                moved_keys.insert(record.summary.key.clone(), key);
            }
        }
        if moved_keys.is_empty() { Ok(reading) } else { read(options) }
    }
}

impl Snapshot<'_> {
    /// The key that a record of a file gets in place of its own, if any.
    fn moved_key(self, record: &PreparedRecord, origin: Origin<'_>) -> Result<Option<String>> {
        let (id, key) = (&record.id, &record.summary.key);
        if let Some(replaced) = origin.replaces {
            let is_its_identifier =
                replaced != id && self.tx.has_name(replaced, Key::of_identifier(key))?;
            let row = self.tx.record(replaced)?.filter(|_| is_its_identifier);
            return Ok(row.map(|row| row.key));
        }
        self.tx.ahead(&[id], |id| (self.tx.is_renamed(id), self.renamed_to(key)))?;
        if !self.tx.is_renamed(id)? {
            // A provider that makes the same correction goes on describing the same record.
            let same = self.renamed_to(key)?.into_iter().filter(|_| !origin.is_one_off);
            for row in same {
                if self.tx.last_description_from(&row.id, origin.source)?.is_some() {
                    return Ok(Some(row.key));
                }
            }
            return Ok(None);
        }
        let came_from = |old: &Description| {
            old.digest == record.digest || !origin.is_one_off && old.source == origin.source
        };
        if self.tx.descriptions(id)?.iter().any(came_from) {
            Ok(None)
        } else {
            self.free_key(key).map(Some)
        }
    }

    /// The key for a new record with this identifier: the identifier itself, unless a record has given that up.
    pub fn free_key(self, identifier: &str) -> Result<String> {
        let (mut key, mut number) = (identifier.to_owned(), 1);
        while self.has_given_up(&RecordId::of_key(&key), identifier)? {
            number += 1;
            key = format!("{identifier}\n{number}");
        }
        Ok(key)
    }

    fn has_given_up(self, id: &RecordId, identifier: &str) -> Result<bool> {
        let is_live = self.tx.record(id)?.is_some_and(|row| row.state.is_live());
        Ok(is_live && !self.tx.has_name(id, Key::of_identifier(identifier))?)
    }

    /// The records that an edit has given this identifier in place of their first.
    pub fn renamed_to(self, identifier: &str) -> Result<Vec<RecordRow>> {
        let holders = self.tx.holders(
            (Key::of_identifier(identifier), NameKind::Alias),
            false,
            MAX_NAMESAKES,
        )?;
        let mut renamed = Vec::new();
        for row in holders.into_iter().map(|holder| holder.row) {
            if self.tx.is_renamed(&row.id)? {
                renamed.push(row);
            }
        }
        Ok(renamed)
    }
}
