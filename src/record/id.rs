//! A record's id, and the IRIs that the catalogue mints from it.
//!
//! Inside the program a minted IRI starts with [`MINTED`]. The base URL takes its place only on the way out,
//! so nothing that is stored depends on that setting.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use crate::value::hash::{base32, hash};

pub(crate) const MINTED: &str = "http://fairweave.invalid";
const LENGTH: usize = 16;

/// Eighty bits of the hash of a record's key.
#[derive(
    Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, serde::Deserialize, JsonSchema,
)]
pub(crate) struct RecordId(String);

#[derive(Debug, thiserror::Error)]
#[error("not the id of a record")]
pub(crate) struct NotAnId;

impl RecordId {
    pub fn of_key(key: &str) -> Self {
        Self(base32(hash([key]), LENGTH))
    }

    /// The record that has `iri` as its minted URI.
    pub fn of_uri(iri: &str) -> Option<Self> {
        iri.strip_prefix(MINTED)?.strip_prefix("/id/")?.parse().ok()
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn uri(&self) -> String {
        format!("{MINTED}/id/{self}")
    }
}

impl FromStr for RecordId {
    type Err = NotAnId;

    fn from_str(text: &str) -> Result<Self, NotAnId> {
        let valid = text.len() == LENGTH
            && text.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'2'..=b'7'));
        valid.then(|| Self(text.into())).ok_or(NotAnId)
    }
}

impl fmt::Display for RecordId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// The IRI of a blank node, whose label is a record's id, alone or followed by `-` and a name.
pub(crate) fn skolem_iri(label: &str) -> String {
    match label.split_once('-') {
        Some((id, name)) => format!("{MINTED}/id/{id}#{name}"),
        None => format!("{MINTED}/id/{label}"),
    }
}

/// What the relative IRIs of a file resolve against.
pub(crate) fn local_iri(file_name: &str) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    format!("{MINTED}/local/{}", utf8_percent_encode(file_name, ESCAPED))
}

/// The address under which the catalogue is published, without a final slash.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct BaseUrl(String);

#[derive(Debug, thiserror::Error)]
#[error(
    "{0:?} cannot be the base URL; write an http or https address without a query, such as https://data.example.org"
)]
pub(crate) struct InvalidBaseUrl(String);

impl BaseUrl {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// What follows the host: nothing, or a slash and more.
    pub fn path(&self) -> &str {
        self.0.match_indices('/').nth(2).map_or("", |(start, _)| &self.0[start..])
    }

    /// `text` with this address in each minted IRI.
    pub fn publish<'a>(&self, text: &'a str) -> Cow<'a, str> {
        // Nearly every text is either a minted IRI or holds none, and setting up a search costs more than the rest.
        match text.strip_prefix(MINTED) {
            Some(path) if !path.contains(':') => [&self.0, path].concat().into(),
            _ if text.contains(MINTED) => text.replace(MINTED, &self.0).into(),
            _ => text.into(),
        }
    }

    /// Puts this address in each minted IRI anywhere in `value`.
    pub fn publish_all(&self, value: &mut Value) {
        rewrite(value, &|text| text.contains(MINTED).then(|| self.publish(text).into_owned()));
    }

    /// The opposite of [`Self::publish_all`].
    pub fn internalise_all(&self, value: &mut Value) {
        rewrite(value, &|text| self.internal(text));
    }

    /// The inner form of `iri`, if the catalogue mints such IRIs.
    pub fn internal(&self, iri: &str) -> Option<String> {
        let path = iri.strip_prefix(&self.0)?;
        let minted = ["/id/", "/local/", "/records/", "/sources/", "/store/"]
            .iter()
            .any(|start| path.starts_with(start));
        minted.then(|| format!("{MINTED}{path}"))
    }
}

fn rewrite(value: &mut Value, new_text: &impl Fn(&str) -> Option<String>) {
    match value {
        Value::String(text) => new_text(text).into_iter().for_each(|new| *text = new),
        Value::Array(values) => values.iter_mut().for_each(|value| rewrite(value, new_text)),
        Value::Object(values) => values.values_mut().for_each(|value| rewrite(value, new_text)),
        _ => {}
    }
}

impl Default for BaseUrl {
    fn default() -> Self {
        Self("http://127.0.0.1:7878".into())
    }
}

impl FromStr for BaseUrl {
    type Err = InvalidBaseUrl;

    fn from_str(text: &str) -> Result<Self, InvalidBaseUrl> {
        let url = text.trim().trim_end_matches('/');
        let valid = oxiri::Iri::parse(url).is_ok_and(|iri| {
            matches!(iri.scheme(), "http" | "https")
                && iri.authority().is_some_and(|host| !host.is_empty())
                && iri.query().or(iri.fragment()).is_none()
        });
        // The base goes into HTTP headers, which are ASCII.
        (valid && url.is_ascii() && !url.contains("/:") && !url.contains("/*"))
            .then(|| Self(url.into()))
            .ok_or_else(|| InvalidBaseUrl(text.into()))
    }
}

impl fmt::Display for BaseUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_never_change() {
        // From Python: base64.b32encode(hashlib.sha256(b"\0\0\0\x09edi.260.1").digest()).lower()[:16]
        assert_eq!(RecordId::of_key("edi.260.1").as_str(), "lbpqfomgklbccfln");
    }

    #[test]
    fn a_base_url_is_an_http_address() {
        assert_eq!(
            "https://example.org/c/".parse::<BaseUrl>().unwrap().as_str(),
            "https://example.org/c"
        );
        for wrong in
            ["example.org", "ftp://example.org", "https://example.org/?a", "http://", "http://a b"]
        {
            assert!(wrong.parse::<BaseUrl>().is_err(), "{wrong}");
        }
    }
}
