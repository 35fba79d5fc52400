//! One file of a load: reading it, unless it is unchanged, and storing its records.

use anyhow::Result;
use foldhash::HashSet;

use super::batch::{Batch, Load, Options, Outcome};
use super::input::Input;
use super::renamed::Origin;
use super::store::{PreparedRecord, Receipt};
use crate::catalogue::Snapshot;
use crate::catalogue::change::{Change, Status};
use crate::ledger::Document;
use crate::read::ReadError;
use crate::record::RecordId;
use crate::value::finding::{Finding, Severity};
use crate::value::hash::hash;

/// For how many records of a file the ledger is asked at once.
const RECORDS_AHEAD: usize = 256;

/// What became of the records of one file.
pub(crate) struct Loaded {
    pub lines: Vec<Receipt>,
    /// How many records an earlier state of the file described, and this one does not.
    pub dropped: usize,
}

pub(crate) enum PreparedFile {
    /// The same bytes have been read in the same way before.
    Unchanged(Loaded),
    New {
        document: Box<Document>,
        packed: Vec<u8>,
        records: Vec<PreparedRecord>,
        /// Whether the next file of this name will be another, and not this one in a later state.
        is_one_off: bool,
    },
}

/// The id under which a document's leftover triples are kept.
pub(crate) fn leftover_id(document: &Document, is_one_off: bool) -> RecordId {
    let content = if is_one_off { document.hash } else { 0 };
    RecordId::of_key(&format!("\n{}\n{}\n{content}", document.source, document.name))
}

impl Load {
    /// The relative IRIs of a fetched document resolve against its address.
    fn options_for(&self, input: &Input) -> Options {
        let address = input.url.clone().filter(|url| oxiri::Iri::parse(url.as_str()).is_ok());
        Options {
            relative_to: self.options.relative_to.clone().or(address),
            ..self.options.clone()
        }
    }

    pub fn source_of(&self, input: &Input) -> String {
        self.source.as_ref().unwrap_or(&input.canonical_name).clone()
    }
}

impl Batch<'_> {
    /// A file's row, as far as that is known before the file is read.
    pub fn document(&self, input: &Input, bytes: &[u8], load: &Load) -> Result<Document> {
        Ok(Document {
            source: load.source_of(input),
            name: input.canonical_name.clone(),
            file_name: input.file_name().to_owned(),
            hash: hash([bytes]),
            options: serde_json::to_string(&load.options_for(input))?,
            rules: self.rules.digest,
            format: String::new(),
            descriptions: 0,
            loaded: String::new(),
            url: input.url.clone(),
        })
    }

    /// A file that has held records is no clutter, even if a failed download has left it empty.
    fn fault(&self, input: &Input, load: &Load, error: ReadError) -> Result<Outcome<PreparedFile>> {
        let earlier = self
            .catalogue
            .ledger
            .read(|tx| tx.descriptions_in_file(&load.source_of(input), &input.canonical_name))?;
        Ok(if earlier.is_empty() {
            Outcome::fault(input, error)
        } else {
            Outcome::Unreadable(error)
        })
    }

    pub fn prepare(&self, input: &Input, load: &Load) -> Result<Outcome<PreparedFile>> {
        let bytes = match input.bytes() {
            Ok(bytes) => bytes,
            Err(error) => return self.fault(input, load, error),
        };
        let mut document = self.document(input, &bytes, load)?;
        let is_one_off = input.is_one_off() && !load.sync;
        if !is_one_off
            && let Some(loaded) =
                self.look_up(|snapshot| snapshot.unchanged_file(&document, load.strict))?
        {
            return Ok(Outcome::Read(PreparedFile::Unchanged(loaded)));
        }
        let leftover = leftover_id(&document, is_one_off);
        let mut options = load.options_for(input);
        let origin = Origin { source: &document.source, is_one_off, replaces: None };
        let reading =
            match self.read_records(&bytes, &mut options, input.file_name(), &leftover, origin)? {
                Ok(reading) => reading,
                Err(error) => return self.fault(input, load, error),
            };
        document.options = serde_json::to_string(&options)?;
        document.format = reading.format;
        document.descriptions = reading.records.len() as u32;
        Ok(Outcome::Read(PreparedFile::New {
            document: document.into(),
            packed: Document::pack(&bytes),
            records: reading.records,
            is_one_off,
        }))
    }
}

impl Snapshot<'_> {
    /// What a file gives, if all of that stands already.
    fn unchanged_file(self, new: &Document, strict: bool) -> Result<Option<Loaded>> {
        let is_same = |old: &Document| {
            (old.hash, &old.options, old.rules) == (new.hash, &new.options, new.rules)
        };
        let Some((id, old)) =
            self.tx.latest_document(&new.source, &new.name)?.filter(|(_, old)| is_same(old))
        else {
            return Ok(None);
        };
        let all = self.tx.descriptions_in_file(&new.source, &new.name)?;
        let own: Vec<_> = all.iter().filter(|description| description.document == id).collect();
        if own.len() != old.descriptions as usize {
            return Ok(None);
        }
        self.tx
            .ahead(&own, |own| (self.tx.content_head(own.content), self.cautions(&own.record)))?;
        let lines = own.iter().map(|description| Receipt::unchanged(self, description, strict));
        Ok(Some(Loaded { lines: lines.collect::<Result<_>>()?, dropped: all.len() - own.len() }))
    }
}

