//! What every command starts from: the data directory, the settings and the assets.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context as _, Result, bail, ensure};
use serde::Serialize;

use super::terminal::say;
use crate::catalogue::{Catalogue, Config, Database, Site};
use crate::ontology::Assets;
use crate::remote::fetch::Fetcher;

use super::settings::{DataCite, Graph, Settings, variable_of};
use crate::projection::{Projections, graph, search};
use crate::record::BaseUrl;
use crate::remote::datacite::Registrar;
use crate::value::text::counted;

const DEFAULT_DATA: &str = "fairweave-data";
/// The value of the setting `ledger` that is its default.
const SQLITE: &str = "sqlite";

#[derive(Debug, Serialize, clap::Args)]
#[command(next_help_heading = "Settings")]
pub(crate) struct GlobalArgs {
    /// The data directory [default: ./fairweave-data]
    #[arg(long, global = true, env = "FAIRWEAVE_DATA", value_name = "DIR")]
    #[serde(skip)]
    data: Option<PathBuf>,
    /// A PostgreSQL database for the ledger, as postgres://USER@HOST/DATABASE; the data directory then holds only projections [default: sqlite]
    #[arg(long, global = true, value_name = "URL")]
    ledger: Option<String>,
    /// The address under which the catalogue is published; the data directory remembers it
    #[arg(long, global = true, value_name = "URL")]
    base_url: Option<String>,
    /// A folder whose mappings/, ontology/, queries/ and shapes/ add to the built-in ones, or replace them; its look/ holds your logo, colours, pages and languages
    #[arg(long, global = true, value_name = "DIR")]
    assets: Option<PathBuf>,
    /// Whether SLICES creators are public where the record's owner has not chosen; the data directory remembers it
    #[arg(long, global = true, value_name = "BOOL", num_args = 0..=1,
        require_equals = true, default_missing_value = "true", value_parser = clap::builder::BoolishValueParser::new())]
    publish_creators: Option<bool>,
    #[command(flatten)]
    #[serde(flatten)]
    limits: super::limits::FileLimitArgs,
}

pub(crate) struct Context {
    pub data: PathBuf,
    /// `None` if the ledger is in the data directory.
    pub database: Option<Arc<Database>>,
    pub base_url: Option<BaseUrl>,

    pub settings: Settings,
}

/// A catalogue, and the directory that stands in for a missing one.
pub(crate) struct Place {
    pub catalogue: Catalogue,
    _stand_in: Option<tempfile::TempDir>,
}

impl Context {
    /// `flags` holds the settings that only this command has flags for.
    pub fn new(args: GlobalArgs, flags: serde_json::Value) -> Result<Self> {
        let folders = [Path::new("."), args.data.as_deref().unwrap_or(Path::new(DEFAULT_DATA))];
        let settings = Settings::gather(&folders, &[serde_json::to_value(&args)?, flags])?;
        settings.file_limits()?.enforce();
        let url = settings.ledger.as_deref().filter(|url| *url != SQLITE);
        let database =
            url.map(|url| Database::at(url, std::env::var("PGPASSWORD").ok())).transpose()?;
        Ok(Self {
            database: database.map(Arc::new),
            data: args
                .data
                .or_else(|| settings.data.clone())
                .unwrap_or_else(|| DEFAULT_DATA.into()),
            base_url: settings.base_url.as_deref().map(str::parse).transpose()?,
            settings,
        })
    }

    pub fn config(&self) -> Result<Config> {
        let mut assets = Assets::built_in();
        if let Some(folder) = &self.settings.assets {
            ensure!(folder.is_dir(), "the folder of assets {} does not exist", folder.display());
            assets
                .overlay(folder)
                .with_context(|| format!("cannot read the assets in {}", folder.display()))?;
        }
        let naan = self.settings.ark_naan.as_deref();
        let naan = naan.map(|naan| naan.trim().trim_start_matches("ark:").trim_matches('/'));
        let is_betanumeric = |c: char| c.is_ascii_digit() || "bcdfghjkmnpqrstvwxz".contains(c);
        ensure!(
            naan.is_none_or(|naan| !naan.is_empty() && naan.chars().all(is_betanumeric)),
            "the setting ark-naan must be the number that the ARK Alliance gave you, such as 12345"
        );
        Ok(Config {
            assets: assets.into(),
            default_profiles: self.settings.default_profiles.clone(),
            site: Site {
                name: self.settings.name.clone(),
                admin_email: self.settings.admin_email.clone(),
                ark_naan: naan.map(str::to_owned),
            },
        })
    }

