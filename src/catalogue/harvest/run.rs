//! One run of a harvest. Each page is stored as it comes, and records are removed only once all pages have.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Result, anyhow, bail, ensure};
use foldhash::HashSet;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::list::{Harvest, harvest_lock};
use super::report::{Failure, RunReport};
use crate::catalogue::Catalogue;
use crate::catalogue::access::Intent;
use crate::catalogue::change::{Change, Occasion, Status};
use crate::catalogue::ingest::{Input, Load, Outcome};
use crate::catalogue::view::EDITS;
use crate::ledger::State as RecordState;
use crate::remote::fetch::Fetcher;
use crate::remote::harvest::{Expired, Item, Page, Pager, Pass, Server};
use crate::value::hash::hash;
use crate::value::text::{counted, quote};

const KEPT_RUNS: u32 = 20;
/// The failures that a report names, and that are remembered so as not to be fetched again for nothing.
const MAX_FAILURES: usize = 1000;
const MAX_RESTARTS: u32 = 2;
const MAX_EMPTY_PAGES: u32 = 100;
/// pycsw selects changes by their authors' dates, so some show only when everything is fetched.
const BETWEEN_FULL_PASSES: jiff::SignedDuration = jiff::SignedDuration::from_hours(7 * 24);
/// An entry that keeps whichever records it had.
const AS_BEFORE: &str = "*";

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RunOptions {
    /// Whether a whole run removes what has gone, however much that is.
    pub force: bool,
    /// Whether to fetch everything, from the first page.
    pub full: bool,
}

/// What a harvest remembers. It is stored as JSON.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct State {
    /// From when the next run asks for changes.
    since: Option<String>,
    /// When the last run that fetched everything began.
    last_full: Option<String>,
    /// The entries that could not be stored.
    failed: BTreeSet<String>,
    /// Of a run that has not ended.
    progress: Option<Progress>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct Progress {
    began: String,
    /// The present one first.
    passes: Vec<Pass>,
    position: String,
    time: Option<String>,
    /// How many entries the server said that the present pass has.
    total: Option<u64>,
    /// How many it has sent.
    received: u64,
    /// How many different ones a whole run has to see.
    promised: u64,
    /// Whether a pass has fetched everything.
    is_full: bool,
    stamp: Option<String>,
    /// Whether entries may have slipped between pages.
    has_shifted: bool,
    /// Whether a pass has named every entry.
    is_whole: bool,
    records_before: u32,
}

impl Progress {
    /// Looks for signs that the list is not whole.
    fn note_length(&mut self, pass: Pass, page: &Page) {
        let is_first = self.position.is_empty();
        let has_changed = self.total.is_some_and(|before| Some(before) != page.total)
            || self.stamp.is_some() && self.stamp != page.stamp;
        let count = page.items.len() + page.listed.len() + page.deleted.len() + page.missing.len();
        self.received = if is_first { 0 } else { self.received } + count as u64;
        let is_short = page.next.is_none()
            && pass != Pass::Changes
            && page.total.is_some_and(|total| self.received < total);
        self.has_shifted |= page.has_gap || is_short || has_changed && !is_first;
        if pass != Pass::Changes {
            self.promised = page.total.unwrap_or(self.promised.max(page.promised.unwrap_or(0)));
        }
        (self.total, self.stamp) = (page.total, page.stamp.clone());
    }
}

struct Run<'a> {
    catalogue: &'a Catalogue,
    name: &'a str,
    group: Option<String>,
    state: State,
    progress: Progress,
    report: RunReport,
    /// Whether the run has got past the page at which it began.
    has_advanced: bool,
}

#[derive(Debug, thiserror::Error)]
#[error("the server's pages go round in a loop")]
struct Loop;

impl Catalogue {
    /// `show` is told the report so far, and the number of entries if that is known.
    pub fn run_harvest(
        &self,
        name: &str,
        options: RunOptions,
        fetcher: &Fetcher,
        show: &mut dyn FnMut(&RunReport, Option<u64>),
    ) -> Result<RunReport> {
        self.read(|snapshot| snapshot.harvest_row(name))?;
        // Another run, such as a server's, ends first.
        let _running = self.ledger.lock(&harvest_lock(name))?;
        self.run_locked(name, options, fetcher, show)
    }

    /// `None` if it is running, on any server, or is no longer due.
    pub fn run_harvest_if_due(&self, name: &str, fetcher: &Fetcher) -> Result<Option<RunReport>> {
        let Some(_running) = self.ledger.try_lock(&harvest_lock(name))? else { return Ok(None) };
        let is_due = self.read(|snapshot| snapshot.due_harvests())?.iter().any(|due| due == name);
        is_due
            .then(|| self.run_locked(name, RunOptions::default(), fetcher, &mut |_, _| {}))
            .transpose()
    }

