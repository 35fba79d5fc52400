//! Every setting. A flag comes before a `FAIRWEAVE_*` variable, that before `fairweave.toml`, and that before the default.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use config::{Config, Environment};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use super::terminal::LogFormat;
use crate::catalogue::Grant;
use crate::read::Limits;
use crate::remote::harvest::Protocol;

const FILE_NAME: &str = "fairweave.toml";

/// Sizes are in megabytes, but for `query_length`, and times in seconds.
#[derive(Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all(deserialize = "kebab-case"))]
pub(crate) struct Settings {
    /// `sqlite`, or the address of a PostgreSQL database, which may hold a password.
    pub ledger: Option<String>,
    pub assets: Option<PathBuf>,
    #[serde(alias = "base_url")]
    pub base_url: Option<String>,
    #[serde(alias = "publish_creators")]
    pub publish_creators: Option<bool>,
    pub name: String,
    #[serde(alias = "admin_email")]
    pub admin_email: String,
    #[serde(alias = "ark_naan", deserialize_with = "number_or_text")]
    pub ark_naan: Option<String>,
    #[serde(alias = "tile_url")]
    pub tile_url: Option<String>,
    #[serde(alias = "tile_credit")]
    pub tile_credit: Option<String>,
    pub bind: String,
    #[serde(alias = "log_format")]
    pub log_format: LogFormat,
    #[serde(alias = "log_level")]
    pub log_level: String,
    #[serde(alias = "upload_size")]
    pub upload_size: usize,
    pub requests: usize,
    pub connections: usize,
    #[serde(alias = "client_timeout")]
    pub client_timeout: u32,
    #[serde(alias = "file_size")]
    pub file_size: u64,
    #[serde(alias = "record_size")]
    pub record_size: u64,
    #[serde(alias = "archive_size")]
    pub archive_size: u64,
    pub nesting: usize,
    pub expansion: u64,
    #[serde(alias = "query_timeout")]
    pub query_timeout: f64,
    #[serde(alias = "query_memory")]
    pub query_memory: u64,
    #[serde(alias = "query_length")]
    pub query_length: usize,
    #[serde(alias = "query_nesting")]
    pub query_nesting: usize,
    #[serde(alias = "query_concurrency")]
    pub query_concurrency: usize,
    #[serde(alias = "fetch_timeout")]
    pub fetch_timeout: u32,
    #[serde(alias = "fetch_size")]
    pub fetch_size: u32,
    #[serde(alias = "review_webhook")]
    pub review_webhook: Option<String>,
    pub datacite: DataCite,
    pub oidc: Oidc,
    pub inspire: Inspire,
    pub graph: Graph,
    #[serde(skip_serializing)]
    pub harvests: BTreeMap<String, HarvestSetting>,
    /// From a source format, such as `eml`, to the profile of its records.
    #[serde(skip_serializing, alias = "default_profiles")]
    pub default_profiles: BTreeMap<String, String>,
    /// `--data` comes before it, since that says where this file is.
    #[serde(skip_serializing)]
    pub data: Option<PathBuf>,
}

/// People write a NAAN with and without quotation marks.
fn number_or_text<'de, D: Deserializer<'de>>(source: D) -> Result<Option<String>, D::Error> {
    Ok(match Value::deserialize(source)? {
        Value::Null => None,
        Value::String(text) => Some(text),
        other => Some(other.to_string()),
    })
}

impl Default for Settings {
    fn default() -> Self {
        let usual = Limits::DEFAULT;
        Self {
            ledger: None,
            assets: None,
            base_url: None,
            publish_creators: None,
            name: "fairweave catalogue".into(),
            admin_email: "unknown@example.invalid".into(),
            ark_naan: None,
            tile_url: None,
            tile_credit: None,
            bind: "127.0.0.1:7878".into(),
            log_format: LogFormat::Text,
            log_level: "info".into(),
            upload_size: 256,
            requests: 256,
            connections: 900,
            client_timeout: 30,
            file_size: usual.file_bytes >> 20,
            record_size: usual.record_bytes >> 20,
            archive_size: usual.archive_bytes >> 20,
            nesting: usual.depth,
            expansion: usual.expansion as u64 >> 20,
            query_timeout: 30.0,
            query_memory: 2048,
            query_length: 1 << 20,
            query_nesting: 100,
            query_concurrency: 8,
            fetch_timeout: 120,
            fetch_size: 256,
            review_webhook: None,
            datacite: DataCite::default(),
            oidc: Oidc::default(),
            inspire: Inspire::default(),
            graph: Graph::default(),
            harvests: BTreeMap::new(),
            default_profiles: BTreeMap::new(),
            data: None,
        }
    }
}

