//! The catalogue: the ledger together with the rules. The command line and HTTP reach the ledger only through it.

mod access;
mod change;
mod curate;
mod feeds;
mod harvest;
mod ingest;
mod review;
mod upkeep;
mod view;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result};

pub(crate) use access::{
    Actor, Audience, Grant, GroupView, Intent, NewToken, SESSION_TIME, SignedIn, Transfer,
};
pub(crate) use change::Status;
pub(crate) use curate::{Corrected, Correction, DoiAction, NewNames, Patch, WrittenCorrections};
pub(crate) use harvest::{Harvest, HarvestView, RunOptions, RunReport};
pub(crate) use ingest::{
    Checked, DEFAULT_GRAPH, Input, Load, Loaded, Options, Outcome, Receipt, Synced,
};
pub(crate) use review::{Decision, SubmissionView};
pub(crate) use upkeep::VocabularyChange;
pub(crate) use view::{
    Card, Direction, Export, Extent, NamedQuery, Report, ReportBy, Resource, Selection, Step,
    Translations, table_template, write_csv,
};

// The parts of answers, which the OpenAPI document describes.
pub(crate) use crate::ledger::{AuditRow, BatchRow, Membership, TokenRow};
pub(crate) use curate::{DoiStatus, Duplicates, Suggestion};
pub(crate) use view::{ListEntry, Marked, Mean, Missed, VersionView, VocabularyView};

pub(crate) use crate::ledger::{
    Account, Database, Group, GroupRole, Harvestable, LedgerError, Privilege, RecordFilter,
    RecordOrder, RecordRow, Scope, State, Verdict,
};
use crate::ledger::{Ledger, Tx};
use crate::ontology::Assets;
use crate::projection::Projections;
use crate::record::{BaseUrl, RecordId, Rules};

const BASE_URL: &str = "base-url";
const PUBLISH_CREATORS: &str = "publish-creators";
/// Changes whenever a profile is added, so that other processes notice.
const PROFILES_STAMP: &str = "profiles";

/// A request that the catalogue turns down, as opposed to one that it fails at.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("{0}")]
    NotFound(String),
    #[error("{0}")]
    Invalid(String),
    #[error(
        "Sign in, or send `Authorization: Bearer TOKEN`. The operator makes tokens with `fairweave token create`."
    )]
    Anonymous,
    #[error("{0}")]
    Forbidden(String),
    #[error("{0}")]
    Conflict(String),
    #[error("{0}")]
    Gone(String),
    #[error(
        "The record has changed since you read it, and is now in version {0}. Read it again, and repeat your change."
    )]
    Stale(u32),
    #[error("{}", .1.in_file(.0))]
    Unreadable(String, crate::read::ReadError),
}

/// The outcome of a write that has to be reviewed. It travels as an error, so that no caller takes it for a change.
#[derive(Debug, thiserror::Error)]
#[error(
    "This waits for a reviewer of {group}, as submission {number}. Until then, what is public stays as it is."
)]
pub(crate) struct Submitted {
    pub number: u32,
    pub group: String,
}

/// What the operator has set, besides the data directory.
#[derive(Clone, Debug)]
pub(crate) struct Config {
    pub assets: Arc<Assets>,
    /// From a source format to the profile of its records.
    pub default_profiles: BTreeMap<String, String>,
    pub site: Site,
}

/// What the catalogue says of itself.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    pub name: String,
    pub admin_email: String,
    /// The number under which it assigns ARKs.
    pub ark_naan: Option<String>,
}

impl Site {
    /// Such as `ark:12345/abc`.
    pub fn ark(&self, id: &RecordId) -> Option<String> {
        self.ark_naan.as_ref().map(|naan| format!("ark:{naan}/{id}"))
    }

    /// The record that one of our ARKs names, bare or behind any resolver. Hyphens in an ARK mean nothing.
    pub fn record_of_ark(&self, text: &str) -> Option<RecordId> {
        let (naan, id) = text.split_once("ark:")?.1.trim_start_matches('/').split_once('/')?;
        (Some(naan) == self.ark_naan.as_deref()).then(|| id.replace('-', "").parse().ok())?
    }
}

pub(crate) struct Catalogue {
    ledger: Ledger,
    config: Config,
    /// Those that a large change is carried into before it is acknowledged.
    projections: Option<Projections>,
    rules: Mutex<Option<(Option<String>, Arc<Rules>)>>,
    extracts: view::Extracts,
    measurements: view::Measurements,
    thesauri: view::KnownThesauri,
}