    fn run_locked(
        &self,
        name: &str,
        options: RunOptions,
        fetcher: &Fetcher,
        show: &mut dyn FnMut(&RunReport, Option<u64>),
    ) -> Result<RunReport> {
        let row = self.read(|snapshot| snapshot.harvest_row(name))?;
        let (harvest, state) = (Harvest::of(&row)?, serde_json::from_str(&row.state)?);
        let report = RunReport {
            harvest: name.into(),
            began: crate::catalogue::now(),
            ..RunReport::default()
        };
        // A run that is killed leaves this behind.
        self.ledger
            .write(|tx| anyhow::Ok(tx.add_harvest_run(name, &so_far(&report)?, KEPT_RUNS)?))?;
        let mut run = Run {
            catalogue: self,
            name,
            group: harvest.group.clone(),
            state,
            progress: Progress::default(),
            report,
            has_advanced: false,
        };
        let work = || {
            Server::new(&harvest.target.url, fetcher).and_then(|server| {
                let pager = harvest.target.open(&server)?;
                run.begin(&*pager, options)?;
                let walked = run.walk(&*pager, show);
                // A run that is stuck at one page would never see changes on the others.
                if walked.as_ref().is_err_and(|error| error.is::<Loop>() || !run.has_advanced) {
                    self.ledger.write(|tx| {
                        anyhow::Ok(tx.set_harvest_state(name, &serde_json::to_string(&run.state)?)?)
                    })?;
                }
                walked.and_then(|()| {
                    self.curate(&Intent::default(), |change| run.finish(change, options.force))
                })
            })
        };
        // A fault of ours ends this run like any failure, so that it is reported, and the other harvests go on.
        let outcome = catch_unwind(AssertUnwindSafe(work))
            .unwrap_or_else(|_| Err(anyhow!("fairweave has a fault here; the log has more")));
        let report = RunReport {
            ended: crate::catalogue::now(),
            error: outcome.err().map(|error| format!("{error:#}")),
            ..run.report
        };
        self.ledger.write(|tx| {
            anyhow::Ok(tx.set_last_harvest_run(name, &serde_json::to_string(&report)?)?)
        })?;
        Ok(report)
    }
}

fn so_far(report: &RunReport) -> Result<String> {
    let open = RunReport { ended: crate::catalogue::now(), is_open: true, ..report.clone() };
    Ok(serde_json::to_string(&open)?)
}

