//! Loading a batch of files.

use anyhow::Result;
use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::batch::{Batch, Load, Outcome};
use super::file::{Loaded, PreparedFile};
use super::input::Input;
use super::proposal::{Proposal, SentFile};
use super::table::RecordTable;
use crate::catalogue::Catalogue;
use crate::catalogue::change::{Change, Writing};
use crate::catalogue::view::EDITS;
use crate::ledger::Lock;
use crate::record::RecordId;

/// The most files whose reports wait to be acknowledged together.
const MOST_HELD: usize = 8192;

/// What became of the wish to withdraw what a source no longer describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Synced {
    /// Of the records that the source no longer describes, those that have been `edited` stay.
    Done { withdrawn: usize, edited: usize },
    /// Nothing was withdrawn, since a file could not be read.
    Incomplete,
    /// Nothing was withdrawn, since that would have been all the records of a source, this many.
    WouldEmpty(usize),
}

impl Synced {
    const NOTHING: Self = Self::Done { withdrawn: 0, edited: 0 };
}

/// Each description that a load has given, by the name of its file and its record.
pub(crate) type Described = HashSet<(String, RecordId)>;

impl Catalogue {
    /// Reports each file once it is safe on disk. The rows of a table that name stored records are edits of those.
    pub fn load(
        &self,
        inputs: &[Input],
        load: &Load,
        mut report: impl FnMut(&Input, Outcome<Loaded>) -> Result<()>,
    ) -> Result<Synced> {
        let rules = self.setup()?.0;
        // Wrong options are refused before any row becomes an edit.
        let mut batch = Batch::new(self, inputs, &load.options)?;
        self.read(|snapshot| snapshot.check_group(&load.intent))?;
        let chosen = load.options.profile.as_ref().and_then(|name| rules.profiles.get(name).ok());
        let (mut mended, mut submitted) = (HashMap::default(), None);
        // Such rows have had their own submissions.
        let tables =
            inputs.iter().filter(|input| input.may_be_table() && load.intent.approval.is_none());
        for input in tables {
            // A fault is told when the file is read.
            if let Ok(bytes) = input.bytes()
                && let Ok(Some(mut table)) = RecordTable::read_export(&bytes, &rules, chosen)
            {
                mended.insert(&input.canonical_name, self.mend_rows(&mut table, &rules, load)?);
                batch.keep_table(&bytes, table);
            }
        }
        let synced = self.load_files(&batch, inputs, load, |input, mut outcome| {
            let Some(rows) = mended.remove(&input.canonical_name) else {
                return report(input, outcome);
            };
            submitted = rows.submitted.or(submitted.take());
            if let Outcome::Read(loaded) = &mut outcome {
                loaded.lines.extend(rows.lines);
            }
            report(input, outcome)?;
            rows.fault.map_or(Ok(()), |fault| report(input, Outcome::Unreadable(fault)))
        })?;
        submitted.map_or(Ok(synced), |submitted| Err(submitted.into()))
    }

    fn load_files(
        &self,
        batch: &Batch<'_>,
        inputs: &[Input],
        load: &Load,
        mut report: impl FnMut(&Input, Outcome<Loaded>) -> Result<()>,
    ) -> Result<Synced> {
        if load.intent.actor.reviewed_by(None).is_some() {
            return self.load_at_once(batch, inputs, load, report).map(|()| Synced::NOTHING);
        }
        let _turn = self.lock_source(load)?;
        let mut writing = self.begin_writing(load.intent.actor.name())?;
        let mut described = HashMap::<String, Described>::default();
        described.extend(load.source.clone().map(|source| (source, Described::default())));
        let (mut is_whole, mut held, mut reported) = (true, Vec::new(), 0);

        let consume = |chunk: &[Input], files: Vec<Outcome<PreparedFile>>| {
            let outcomes: Vec<_> = writing.apply(load, |change| change.store_files(files, load))?;
            for (input, outcome) in chunk.iter().zip(&outcomes) {
                is_whole &= !matches!(outcome, Outcome::Unreadable(_));
                if let (Outcome::Read(loaded), true) = (outcome, load.sync) {
                    let records = loaded
                        .lines
                        .iter()
                        .map(|line| (input.canonical_name.clone(), line.id.clone()));
                    described.entry(load.source_of(input)).or_default().extend(records);
                }
            }
            held.extend(outcomes);
            // The projections take many records much more cheaply at once, so the steps grow unless others are waiting.
            let is_due =
                held.len() >= reported.min(MOST_HELD) || reported + held.len() == inputs.len();
            if writing.has_company()? || load.reports_acknowledge && is_due {
                writing.acknowledge()?;
            } else if load.reports_acknowledge {
                return Ok(());
            }
            for outcome in held.drain(..) {
                report(&inputs[reported], outcome)?;
                reported += 1;
            }
            Ok(())
        };
        batch.run(|input| batch.prepare(input, load), consume)?;

        let synced = writing.apply(load, |change| {
            let synced = match (load.sync, is_whole) {
                (false, _) => Synced::NOTHING,
                (true, false) => Synced::Incomplete,
                (true, true) => change.sync(&described, load.force)?,
            };
            change.complete()?;
            Ok(synced)
        })?;
        writing.acknowledge()?;
        Ok(synced)
    }

