//! The list of harvests, and when each is due.

use anyhow::{Context, Result, ensure};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use super::report::RunReport;
use crate::catalogue::access::Intent;
use crate::catalogue::view::EDITS;
use crate::catalogue::{Catalogue, Refusal, Snapshot};
use crate::ledger::HarvestRow;
use crate::ledger::Lock;
use crate::remote::harvest::{Target, public_form};
use crate::value::text::quote;

/// After a run that failed, the next comes within this many seconds.
const RETRY: i64 = 3600;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Harvest {
    /// Also the name of its records' source.
    pub name: String,
    pub target: Target,
    /// The seconds between runs of a server's own.
    pub every: Option<i64>,
    pub group: Option<String>,
}

/// A harvest as curators see it.
#[derive(Debug, Serialize, JsonSchema)]
pub(crate) struct HarvestView {
    pub name: String,
    pub url: String,
    #[schemars(with = "crate::remote::harvest::Protocol")]
    pub protocol: Value,
    pub every: Option<String>,
    pub group: Option<String>,
    pub records: u32,
    /// The latest first.
    pub runs: Vec<RunReport>,
    /// What a run that is under way has done so far.
    pub running: Option<RunReport>,
}

impl Harvest {
    pub fn of(row: &HarvestRow) -> Result<Self> {
        Ok(Self {
            name: row.name.clone(),
            target: serde_json::from_str(&row.target)?,
            every: row.every,
            group: row.group.clone(),
        })
    }

    /// Reads `6h`, `1d`, `daily` or `never`.
    pub fn interval(text: &str) -> Result<Option<i64>> {
        let written = match text.trim().to_lowercase().as_str() {
            "never" => return Ok(None),
            "hourly" => "1h".into(),
            "daily" => "1d".into(),
            "weekly" => "1w".into(),
            other => other.to_owned(),
        };
        let seconds =
            |span: jiff::Span| span.to_duration(jiff::SpanRelativeTo::days_are_24_hours()).ok();
        let seconds = written
            .parse()
            .ok()
            .and_then(seconds)
            .map(|time| time.as_secs())
            .filter(|&seconds| seconds > 0);
        seconds.map(Some).with_context(|| {
            format!("{} is no interval; write one such as 30m, 6h or 1d, or never", quote(text))
        })
    }
}

impl Snapshot<'_> {
    pub fn harvests(self) -> Result<Vec<Harvest>> {
        self.tx.harvests()?.iter().map(Harvest::of).collect()
    }

    pub fn harvest_row(self, name: &str) -> Result<HarvestRow> {
        let unknown = || {
            Refusal::NotFound(format!(
                "there is no harvest {}; `fairweave harvest list` shows all",
                quote(name)
            ))
        };
        Ok(self.tx.harvests()?.into_iter().find(|row| row.name == name).ok_or_else(unknown)?)
    }

    fn runs(self, name: &str) -> Result<Vec<RunReport>> {
        self.tx.harvest_runs(name)?.iter().map(|report| Ok(serde_json::from_str(report)?)).collect()
    }

    fn harvest_views(self) -> Result<Vec<HarvestView>> {
        let view = |Harvest { name, target, every, group }| {
            Ok(HarvestView {
                url: public_form(&target.url),
                protocol: serde_json::to_value(target.protocol)?,
                every: every
                    .map(|seconds| format!("{:#}", jiff::SignedDuration::from_secs(seconds))),
                records: self.tx.count_described(&name)?,
                runs: self.runs(&name)?,
                running: None,
                group,
                name,
            })
        };
        self.harvests()?.into_iter().map(view).collect()
    }

    /// The names of those whose time has come.
    pub fn due_harvests(self) -> Result<Vec<String>> {
        let mut due = Vec::new();
        for Harvest { name, every, .. } in self.harvests()? {
            let Some(every) = every else { continue };
            let next = self.runs(&name)?.iter().find(|run| !run.is_open).map_or(0, |last| {
                let ended = last.ended.parse().map_or(0, jiff::Timestamp::as_second);
                ended.saturating_add(if last.error.is_some() { every.min(RETRY) } else { every })
            });
            due.extend((next <= jiff::Timestamp::now().as_second()).then_some(name));
        }
        Ok(due)
    }
}

impl Catalogue {
    pub fn harvest_views(&self) -> Result<Vec<HarvestView>> {
        let mut views = self.read(|snapshot| snapshot.harvest_views())?;
        for HarvestView { name, runs, running, .. } in &mut views {
            let is_open = runs.first().is_some_and(|last| last.is_open);
            if is_open && self.ledger.try_lock(&harvest_lock(name))?.is_none() {
                *running = Some(runs.remove(0));
            }
            for run in runs.iter_mut().filter(|run| run.is_open) {
                run.error =
                    Some("it was stopped before its end; the next run goes on from there".into());
            }
        }
        Ok(views)
    }

    /// Keeps runs out until the result is dropped. A run would take a harvest that changes under it for an emptied source.
    fn pause_harvest(&self, name: &str) -> Result<Lock> {
        let running = || {
            Refusal::Conflict(format!(
                "the harvest {} is running; try again when that has ended",
                quote(name)
            ))
        };
        Ok(self.ledger.try_lock(&harvest_lock(name))?.ok_or_else(running)?)
    }

    /// With `replace`, one of that name gives way. If it had another target, the next run starts from nothing.
    pub fn add_harvest(
        &self,
        Harvest { name, target, every, group }: &Harvest,
        replace: bool,
    ) -> Result<()> {
        let is_fit = (1..=100).contains(&name.chars().count())
            && !name.contains(char::is_control)
            && name.trim() == name;
        let advice =
            format!("a harvest's name is one line of 1 to 100 characters, other than {EDITS:?}");
        ensure!(is_fit && name != EDITS, Refusal::Invalid(advice));
        let known = self.read(|snapshot| {
            group.iter().try_for_each(|name| snapshot.group(name).map(drop))?;
            snapshot.harvests()
        })?;
        let is_moved =
            replace && known.iter().any(|old| old.name == *name && old.target != *target);
        let _paused = is_moved.then(|| self.pause_harvest(name)).transpose()?;
        let target = serde_json::to_string(target)?;
        self.ledger.write(|tx| {
            let old = tx.harvests()?.into_iter().find(|old| old.name == *name);
            let taken = format!(
                "there is a harvest {} already; remove that first, or choose another name",
                quote(name)
            );
            ensure!(replace || old.is_none(), Refusal::Conflict(taken));
            let state =
                old.filter(|old| old.target == target).map_or_else(|| "{}".into(), |old| old.state);
            Ok(tx.put_harvest(&HarvestRow {
                name: name.clone(),
                target,
                every: *every,
                state,
                group: group.clone(),
            })?)
        })
    }

    /// Returns how many records it described. They stay unless `withdraw`.
    pub fn remove_harvest(&self, name: &str, withdraw: bool) -> Result<u32> {
        self.read(|snapshot| snapshot.harvest_row(name))?;
        let _paused = self.pause_harvest(name)?;
        self.curate(&Intent::default(), |change| {
            let tx = change.snapshot.tx;
            let records = tx.count_described(name)?;
            for description in
                tx.descriptions_from(name)?.iter().filter(|old| withdraw && old.fetched.is_some())
            {
                change.withdraw(description)?;
            }
            tx.delete_harvest(name)?;
            Ok(records)
        })
    }
}

/// The lock that a run holds.
pub(crate) fn harvest_lock(name: &str) -> String {
    format!("harvest {name}")
}