/// Another SPARQL server, to hold the graph projection.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Graph {
    #[serde(alias = "query-url")]
    pub query_url: Option<String>,
    #[serde(alias = "update-url")]
    pub update_url: Option<String>,
    /// Of the Graph Store Protocol.
    #[serde(alias = "store-url")]
    pub store_url: Option<String>,
    #[serde(alias = "username")]
    pub user: Option<String>,
    pub password: Option<String>,
}

/// What the capabilities of the CSW say for INSPIRE.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Inspire {
    #[serde(alias = "metadata-url")]
    pub metadata_url: Option<String>,
    pub language: Option<String>,
}

/// An OpenID Connect provider, at which people sign in.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Oidc {
    pub issuer: Option<String>,
    #[serde(alias = "client-id")]
    pub client_id: Option<String>,
    #[serde(alias = "client-secret")]
    pub client_secret: Option<String>,
    /// Separated by spaces.
    pub scopes: Option<String>,
    #[serde(alias = "name-claim")]
    pub name_claim: Option<String>,
    pub label: Option<String>,
    #[serde(skip_serializing)]
    pub grants: Vec<Grant>,
}

/// The same as the arguments of `harvest add`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct HarvestSetting {
    pub url: String,
    pub protocol: Option<Protocol>,
    pub set: Option<String>,
    pub prefix: Option<String>,
    pub every: Option<String>,
    pub group: Option<String>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct DataCite {
    pub url: Option<String>,
    pub prefix: Option<String>,
    pub user: Option<String>,
    pub password: Option<String>,
}

impl Settings {
    /// The file is that of the first of `folders` that has one. `flags` are objects from a setting to its value or null.
    pub fn gather(folders: &[&Path], flags: &[Value]) -> Result<Self> {
        let path = folders.iter().map(|folder| folder.join(FILE_NAME)).find(|path| path.exists());
        let file = path.map_or_else(|| Ok(Self::default()), |path| Self::read(&path))?;
        let given = flags.iter().filter_map(Value::as_object).flatten();
        let given: BTreeMap<_, _> = given.filter(|(_, value)| !value.is_null()).collect();
        let merged = Config::builder()
            .add_source(Config::try_from(&file)?)
            .add_source(Environment::default().source(Some(variables())))
            .add_source(Config::try_from(&given)?)
            .build()?;
        let mut merged: Self =
            merged.try_deserialize().context("a FAIRWEAVE_* variable is not valid")?;
        let Self { harvests, default_profiles, data, oidc, .. } = file;
        merged.oidc.grants = oidc.grants;
        Ok(Self { harvests, default_profiles, data, ..merged })
    }

    fn read(path: &Path) -> Result<Self> {
        let shown = path.display();
        let text = std::fs::read_to_string(path).with_context(|| format!("cannot read {shown}"))?;
        let mut settings: Self = toml::from_str(&text)
            .map_err(|error| without_secrets(&error, &text))
            .with_context(|| format!("{shown} is not valid"))?;
        ensure!(
            settings.datacite.user.is_none() && settings.datacite.password.is_none(),
            "{shown} must not hold DataCite's credentials; set FAIRWEAVE_DATACITE_USER and FAIRWEAVE_DATACITE_PASSWORD"
        );
        for relative in [&mut settings.data, &mut settings.assets].into_iter().flatten() {
            *relative = path.with_file_name("").join(&*relative);
        }
        Ok(settings)
    }
}

/// The parser quotes the line at fault, which will not do for one that may hold a password.
fn without_secrets(error: &toml::de::Error, text: &str) -> anyhow::Error {
    let said = error.to_string();
    if !["postgres", "ledger", "password", "secret"].iter().any(|word| said.contains(word)) {
        return anyhow!(said);
    }
    let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
    let line = before.matches('\n').count() + 1;
    match error.message() {
        message if message.contains("://") => anyhow!("line {line} has a value of the wrong type"),
        message => anyhow!("line {line}: {message}"),
    }
}

/// The key of each setting that has a variable, such as `base_url` and `graph.user`.
pub(super) fn keys() -> Vec<String> {
    let defaults = serde_json::to_value(Settings::default()).unwrap_or_default();
    let keys = |(key, value): (&String, &Value)| match value {
        Value::Object(table) => table.keys().map(|inner| format!("{key}.{inner}")).collect(),
        _ => vec![key.clone()],
    };
    defaults.as_object().into_iter().flatten().flat_map(keys).collect()
}

pub(super) fn variable_of(key: &str) -> String {
    format!("FAIRWEAVE_{}", key.replace('.', "_").to_uppercase())
}

/// The settings whose variables are not blank.
fn variables() -> config::Map<String, String> {
    let with_value = |key: String| {
        let value = std::env::var(variable_of(&key)).ok()?.trim().to_owned();
        (!value.is_empty()).then_some((key, value))
    };
    keys().into_iter().filter_map(with_value).collect()
}