    /// A database that does not answer is taken to have one, so that opening it tells what is wrong.
    pub fn has_catalogue(&self) -> bool {
        match &self.database {
            Some(database) => database.holds_ledger().unwrap_or(true),
            None => Catalogue::exists_in(&self.data),
        }
    }

    /// Where the ledger is, for messages.
    pub fn ledger_place(&self) -> String {
        self.database.as_ref().map_or_else(|| self.data.display().to_string(), ToString::to_string)
    }

    /// A stand-in for a missing catalogue has a ledger of its own.
    fn database_of(&self, data: &Path) -> Option<&Arc<Database>> {
        self.database.as_ref().filter(|_| data == self.data)
    }

    pub fn without_projections(&self, data: &Path) -> Result<Catalogue> {
        Catalogue::open(data, self.database_of(data), self.config()?)
    }

    /// The catalogue, which is started if there is none.
    pub fn catalogue(&self) -> Result<Catalogue> {
        self.up_to_date(self.with_stored_settings(|_| {})?)
    }

    /// For a command that reads the stored files again itself.
    pub fn catalogue_to_refresh(&self) -> Result<Catalogue> {
        self.with_stored_settings(|_| {})
    }

    /// Any command stores settings, which someone who only wants to read may not expect.
    fn catalogue_to_read(&self) -> Result<Catalogue> {
        self.up_to_date(self.with_stored_settings(|change| {
            say(format_args!("note: {change}, for all commands and for a running server."));
        })?)
    }

    /// Does what an upgrade, or a crash in the middle of an erasure, has left to be done.
    pub fn up_to_date(&self, catalogue: Catalogue) -> Result<Catalogue> {
        let refreshed = catalogue.refresh_after_upgrade()?;
        if refreshed.changed > 0 {
            say(format_args!(
                "note: another release stored this catalogue; {} read again.",
                counted(refreshed.records, "record")
            ));
        }
        refreshed.warnings().for_each(|warning| say(format_args!("warning: {warning}.")));
        catalogue.resume_purge()?;
        Ok(catalogue)
    }

    /// The catalogue in `data` with its projections.
    fn open(&self, data: &Path) -> Result<Catalogue> {
        let catalogue = self.without_projections(data)?;
        let (graph, search) = (self.graph_in(data)?.into(), search::Index::new(data).into());
        Ok(catalogue.with_projections(Projections { graph, search }))
    }

    fn with_stored_settings(&self, note: impl Fn(&str)) -> Result<Catalogue> {
        let catalogue = self.open(&self.data)?;
        if let Some(base) = &self.base_url
            && catalogue.set_base_url(base)?
        {
            note(&format!("the base URL is now {base}"));
        }
        if let Some(publish) = self.settings.publish_creators
            && catalogue.set_publish_creators(publish)?
        {
            note(if publish {
                "SLICES creators are now public"
            } else {
                "SLICES creators are now private"
            });
        }
        Ok(catalogue)
    }

    /// The catalogue, or an empty one in memory and a note if there is none.
    pub fn existing_catalogue(&self) -> Result<Catalogue> {
        if self.has_catalogue() {
            return self.catalogue_to_read();
        }
        self.note_absence()?;
        self.with_base_url(Catalogue::in_memory(self.config()?)?)
    }

    /// The catalogue or, since the projections need a directory even to find nothing, an empty one in a temporary place.
    pub fn readable(&self) -> Result<Place> {
        if self.has_catalogue() {
            return Ok(Place { catalogue: self.catalogue_to_read()?, _stand_in: None });
        }
        self.note_absence()?;
        let folder = tempfile::tempdir()?;
        let catalogue = self.open(folder.path())?;
        Ok(Place { catalogue, _stand_in: Some(folder) })
    }