impl Run<'_> {
    fn begin(&mut self, pager: &dyn Pager, options: RunOptions) -> Result<()> {
        if let Some(progress) = self.state.progress.take().filter(|_| !options.full) {
            self.progress = progress;
            return Ok(());
        }
        let last_full =
            self.state.last_full.as_ref().and_then(|time| time.parse::<jiff::Timestamp>().ok());
        let is_recent = last_full
            .is_some_and(|time| jiff::Timestamp::now().duration_since(time) < BETWEEN_FULL_PASSES);
        let is_update = self.state.since.is_some() && is_recent && !options.full;
        let passes = if is_update { pager.updating_passes() } else { &[Pass::Everything] };
        self.progress = Progress {
            began: self.report.began.clone(),
            passes: passes.into(),
            ..Progress::default()
        };
        self.catalogue.ledger.write(|tx| {
            self.progress.records_before = tx.count_described(self.name)?;
            tx.set_harvest_state(self.name, &serde_json::to_string(&self.state)?)?;
            Ok(tx.forget_sightings(self.name)?)
        })
    }

    fn walk(
        &mut self,
        pager: &dyn Pager,
        show: &mut dyn FnMut(&RunReport, Option<u64>),
    ) -> Result<()> {
        let (mut visited, mut restarts, mut empty_pages) = (HashSet::default(), 0, 0);
        while let Some(&pass) = self.progress.passes.first() {
            let page = match pager.page(pass, self.state.since.as_deref(), &self.progress.position)
            {
                Err(error)
                    if error.is::<Expired>()
                        && restarts < MAX_RESTARTS
                        && !self.progress.position.is_empty() =>
                {
                    restarts += 1;
                    self.progress.position.clear();
                    visited.clear();
                    continue;
                }
                page => page?,
            };
            let missing = page.missing.iter().map(|(entry, _)| entry);
            let names =
                page.listed.iter().chain(&page.deleted).chain(missing).map(String::as_bytes);
            let content: Vec<_> =
                names.chain(page.items.iter().map(|item| &item.bytes[..])).collect();
            empty_pages = if content.is_empty() { empty_pages + 1 } else { 0 };
            let is_new = content.is_empty()
                || visited.insert(hash(content).wrapping_add(page.format as u128));
            let leads_on = page.next.as_ref().is_none_or(|next| visited.insert(hash([next])));
            ensure!(is_new && empty_pages < MAX_EMPTY_PAGES, Loop);
            let is_last = page.next.is_none();
            self.progress.time = pager.time_of_run(
                self.progress.time.take(),
                page.time.clone(),
                &self.progress.began,
            );
            self.store(pass, page)?;
            self.has_advanced = true;
            show(&self.report, self.progress.total);
            if !leads_on {
                bail!(Loop);
            } else if is_last {
                visited.clear();
            }
        }
        Ok(())
    }

    /// Loads a page, and then notes what it held and where to go on.
    fn store(&mut self, pass: Pass, mut page: Page) -> Result<()> {
        self.progress.note_length(pass, &page);
        if page.format > 0 {
            self.leave_out_known(&mut page)?;
        }
        let mut sightings = self.load(page.items)?;
        for (entry, reason) in page.missing {
            self.fail(&entry, reason);
            sightings.push((entry, AS_BEFORE.into()));
        }
        let Self { catalogue, name, state, progress, report, .. } = self;
        let report = so_far(report)?;
        catalogue.ledger.write(|tx| {
            tx.set_last_harvest_run(name, &report)?;
            sightings
                .iter()
                .try_for_each(|(entry, records)| tx.put_sighting(name, entry, records))?;
            page.deleted.iter().try_for_each(|entry| tx.put_sighting(name, entry, ""))?;
            let mut wants_everything = page.is_misnamed && pass == Pass::Names;
            for entry in &page.listed {
                if tx.sighting(name, entry)?.is_none() {
                    tx.put_sighting(name, entry, AS_BEFORE)?;
                    // It has arrived with an old date, and so was not among the changes.
                    wants_everything |= !state.failed.contains(entry)
                        && tx.descriptions_in_file(name, entry)?.is_empty();
                }
            }
            if wants_everything && !progress.passes.contains(&Pass::Everything) {
                progress.passes.push(Pass::Everything);
            }
            if page.next.is_none() {
                progress.passes.remove(0);
                progress.is_whole |= pass != Pass::Changes;
                progress.is_full |= pass == Pass::Everything;
            }
            progress.position = page.next.unwrap_or_default();
            let State { since, last_full, failed, .. } = &*state;
            let saved = json!({"since": since, "last_full": last_full, "failed": failed, "progress": progress});
            Ok(tx.set_harvest_state(name, &saved.to_string())?)
        })
    }

    /// Drops the entries that this run has had in a richer format, readable or not.
    fn leave_out_known(&self, page: &mut Page) -> Result<()> {
        self.catalogue.ledger.read(|tx| {
            let mut known = HashSet::default();
            for entry in page.items.iter().map(|item| &item.name).chain(&page.deleted) {
                let has_failed = self.state.failed.contains(entry);
                let sighting = tx.sighting(self.name, entry)?;
                // A record that has moved to another schema is deleted in the old one.
                let was_sent = sighting.is_some_and(|records| {
                    has_failed || !records.is_empty() && records != AS_BEFORE
                });
                known.extend(was_sent.then(|| entry.clone()));
            }
            page.items.retain(|item| !known.contains(&item.name));
            page.deleted.retain(|entry| !known.contains(entry));
            Ok(())
        })
    }

    /// Returns each entry with the ids of its records.
    fn load(&mut self, items: Vec<Item>) -> Result<Vec<(String, String)>> {
        // An entry that this run has loaded already, before a pass began again, does not count twice.
        let seen = self.catalogue.read(|snapshot| {
            let seen = items.iter().map(|item| {
                Ok(snapshot
                    .tx
                    .sighting(self.name, &item.name)?
                    .is_some_and(|records| records != AS_BEFORE))
            });
            seen.collect::<Result<Vec<_>>>()
        })?;
        let inputs: Vec<_> = items
            .into_iter()
            .map(|item| Input::fetched(&item.name, &item.url, Ok(item.bytes)))
            .collect();
        let intent = Intent { group: self.group.clone(), is_harvest: true, ..Intent::default() };
        let (load, mut seen, mut sightings) = (
            Load { source: Some(self.name.into()), intent, ..Load::default() },
            seen.into_iter(),
            Vec::new(),
        );
        let catalogue = self.catalogue;
        catalogue.load(&inputs, &load, |input, outcome| {
            let is_repeat = seen.next().unwrap_or_default();
            self.state.failed.remove(&input.name);
            let lines = match outcome {
                Outcome::Read(loaded) if !loaded.lines.is_empty() => Ok(loaded.lines),
                Outcome::Read(_) => Err("it holds no record".into()),
                Outcome::Skipped(error) | Outcome::Unreadable(error) => Err(error.to_string()),
            };
            let Ok(lines) = lines.map_err(|reason| self.fail(&input.name, reason)) else {
                sightings.push((input.name.clone(), AS_BEFORE.into()));
                return Ok(());
            };
            for line in lines.iter().filter(|line| !line.is_leftover() && !line.is_erased) {
                self.report.conflicts += usize::from(line.has_conflict);
                match line.status {
                    Status::Created => self.report.created += 1,
                    Status::Updated => self.report.updated += 1,
                    Status::Unchanged => self.report.unchanged += usize::from(!is_repeat),
                    Status::Refused => self.fail(
                        &input.name,
                        line.findings
                            .first()
                            .map(|first| first.message.clone())
                            .unwrap_or_default(),
                    ),
                }
            }

            sightings.push((
                input.name.clone(),
                lines.iter().map(|line| line.id.as_str()).collect::<Vec<_>>().join(" "),
            ));
            Ok(())
        })?;
        Ok(sightings)
    }

    fn fail(&mut self, entry: &str, reason: String) {
        if self.report.failures.iter().any(|known| known.entry == entry && known.reason == reason) {
            self.state.failed.insert(entry.into());
            return;
        }
        self.report.failed += 1;
        if self.report.failures.len() < MAX_FAILURES {
            self.state.failed.insert(entry.into());
            self.report.failures.push(Failure { entry: entry.into(), reason });
        }
    }

    /// Withdraws what has gone, unless that is too much or uncertain.
    fn finish(&mut self, change: &mut Change<'_>, force: bool) -> Result<()> {
        let (tx, name, progress) = (change.snapshot.tx, self.name, &self.progress);
        let (seen, promised) = (u64::from(tx.count_sightings(name)?), progress.promised);
        self.report.shortfall = (seen < promised).then(|| {
            format!("the server counted {promised} entries, but only {seen} different ones came; run it again")
        });
        let has_shifted = progress.has_shifted || seen < promised;
        let (mut gone, mut kept) = (Vec::new(), HashSet::default());
        for description in tx.descriptions_from(name)? {
            let stays = match tx.sighting(name, &description.name)? {
                Some(records) => {
                    records == AS_BEFORE || records.contains(description.record.as_str())
                }
                None => !progress.is_whole,
            };
            match stays || description.fetched.is_none() {
                true => drop(kept.insert(description.record)),
                false => gone.push(description),
            }
        }
        let mut lost = HashSet::default();
        for id in gone.iter().map(|old| &old.record).filter(|id| !kept.contains(*id)) {
            lost.extend(tx.record(id)?.filter(|row| !row.is_leftover()).map(|row| row.id));
        }
        let (count, before) = (counted(lost.len(), "record"), progress.records_before as usize);
        self.report.held_back = match () {
            () if lost.is_empty() => None,
            () if has_shifted => Some(format!(
                "{count} seemed to have gone, but the server's list was not whole, or changed during the run; \
                 the next run looks again"
            )),
            () if 2 * lost.len() > before && !force => Some(format!(
                "this run would remove {count} of {before}, which is more than half; if that is right, run \
                 `fairweave harvest run {} --force`",
                if name.contains(char::is_whitespace) { quote(name) } else { name.into() }
            )),
            () => None,
        };
        if self.report.held_back.is_none() {
            gone.iter().try_for_each(|description| change.withdraw(description))?;
            for id in &lost {
                // Its source may have made it private, and an edit holds a copy of all that the source said.
                let left = tx.descriptions(id)?;
                if !left.is_empty() && left.iter().all(|other| other.source == EDITS) {
                    let intent =
                        Intent { visibility: Some(RecordState::Hidden), ..Intent::default() };
                    change.update_record_as(id, Occasion::Switched, &intent, None)?;
                    self.report.hidden += 1;
                }
            }
            self.report.removed = lost.len() - self.report.hidden;
            // Changes that were missed while pages shifted are asked for again.
            if !has_shifted {
                self.state.last_full = progress
                    .is_full
                    .then(|| progress.began.clone())
                    .or(self.state.last_full.take());
                self.state.since = progress.time.clone().or(self.state.since.take());
            }
        }
        tx.forget_sightings(name)?;
        Ok(tx.set_harvest_state(name, &serde_json::to_string(&self.state)?)?)
    }
}