    /// In one transaction, which may become a submission. The files are reported in that case too.
    fn load_at_once(
        &self,
        batch: &Batch<'_>,
        inputs: &[Input],
        load: &Load,
        mut report: impl FnMut(&Input, Outcome<Loaded>) -> Result<()>,
    ) -> Result<()> {
        let files: Vec<_> =
            inputs.par_iter().map(|input| batch.prepare(input, load)).collect::<Result<_>>()?;
        let is_read: Vec<_> = files.iter().map(|file| matches!(file, Outcome::Read(_))).collect();
        let proposal = || {
            let read = inputs.iter().zip(is_read).filter(|(_, is_read)| *is_read);
            let files = read
                .filter_map(|(input, _)| Some(SentFile::new(&input.name, &input.bytes().ok()?)))
                .collect();
            Proposal::Upload { files, source: load.source.clone(), options: load.options.clone() }
        };
        let mut outcomes = Vec::new();
        let stored = self.curate_or_submit((&load.intent, load.strict), proposal, |change| {
            outcomes = change.store_files(files, load)?;
            Ok(())
        });
        inputs.iter().zip(outcomes).try_for_each(|(input, outcome)| report(input, outcome))?;
        stored
    }

    /// Two loads that each withdraw what they do not hold must take turns, or they would withdraw each other's records.
    pub fn lock_source(&self, load: &Load) -> Result<Option<Lock>> {
        let name = format!("source {}", load.source.as_deref().unwrap_or_default());
        Ok(match load.sync {
            _ if load.intent.is_personal || load.dry_run => None,
            true => Some(self.ledger.lock(&name)?),
            false if load.source.is_some() => Some(self.ledger.lock_shared(&name)?),
            false => None,
        })
    }
}

impl Writing<'_> {
    /// Commits `work`, unless the load is a dry run.
    pub fn apply<T>(
        &mut self,
        load: &Load,
        work: impl FnOnce(&mut Change<'_>) -> Result<T>,
    ) -> Result<T> {
        if load.dry_run { self.rehearse(work) } else { self.commit(work) }
    }
}

impl Change<'_> {
    /// Withdraws all that each source describes besides what it has just given.
    pub fn sync(&mut self, described: &HashMap<String, Described>, force: bool) -> Result<Synced> {
        let tx = self.snapshot.tx;
        let is_record =
            |id: &RecordId| anyhow::Ok(tx.record(id)?.is_some_and(|row| !row.is_leftover()));
        let (mut gone, mut emptied) = (Vec::new(), 0);
        for (source, kept) in described {
            let mut old = tx.descriptions_from(source)?;
            old.retain(|old| !kept.contains(&(old.name.clone(), old.record.clone())));
            // A record that has only moved to another file is still described.
            let still: HashSet<_> = kept.iter().map(|(_, id)| id).collect();
            let mut lost = HashSet::default();
            for id in old.iter().map(|old| &old.record).filter(|id| !still.contains(id)) {
                if is_record(id)? {
                    lost.insert(id.clone());
                }
            }
            let mut keeps_any = lost.is_empty();
            for id in still {
                keeps_any = keeps_any || is_record(id)?;
            }
            emptied += if keeps_any { 0 } else { lost.len() };
            gone.push((old, lost));
        }
        if emptied > 0 && !force {
            return Ok(Synced::WouldEmpty(emptied));
        }
        gone.iter().flat_map(|(old, _)| old).try_for_each(|old| self.withdraw(old))?;
        let lost: HashSet<_> = gone.iter().flat_map(|(_, lost)| lost).collect();
        let mut edited = 0;
        for id in &lost {
            edited += usize::from(tx.current_description(id)?.is_some_and(|it| it.source == EDITS));
        }
        Ok(Synced::Done { withdrawn: lost.len() - edited, edited })
    }
}
