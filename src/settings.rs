//! The file `fairweave.toml`. A flag or a `FAIRWEAVE_*` variable of the same name comes before it.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::Context;
use serde::Deserialize;

const FILE_NAME: &str = "fairweave.toml";

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Settings {
    pub data: Option<PathBuf>,
    pub assets: Option<PathBuf>,
    pub bind: Option<String>,
    pub name: Option<String>,
    #[serde(alias = "admin_email")]
    pub admin_email: Option<String>,
    pub datacite: DataCite,
    pub graph: Graph,
    #[serde(alias = "file_size")]
    pub file_size: Option<u64>,
    #[serde(alias = "record_size")]
    pub record_size: Option<u64>,
    #[serde(alias = "archive_size")]
    pub archive_size: Option<u64>,
    pub nesting: Option<usize>,
    pub expansion: Option<u64>,
    pub requests: Option<usize>,
    pub connections: Option<usize>,
    #[serde(alias = "client_timeout")]
    pub client_timeout: Option<u32>,
    #[serde(alias = "log_format")]
    pub log_format: Option<String>,
    #[serde(alias = "log_level")]
    pub log_level: Option<String>,

    pub harvests: BTreeMap<String, HarvestSetting>,
    #[serde(alias = "tile_url")]
    pub tile_url: Option<String>,
    #[serde(alias = "tile_credit")]
    pub tile_credit: Option<String>,
    #[serde(alias = "fetch_timeout")]
    pub fetch_timeout: Option<u32>,
    #[serde(alias = "fetch_size")]
    pub fetch_size: Option<u32>,
    #[serde(alias = "base_url")]
    pub base_url: Option<String>,
    #[serde(alias = "publish_creators")]
    pub publish_creators: Option<bool>,
    #[serde(alias = "upload_size")]
    pub upload_size: Option<usize>,
    #[serde(alias = "query_timeout")]
    pub query_timeout: Option<f64>,
    #[serde(alias = "query_memory")]
    pub query_memory: Option<u64>,
    #[serde(alias = "query_length")]
    pub query_length: Option<usize>,
    #[serde(alias = "query_nesting")]
    pub query_nesting: Option<usize>,
    #[serde(alias = "query_concurrency")]
    pub query_concurrency: Option<usize>,
    /// From a source format, such as `eml`, to the profile of its records.
    #[serde(alias = "default_profiles")]
    pub default_profiles: BTreeMap<String, String>,
}

/// Another SPARQL server, to hold the graph projection.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Graph {
    #[serde(alias = "query-url")]
    pub query_url: Option<String>,
    #[serde(alias = "update-url")]
    pub update_url: Option<String>,
    #[serde(alias = "username")]
    pub user: Option<String>,
    pub password: Option<String>,
}

/// The same as the arguments of `harvest add`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct HarvestSetting {
    pub url: String,
    pub protocol: Option<crate::harvest::Protocol>,
    pub set: Option<String>,
    pub prefix: Option<String>,
    pub every: Option<String>,
}

/// The credentials are not here, since they come from the environment alone.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct DataCite {
    pub url: Option<String>,
    pub prefix: Option<String>,
}

/// A setting without a flag: the variable `FAIRWEAVE_{name}`, or else what the file says.
pub(crate) fn setting(name: &str, in_file: &Option<String>) -> Option<String> {
    let value = std::env::var(format!("FAIRWEAVE_{name}")).ok().or_else(|| in_file.clone())?;
    Some(value.trim().to_owned()).filter(|value| !value.is_empty())
}

impl Settings {
    /// Reads the file in the first of `folders` that has one.
    pub fn find(folders: &[&Path]) -> anyhow::Result<Self> {
        for folder in folders {
            let path = folder.join(FILE_NAME);
            let text = match std::fs::read_to_string(&path) {
                Err(error)
                    if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
                {
                    continue;
                }
                text => text.with_context(|| format!("cannot read {}", path.display()))?,
            };
            let mut settings: Self = toml::from_str(text.trim_start_matches('\u{feff}'))
                .with_context(|| format!("{} is not valid", path.display()))?;
            for relative in [&mut settings.data, &mut settings.assets].into_iter().flatten() {
                *relative = folder.join(&*relative);
            }
            return Ok(settings);
        }
        Ok(Self::default())
    }
}
