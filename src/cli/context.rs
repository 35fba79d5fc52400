//! What every command starts from: the data directory, the settings and the assets.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, ensure};

use crate::assets::Assets;
use crate::settings::Settings;

const DEFAULT_DATA: &str = "fairweave-data";

#[derive(Debug, clap::Args)]
pub(super) struct GlobalArgs {
    /// The data directory [default: ./fairweave-data]
    #[arg(long, global = true, env = "FAIRWEAVE_DATA", value_name = "DIR")]
    data: Option<PathBuf>,
    /// A folder whose mappings/, ontology/, queries/ and shapes/ add to the built-in ones, or replace them
    #[arg(long, global = true, env = "FAIRWEAVE_ASSETS", value_name = "DIR")]
    assets: Option<PathBuf>,
}

pub(super) struct Context {
    pub data: PathBuf,
    pub assets_folder: Option<PathBuf>,
    pub settings: Settings,
}

impl Context {
    pub fn new(args: GlobalArgs) -> anyhow::Result<Self> {
        let settings = Settings::find(&[
            Path::new("."),
            args.data.as_deref().unwrap_or(Path::new(DEFAULT_DATA)),
        ])?;
        Ok(Self {
            data: args
                .data
                .or_else(|| settings.data.clone())
                .unwrap_or_else(|| DEFAULT_DATA.into()),
            assets_folder: args.assets.or_else(|| settings.assets.clone()),
            settings,
        })
    }

    pub fn assets(&self) -> anyhow::Result<Assets> {
        let mut assets = Assets::built_in();
        if let Some(folder) = &self.assets_folder {
            ensure!(folder.is_dir(), "the folder of assets {} does not exist", folder.display());
            assets
                .overlay(folder)
                .with_context(|| format!("cannot read the assets in {}", folder.display()))?;
        }
        Ok(assets)
    }
}
