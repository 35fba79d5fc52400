//! The server that the operator has named, and the addresses that may be asked of it.

use anyhow::{Context, Result, ensure};
use reqwest::Url;
use reqwest::header::ACCEPT;

use crate::remote::fetch::Fetcher;
use crate::value::text::quote;

/// The endings of parameters whose values are never published.
const SECRETS: [&str; 6] = ["key", "token", "secret", "password", "signature", "sig"];

const LONGEST_REASON: usize = 500;

/// No answer came, so it is no use asking in another way.
#[derive(Debug, thiserror::Error)]
#[error("cannot fetch {0}")]
pub(super) struct Unreachable(String);

pub(crate) struct Server<'a> {
    pub(super) url: Url,
    fetcher: &'a Fetcher,
}

impl<'a> Server<'a> {
    pub fn new(address: &str, fetcher: &'a Fetcher) -> Result<Self> {
        let url =
            Url::parse(address.trim()).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let mut url =
            url.with_context(|| format!("{} is no http or https address", quote(address)))?;
        url.set_fragment(None);
        Ok(Self { url, fetcher })
    }

    /// What the address itself gives.
    pub fn document(&self) -> Result<Vec<u8>> {
        let accept = "text/turtle, application/rdf+xml;q=0.9, application/ld+json;q=0.8, application/xml;q=0.7, \
                      application/json;q=0.6, */*;q=0.1";
        self.get(&self.url, accept)
    }

    /// Its address with `parameters`, and without any of `dropped` that was pasted along with it.
    pub(super) fn with(&self, dropped: &[&str], parameters: &[(&str, &str)]) -> Url {
        let names = || dropped.iter().chain(parameters.iter().map(|(name, _)| name));
        let kept = self
            .url
            .query_pairs()
            .filter(|(name, _)| !names().any(|other| other.eq_ignore_ascii_case(name)));
        let mut url = self.url.clone();
        url.query_pairs_mut().clear().extend_pairs(kept).extend_pairs(parameters);
        url
    }

    pub(super) fn parameter(&self, name: &str) -> Option<String> {
        self.url.query_pairs().find(|(known, _)| known == name).map(|(_, value)| value.into_owned())
    }

    /// The path and the query of a link, on this server whatever host it names.
    pub(super) fn own(&self, link: &Url) -> Url {
        let mut url = self.url.clone();
        url.set_path(link.path());
        url.set_query(link.query());
        url
    }

    pub(super) fn get(&self, url: &Url, accept: &str) -> Result<Vec<u8>> {
        let shown = public_form(url.as_str());
        let fetched = self.fetcher.send(|client| client.get(url.clone()).header(ACCEPT, accept));
        let fetched =
            fetched.map_err(|error| match error.downcast_ref::<reqwest::Error>().is_some() {
                true => error.context(Unreachable(shown.clone())),
                false => error.context(format!("cannot fetch {shown}")),
            })?;
        // Some repositories send the protocol's own errors with a status of failure.
        let is_answer = fetched.status.is_success()
            || memchr::memmem::find(&fetched.body, b"OAI-PMH xmlns").is_some();
        ensure!(
            is_answer,
            "{shown} answered {}{}",
            fetched.status,
            reason(&fetched.body).unwrap_or_default()
        );
        Ok(fetched.body)
    }
}

/// What the body of a refusal says, as CKAN, a CSW service or a plain server words it. A page for people is left out.
fn reason(body: &[u8]) -> Option<String> {
    let text = crate::read::text(body).ok()?;
    let said = match serde_json::from_str::<serde_json::Value>(&text) {
        Ok(answer) => answer.get("error").unwrap_or(&answer).to_string(),
        Err(_) if text.trim_start().starts_with('<') => {
            let root = super::outline::Outline::read(body).ok()?.root;
            root.text().filter(|_| root.name.ends_with("ExceptionReport"))?.to_owned()
        }
        Err(_) => text,
    };
    let said: String = crate::record::single_spaced(&said).chars().take(LONGEST_REASON).collect();
    (!said.is_empty()).then(|| format!(": {said}"))
}

/// An address without its credentials.
pub(crate) fn public_form(address: &str) -> String {
    let Ok(mut url) = Url::parse(address.trim()) else { return address.into() };
    url.set_username("").and_then(|()| url.set_password(None)).ok();
    let is_secret = |name: &str| {
        name != "resumptionToken" && SECRETS.iter().any(|end| name.to_lowercase().ends_with(end))
    };
    if url.query_pairs().any(|(name, _)| is_secret(&name)) {
        let kept: Vec<_> =
            url.query_pairs().into_owned().filter(|(name, _)| !is_secret(name)).collect();
        url.query_pairs_mut().clear().extend_pairs(kept);
    }
    url.as_str().trim_end_matches('?').into()
}

#[cfg(test)]
mod tests {
    #[test]
    fn credentials_are_not_published() {
        let shown = super::public_form("https://ada:pw@example.org/csw?api_key=k&mode=oaipmh");
        assert_eq!(shown, "https://example.org/csw?mode=oaipmh");
    }
}