    /// Someone who has forgotten `--ledger` must not be told that there is no catalogue.
    fn refuse_forgotten_ledger(&self) -> Result<()> {
        if self.database.is_some() { Ok(()) } else { Catalogue::refuse_follower(&self.data) }
    }

    fn note_absence(&self) -> Result<()> {
        self.refuse_forgotten_ledger()?;
        let data = self.ledger_place();
        say(format_args!(
            "note: there is no catalogue in {data} yet. `fairweave load PATH` starts one; --data DIR names another."
        ));
        Ok(())
    }

    /// The catalogue for a command that stores nothing, not even a base URL.
    pub fn untouched_catalogue(&self) -> Result<Catalogue> {
        match self.has_catalogue() {
            true => self.without_projections(&self.data),
            false => self.with_base_url(Catalogue::in_memory(self.config()?)?),
        }
    }

    /// Like [`Self::untouched_catalogue`], but there has to be one.
    pub fn stored_catalogue(&self) -> Result<Catalogue> {
        self.require_catalogue()?;
        self.open(&self.data)
    }

    fn require_catalogue(&self) -> Result<()> {
        if !self.has_catalogue() {
            self.refuse_forgotten_ledger()?;
        }
        ensure!(
            self.has_catalogue(),
            "there is no catalogue in {}; name its directory with --data, or its database with --ledger",
            self.ledger_place()
        );
        Ok(())
    }

    /// For a command that changes records, and needs the projections to find them.
    pub fn stored_catalogue_up_to_date(&self) -> Result<Catalogue> {
        self.require_catalogue()?;
        self.catalogue()
    }

    pub fn with_base_url(&self, catalogue: Catalogue) -> Result<Catalogue> {
        if let Some(base) = &self.base_url {
            catalogue.set_base_url(base)?;
        }
        Ok(catalogue)
    }

    pub fn fetcher(&self) -> Result<Fetcher> {
        Fetcher::new(self.settings.fetch_limits())
    }

    pub fn registrar(&self) -> Result<Registrar> {
        let DataCite { url, prefix, user, password } = self.settings.datacite.clone();
        Registrar::new(url, prefix, user.zip(password), self.settings.fetch_limits())
    }

    /// `None` unless the operator has put the graph in another server.
    fn endpoint(&self) -> Result<Option<graph::Endpoint>> {
        let Graph { query_url, update_url, store_url, user, password } =
            self.settings.graph.clone();
        let credentials = user.map(|user| (user, password.unwrap_or_default()));
        match (query_url, update_url) {
            (None, None) => Ok(None),
            (Some(query), Some(update)) => {
                graph::Endpoint::new(&query, &update, store_url.as_deref(), credentials).map(Some)
            }
            _ => bail!("set both graph.query_url and graph.update_url, or neither"),
        }
    }

    fn graph_in(&self, data: &Path) -> Result<graph::Store> {
        // An empty stand-in must not take another server's graphs for its own to clear.
        if let Some(endpoint) =
            self.endpoint()?.filter(|_| data == self.data && self.has_catalogue())
        {
            let feed = Arc::new(self.without_projections(data)?);
            return Ok(graph::Store::Remote(graph::Remote::new(endpoint, feed).into()));
        }
        let mut arguments: Vec<OsString> = vec!["own-graph".into(), "--data".into(), data.into()];
        arguments.extend(
            self.settings.assets.iter().flat_map(|folder| ["--assets".into(), folder.into()]),
        );
        let ledger = self.database_of(data).and(self.settings.ledger.as_deref()).unwrap_or(SQLITE);
        let variables = vec![(variable_of("ledger"), ledger.to_owned())];
        Ok(graph::Store::Local(graph::Client::new(data, arguments, variables)?))
    }

    /// Brings the projections up to date, so that the next reader need not wait. The change is safe either way.
    pub fn catch_up(&self, catalogue: &Catalogue) {
        if let Err(error) = catalogue.project() {
            say(format_args!("warning: the change is stored, but {error:#}"));
        }
    }
}