/// The catalogue as it stands at one moment.
#[derive(Clone, Copy)]
pub(crate) struct Snapshot<'a> {
    tx: &'a Tx<'a>,
    extracts: &'a view::Extracts,
    thesauri: view::LazyThesauri<'a>,
    pub rules: &'a Rules,
    pub base: &'a BaseUrl,
    pub site: &'a Site,
}

impl Catalogue {
    /// Opens the catalogue in `data`, or starts one there. With a `database`, its ledger is in that.
    pub fn open(data: &Path, database: Option<&Arc<Database>>, config: Config) -> Result<Self> {
        let ledger = match database {
            None => {
                crate::ledger::prepare_for_ledger(data)?;
                Ledger::open(data)
                    .with_context(|| format!("cannot open the catalogue in {}", data.display()))?
            }
            Some(database) => {
                crate::ledger::prepare_for_database(data, database)?;
                Ledger::in_database(database, data)
                    .with_context(|| format!("cannot open the catalogue in {database}"))?
            }
        };
        Ok(Self::over(ledger, config))
    }

    fn over(ledger: Ledger, config: Config) -> Self {
        let (rules, extracts, measurements, thesauri) = Default::default();
        Self { ledger, config, projections: None, rules, extracts, measurements, thesauri }
    }

    pub fn with_projections(self, projections: Projections) -> Self {
        Self { projections: Some(projections), ..self }
    }

    pub fn projections(&self) -> Result<&Projections> {
        self.projections.as_ref().context("the catalogue has no data directory")
    }

    /// An empty catalogue that leaves nothing on disk.
    pub fn in_memory(config: Config) -> Result<Self> {
        Ok(Self::over(Ledger::in_memory()?, config))
    }

    /// An empty catalogue in memory with this one's rules and base URL.
    pub fn scratch(&self) -> Result<Self> {
        let (rules, base) = self.setup()?;
        let scratch =
            Self { rules: Some((None, rules)).into(), ..Self::in_memory(self.config.clone())? };
        scratch.set_base_url(&base)?;
        Ok(scratch)
    }

    pub fn read<T>(&self, work: impl FnOnce(Snapshot<'_>) -> Result<T>) -> Result<T> {
        self.ledger.read(|tx| self.with_snapshot(tx, work))
    }

    fn with_snapshot<T>(
        &self,
        tx: &Tx<'_>,
        work: impl FnOnce(Snapshot<'_>) -> Result<T>,
    ) -> Result<T> {
        tx.ahead(&[PROFILES_STAMP, BASE_URL], |name| tx.setting(name))?;
        self.with_setup(tx, (&*self.rules_at(tx)?, &base_url(tx)?), work)
    }

    fn with_setup<T>(
        &self,
        tx: &Tx<'_>,
        (rules, base): (&Rules, &BaseUrl),
        work: impl FnOnce(Snapshot<'_>) -> Result<T>,
    ) -> Result<T> {
        work(Snapshot {
            tx,
            extracts: &self.extracts,
            thesauri: view::LazyThesauri(&self.thesauri, &Default::default()),
            rules,
            base,
            site: &self.config.site,
        })
    }

    /// The present rules and base URL.
    pub fn setup(&self) -> Result<(Arc<Rules>, BaseUrl)> {
        self.read(|snapshot| Ok((self.rules_at(snapshot.tx)?, snapshot.base.clone())))
    }

    fn rules_at(&self, tx: &Tx<'_>) -> Result<Arc<Rules>> {
        let stamp = tx.setting(PROFILES_STAMP)?;
        let mut cached = self.rules.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, rules)) = cached.as_ref().filter(|(known, _)| *known == stamp) {
            return Ok(Arc::clone(rules));
        }
        let Config { assets, default_profiles, .. } = self.config.clone();
        let rules = Arc::new(Rules::new(assets, tx.profiles()?, default_profiles)?);
        *cached = Some((stamp, Arc::clone(&rules)));
        Ok(rules)
    }
}

impl Snapshot<'_> {
    pub fn publishes_creators(self) -> Result<bool> {
        Ok(self.tx.setting(PUBLISH_CREATORS)?.is_some_and(|flag| flag == "true"))
    }
}

fn base_url(tx: &Tx<'_>) -> Result<BaseUrl> {
    Ok(tx.setting(BASE_URL)?.map(|url| url.parse()).transpose()?.unwrap_or_default())
}

/// The present time as the ledger writes it.
fn now() -> String {
    format!("{:.0}", jiff::Timestamp::now())
}
