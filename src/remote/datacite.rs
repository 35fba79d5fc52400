//! DataCite's REST API. Only `PUT` is used, since that is the call that can be repeated.

use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use reqwest::header::{ACCEPT, CONTENT_TYPE};
use reqwest::{StatusCode, Url};
use serde_json::{Value, json};

use super::fetch::{FetchLimits, Fetcher};

const MEDIA_TYPE: &str = "application/vnd.api+json";
/// DataCite counts calls over this time, and asks for no more than so many writes in it.
const WINDOW: Duration = Duration::from_secs(300);
const WRITES_IN_WINDOW: usize = 400;

/// It has no `Debug`, so the password cannot reach a log.
pub(crate) struct Registrar {
    url: Option<String>,
    prefix: Option<String>,
    /// The repository's id and its password.
    credentials: Option<(String, String)>,
    limits: FetchLimits,
    pace: Mutex<Pace>,
}

/// When the latest calls were made, or are to be.
#[derive(Default)]
struct Pace(VecDeque<Instant>);

impl Pace {
    /// Books the next call, and returns how long it has to wait.
    fn book(&mut self, now: Instant) -> Duration {
        let oldest = (self.0.len() == WRITES_IN_WINDOW).then(|| self.0.pop_front()).flatten();
        let turn = oldest.map_or(now, |oldest| now.max(oldest + WINDOW));
        self.0.push_back(turn);
        turn - now
    }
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
    /// That of DataCite's answer, if it gave a final one.
    pub status: Option<StatusCode>,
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
            "the DataCite prefix must look like 10.12345"
        );

        ensure!(
            url.as_ref().is_none_or(|url| !url.contains('@')),
            "the DataCite URL must hold no credentials; they have variables of their own"
        );
        Ok(Self { url, prefix, credentials, limits, pace: Mutex::default() })
    }

    pub fn prefix(&self) -> Result<&str, NotSetUp> {
        self.prefix
            .as_deref()
            .ok_or(NotSetUp("FAIRWEAVE_DATACITE_PREFIX, to the prefix of your DataCite repository"))
    }

    /// The address of the API, or nothing.
    pub fn service(&self) -> &str {
        self.url.as_deref().unwrap_or_default()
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
        let url = format!("{}/dois/{doi}", self.service());
        json!({"method": "PUT", "url": url, "body": {"data": {"type": "dois", "attributes": attributes}}})
    }

    /// Creates or updates a DOI, and returns its state: `draft`, `registered` or `findable`.
    pub fn put(&self, doi: &str, attributes: &Value) -> Result<String> {
        let [url, user, password] = self.access()?;
        let body = self.request(doi, attributes)["body"].to_string();
        let wait = self.pace.lock().unwrap_or_else(PoisonError::into_inner).book(Instant::now());
        std::thread::sleep(wait);
        let failure = |cause: String, status| Failure {
            doi: doi.into(),
            cause: cause.replace(password, "***"),
            status,
        };
        let fetched = Fetcher::new(self.limits)?.waiting_out(WINDOW).send(|client| {
            let request = client.put(format!("{url}/dois/{doi}")).basic_auth(user, Some(password));
            request.header(CONTENT_TYPE, MEDIA_TYPE).header(ACCEPT, MEDIA_TYPE).body(body.clone())
        });
        let fetched = fetched.map_err(|error| failure(format!("{error:#}"), None))?;
        let answer: Value = serde_json::from_slice(&fetched.body).unwrap_or_default();
        if !fetched.status.is_success() {
            let errors = answer["errors"].as_array().into_iter().flatten();
            let reasons =
                errors.flat_map(|error| ["source", "title"].map(|part| error[part].as_str()));
            let cause = format!(
                "it answered {} ({})",
                fetched.status,
                reasons.flatten().collect::<Vec<_>>().join(": ")
            );
            return Err(failure(cause, Some(fetched.status)).into());
        }
        let state = answer["data"]["attributes"]["state"].as_str();
        Ok(state.ok_or_else(|| failure("its answer names no state".into(), None))?.to_owned())
    }
}

/// Whether DOIs that are made at `service` are for good.
pub(crate) fn is_production(service: &str) -> bool {
    Url::parse(service).is_ok_and(|url| url.host_str() == Some("api.datacite.org"))
}

/// Whether `address` leads anywhere only on this machine.
pub(crate) fn is_local(address: &str) -> bool {
    let url = Url::parse(address).ok();
    let host = url.as_ref().and_then(Url::host_str).unwrap_or_default().trim_matches(['[', ']']);
    let is_own = |ip: std::net::IpAddr| ip.is_loopback() || ip.is_unspecified();
    host == "localhost" || host.ends_with(".localhost") || host.parse().is_ok_and(is_own)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_window_holds_more_writes_than_datacite_asks_for() {
        let (mut pace, now) = (Pace::default(), Instant::now());
        let waits: Vec<_> = (0..=2 * WRITES_IN_WINDOW).map(|_| pace.book(now)).collect();
        assert_eq!(waits[WRITES_IN_WINDOW - 1], Duration::ZERO);
        assert_eq!((waits[WRITES_IN_WINDOW], waits[2 * WRITES_IN_WINDOW]), (WINDOW, 2 * WINDOW));
        assert_eq!(pace.book(now + 3 * WINDOW), Duration::ZERO);
    }

    #[test]
    fn addresses_are_told_apart() {
        assert!(
            is_production("https://api.datacite.org")
                && !is_production("https://api.test.datacite.org")
        );
        assert!(
            ["http://127.0.0.1:7878/id/a", "http://localhost/", "http://[::1]/"]
                .into_iter()
                .all(is_local)
        );
        assert!(!is_local("https://data.example.org/id/a"));
    }
}
