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
