//! What every command starts from: the data directory, the settings and the assets.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};

use super::terminal::say;
use crate::assets::Assets;
use crate::catalogue::{Catalogue, Config};
use crate::graph;
use crate::ledger::Ledger;
use crate::record::BaseUrl;
use crate::settings::Settings;

const DEFAULT_DATA: &str = "fairweave-data";

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Settings")]
pub(super) struct GlobalArgs {
    /// The data directory [default: ./fairweave-data]
    #[arg(long, global = true, env = "FAIRWEAVE_DATA", value_name = "DIR")]
    data: Option<PathBuf>,
    /// The address under which the catalogue is published; the data directory remembers it
    #[arg(long, global = true, env = "FAIRWEAVE_BASE_URL", value_name = "URL")]
    base_url: Option<String>,
    /// A folder whose mappings/, ontology/, queries/ and shapes/ add to the built-in ones, or replace them
    #[arg(long, global = true, env = "FAIRWEAVE_ASSETS", value_name = "DIR")]
    assets: Option<PathBuf>,
    /// Whether SLICES creators are public where the record's owner has not chosen; the data directory remembers it
    #[arg(long, global = true, env = "FAIRWEAVE_PUBLISH_CREATORS", value_name = "BOOL", num_args = 0..=1,
        require_equals = true, default_missing_value = "true", value_parser = clap::builder::BoolishValueParser::new())]
    publish_creators: Option<bool>,
}

pub(super) struct Context {
    pub data: PathBuf,
    pub base_url: Option<BaseUrl>,
    assets_folder: Option<PathBuf>,
    publish_creators: Option<bool>,
    pub settings: Settings,
}

impl Context {
    pub fn new(args: GlobalArgs) -> Result<Self> {
        let settings = Settings::find(&[
            Path::new("."),
            args.data.as_deref().unwrap_or(Path::new(DEFAULT_DATA)),
        ])?;
        Ok(Self {
            data: args
                .data
                .or_else(|| settings.data.clone())
                .unwrap_or_else(|| DEFAULT_DATA.into()),
            base_url: args
                .base_url
                .as_ref()
                .or(settings.base_url.as_ref())
                .map(|url| url.parse())
                .transpose()?,
            assets_folder: args.assets.or_else(|| settings.assets.clone()),
            publish_creators: args.publish_creators.or(settings.publish_creators),
            settings,
        })
    }

    pub fn config(&self) -> Result<Config> {
        let mut assets = Assets::built_in();
        if let Some(folder) = &self.assets_folder {
            ensure!(folder.is_dir(), "the folder of assets {} does not exist", folder.display());
            assets
                .overlay(folder)
                .with_context(|| format!("cannot read the assets in {}", folder.display()))?;
        }
        Ok(Config {
            assets: assets.into(),
            default_profiles: self.settings.default_profiles.clone(),
        })
    }

    pub fn has_catalogue(&self) -> bool {
        Ledger::exists_in(&self.data)
    }

    /// The catalogue, which is started if there is none.
    pub fn catalogue(&self) -> Result<Catalogue> {
        let catalogue = self.with_base_url(Catalogue::open(&self.data, self.config()?)?)?;
        self.publish_creators
            .into_iter()
            .try_for_each(|publish| catalogue.set_publish_creators(publish))?;
        Ok(catalogue)
    }

    /// The catalogue, or an empty one in memory and a note if there is none.
    pub fn existing_catalogue(&self) -> Result<Catalogue> {
        if self.has_catalogue() {
            return self.catalogue();
        }
        self.note_absence();
        self.with_base_url(Catalogue::in_memory(self.config()?)?)
    }

    pub fn note_absence(&self) {
        let data = self.data.display();
        say(format_args!(
            "note: there is no catalogue in {data} yet. `fairweave load PATH` starts one; --data DIR names another."
        ));
    }

    /// The catalogue for a command that stores nothing, not even a base URL.
    pub fn untouched_catalogue(&self) -> Result<Catalogue> {
        match self.has_catalogue() {
            true => Catalogue::open(&self.data, self.config()?),
            false => self.with_base_url(Catalogue::in_memory(self.config()?)?),
        }
    }

    pub fn with_base_url(&self, catalogue: Catalogue) -> Result<Catalogue> {
        if let Some(base) = &self.base_url {
            catalogue.set_base_url(base)?;
        }
        Ok(catalogue)
    }

    pub fn graph(&self) -> Result<graph::Client> {
        self.graph_in(&self.data)
    }

    pub fn graph_in(&self, data: &Path) -> Result<graph::Client> {
        let mut arguments: Vec<OsString> = vec!["own-graph".into(), "--data".into(), data.into()];
        arguments.extend(
            self.assets_folder.iter().flat_map(|folder| ["--assets".into(), folder.into()]),
        );
        Ok(graph::Client::new(data, arguments)?)
    }

    /// Brings the projections up to date, so that the next reader need not wait. The change is safe either way.
    pub fn catch_up(&self) {
        if let Err(error) = self.graph().and_then(|graph| Ok(graph.catch_up()?)) {
            say(format_args!(
                "warning: the change is stored, but queries cannot see it yet: {error:#}"
            ));
        }
    }
}