impl Snapshot<'_> {
    /// What storing a record of a file asks first.
    fn ask_about(
        self,
        PreparedRecord { id, index, .. }: &PreparedRecord,
        document: &Document,
    ) -> Result<()> {
        index.names.iter().try_for_each(|&(key, _)| self.tx.ask_if_name(key))?;
        self.tx.record(id)?;
        self.tx.current_description(id)?;
        Ok(self.tx.description(id, &document.source, &document.name).map(drop)?)
    }
}

impl Change<'_> {
    pub fn store_files(
        &mut self,
        files: Vec<Outcome<PreparedFile>>,
        load: &Load,
    ) -> Result<Vec<Outcome<Loaded>>> {
        let snapshot = self.snapshot;
        snapshot.tx.ahead(&files, |file| {
            let Outcome::Read(PreparedFile::New { document, records, .. }) = file else {
                return Ok(());
            };
            snapshot.tx.descriptions_in_file(&document.source, &document.name)?;
            snapshot.tx.latest_document(&document.source, &document.name)?;
            let mut first = records.iter().take(RECORDS_AHEAD);
            first.try_for_each(|record| snapshot.ask_about(record, document))
        })?;
        files.into_iter().map(|file| file.try_map(|file| self.store_file(file, load))).collect()
    }

    pub fn store_file(&mut self, file: PreparedFile, load: &Load) -> Result<Loaded> {
        let loaded = match file {
            PreparedFile::Unchanged(loaded) => loaded,
            PreparedFile::New { document, packed, records, is_one_off } => {
                self.add_document(*document, &packed, records, is_one_off, load)?
            }
        };
        if let Some(group) = load.intent.group.as_ref().filter(|_| !load.intent.is_personal) {
            let mut known = loaded
                .lines
                .iter()
                .filter(|line| matches!(line.status, Status::Updated | Status::Unchanged));
            known.try_for_each(|line| self.enrol(&line.id, group))?;
        }
        Ok(loaded)
    }

    pub fn add_document(
        &mut self,
        mut document: Document,
        packed: &[u8],
        mut records: Vec<PreparedRecord>,
        is_one_off: bool,
        load: &Load,
    ) -> Result<Loaded> {
        let tx = self.snapshot.tx;
        document.loaded.clone_from(&self.now);
        let stray = records.pop_if(|last| last.is_leftover() && last.summary.confined);
        if let (Some(stray), Some(first)) = (&stray, records.first_mut()) {
            let message = "Some statements hang from no dataset, service or other record of this file. They are kept \
                           in its source only; link to their subjects from the record to publish them.";
            first.findings.push(Finding::new(Severity::Warning, message, stray.summary.line));
        }
        let mut holds_erased = false;
        tx.ahead(&records, |record| tx.record(&record.id))?;
        for prepared in &records {
            self.snapshot.check_claim(prepared, &load.intent)?;
            holds_erased |= self.is_barred(&prepared.id, &load.intent)?;
        }

        let ids: HashSet<_> = records.iter().map(|prepared| prepared.id.clone()).collect();
        let mut dropped = if is_one_off {
            Vec::new()
        } else {
            tx.descriptions_in_file(&document.source, &document.name)?
        };
        dropped.retain(|old| !ids.contains(&old.record));
        // Leftover triples are no record, so they go with the state of the file that held them.
        let leftover = leftover_id(&document, false);
        if let Some(place) = dropped.iter().position(|old| old.record == leftover) {
            self.withdraw(&dropped.swap_remove(place))?;
        }

        let mut is_wanted = records.is_empty() && stray.is_none() && !load.strict;
        for prepared in records.iter().filter(|prepared| !load.strict || prepared.conforms()) {
            is_wanted = is_wanted || !self.is_barred(&prepared.id, &load.intent)?;
        }
        let id = if is_wanted { tx.put_document(&document)? } else { 0 };
        if is_wanted && !holds_erased {
            tx.put_bytes(&document, packed)?;
        }
        for prepared in records
            .iter()
            .filter(|prepared| is_wanted && (!prepared.is_leftover() || prepared.has_private))
        {
            tx.add_appearance(&document, &prepared.id, prepared.has_private)?;
        }
        // Only in a file of one record is it plain which record has taken the place of which.
        let displaced =
            dropped.iter().filter(|old| !old.shared).max_by_key(|old| old.content).filter(|_| {
                records.iter().filter(|it| !it.is_leftover() && !it.summary.shared).count() == 1
            });
        let (mut rest, mut lines) = (records.into_iter(), Vec::new());
        while rest.len() > 0 {
            let next = &rest.as_slice()[..rest.len().min(RECORDS_AHEAD)];
            tx.ahead(next, |record| self.snapshot.ask_about(record, &document))?;
            for prepared in rest.by_ref().take(RECORDS_AHEAD) {
                let position = lines.len() as u32;
                lines.push(self.describe((id, &document), position, prepared, displaced, load)?);
            }
        }
        Ok(Loaded { lines, dropped: dropped.len() })
    }
}
