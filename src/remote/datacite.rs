//! DataCite's REST API. Only `PUT` is used, since that is the call that can be repeated.

use anyhow::{Context, Result, bail, ensure};
use reqwest::header::{ACCEPT, CONTENT_TYPE};
use serde_json::{Value, json};

use super::fetch::{FetchLimits, Fetcher};

const MEDIA_TYPE: &str = "application/vnd.api+json";

/// It has no `Debug`, so the password cannot reach a log.
pub(crate) struct Registrar {
    url: Option<String>,
    prefix: Option<String>,
    /// The repository's id and its password.
    credentials: Option<(String, String)>,
    limits: FetchLimits,
}

/// The operator has not set all that a call needs.
#[derive(Debug, thiserror::Error)]
#[error("DOIs are not set up: the operator must set {0}")]
pub(crate) struct NotSetUp(&'static str);

/// DataCite refused a call, or could not be reached.
#[derive(Debug, thiserror::Error)]
#[error("DataCite did not take {doi}: {cause}. Nothing is lost, and the call can be repeated")]
pub(crate) struct Failure {
    doi: String,
    cause: String,
}

impl Registrar {
    pub fn new(
        url: Option<String>,
        prefix: Option<String>,
        credentials: Option<(String, String)>,
        limits: FetchLimits,
    ) -> Result<Self> {
        let [url, prefix] = [url, prefix].map(|text| {
            Some(text?.trim().trim_end_matches('/').to_owned()).filter(|text| !text.is_empty())
        });
        let is_prefix = |prefix: &String| {
            crate::value::identifier::doi(&format!("{prefix}/x")) == Some(format!("{prefix}/x"))
        };
        ensure!(
            prefix.as_ref().is_none_or(is_prefix),
            "the DataCite prefix must look like 10.5072"
        );

        ensure!(
            url.as_ref().is_none_or(|url| !url.contains('@')),
            "the DataCite URL must hold no credentials; they have variables of their own"
        );
        Ok(Self { url, prefix, credentials, limits })
    }

    pub fn prefix(&self) -> Result<&str, NotSetUp> {
        self.prefix.as_deref().ok_or(NotSetUp("FAIRWEAVE_DATACITE_PREFIX, such as 10.5072"))
    }

    /// The endpoint, the repository's id and its password.
    pub fn access(&self) -> Result<[&str; 3], NotSetUp> {
        let url = self
            .url
            .as_deref()
            .ok_or(NotSetUp("FAIRWEAVE_DATACITE_URL, such as https://api.test.datacite.org"))?;
        let (user, password) = self
            .credentials
            .as_ref()
            .ok_or(NotSetUp("FAIRWEAVE_DATACITE_USER and FAIRWEAVE_DATACITE_PASSWORD"))?;
        Ok([url, user, password])
    }

    /// What [`Self::put`] would send.
    pub fn request(&self, doi: &str, attributes: &Value) -> Value {
        let url = format!("{}/dois/{doi}", self.url.as_deref().unwrap_or_default());
        json!({"method": "PUT", "url": url, "body": {"data": {"type": "dois", "attributes": attributes}}})
    }

    /// Creates or updates a DOI, and returns its state: `draft`, `registered` or `findable`.
    pub fn put(&self, doi: &str, attributes: &Value) -> Result<String> {
        let [url, user, password] = self.access()?;
        let body = self.request(doi, attributes)["body"].to_string();
        let send = || {
            let fetched = Fetcher::new(self.limits)?.send(|client| {
                let request =
                    client.put(format!("{url}/dois/{doi}")).basic_auth(user, Some(password));
                request
                    .header(CONTENT_TYPE, MEDIA_TYPE)
                    .header(ACCEPT, MEDIA_TYPE)
                    .body(body.clone())
            })?;
            let answer: Value = serde_json::from_slice(&fetched.body).unwrap_or_default();
            if !fetched.status.is_success() {
                let errors = answer["errors"].as_array().into_iter().flatten();
                let reasons: Vec<_> = errors
                    .flat_map(|error| ["source", "title"].map(|part| error[part].as_str()))
                    .flatten()
                    .collect();
                bail!("it answered {} ({})", fetched.status, reasons.join(": "));
            }
            Ok(answer["data"]["attributes"]["state"]
                .as_str()
                .context("its answer names no state")?
                .to_owned())
        };
        send().map_err(|error| {
            Failure { doi: doi.into(), cause: format!("{error:#}").replace(password, "***") }.into()
        })
    }
}
