//! A request as a handler sees it.

use std::sync::{Arc, OnceLock};

use axum::body::Bytes;
use axum::http::HeaderMap;
use axum::http::header::{AsHeaderName, CONTENT_TYPE};

use super::body::Form;
use super::caller::Caller;
use super::negotiate::Accept;

use crate::catalogue::{Actor, Intent, RecordRow};
use crate::catalogue::{Audience, Snapshot};
use crate::http::{ApiError, Result, Service};
use crate::value::text::{nearest, quote};

pub(crate) struct Call {
    pub service: Arc<Service>,
    pub headers: HeaderMap,
    /// The path below the base URL, with the query.
    pub path: String,
    /// The values of the route's placeholders, in order.
    pub placeholders: Vec<String>,
    /// The parameters in the URL, in order.
    pub parameters: Vec<(String, String)>,
    pub body: Bytes,
    pub form: Form,
    pub caller: Caller,
    pub is_write: bool,
    /// Why the form was refused, while its page is made again.
    pub fault: OnceLock<String>,
    /// The share of memory that the body takes.
    pub _memory: Option<tokio::sync::OwnedSemaphorePermit>,
}

impl Call {
    pub fn placeholder(&self, place: usize) -> &str {
        self.placeholders.get(place).map_or("", String::as_str)
    }

    /// The last value of a parameter, unless that is blank.
    pub fn parameter(&self, name: &str) -> Option<&str> {
        let found = self.parameters.iter().rfind(|(key, _)| key == name);
        found.map(|(_, value)| value.trim()).filter(|value| !value.is_empty())
    }

    /// The parameters but those with one of `names`.
    pub fn parameters_but(&self, names: &[&str]) -> Vec<(String, String)> {
        self.parameters
            .iter()
            .filter(|(name, _)| !names.contains(&name.as_str()))
            .cloned()
            .collect()
    }

    /// A list must not pass over a filter that it does not know. What browsers and trackers add to an address is no filter.
    pub fn refuse_unknown_parameters(
        &self,
        known: Parameters,
        is_other: impl Fn(&str) -> bool,
    ) -> Result<()> {
        let is_noise = |name: &str| {
            name.starts_with('_') || name.starts_with("utm_") || name.ends_with("clid")
        };
        let is_known = |name: &str| {
            known.iter().any(|(known, _)| *known == name) || is_other(name) || is_noise(name)
        };
        let Some((name, _)) = self.parameters.iter().find(|(name, _)| !is_known(name)) else {
            return Ok(());
        };
        let names = known.iter().map(|&(name, _)| name);
        let closest = nearest(name, names.clone().map(|name| (name, name)))
            .map_or("", |(closest, _)| closest);
        Err(ApiError::invalid(format!(
            "There is no parameter {}; the nearest is `{closest}`, and there are {}.",
            quote(name),
            names.collect::<Vec<_>>().join(", ")
        )))
    }

    pub fn header(&self, name: impl AsHeaderName) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    /// The body's media type in lower case, without parameters.
    pub fn media_type(&self) -> String {
        self.header(CONTENT_TYPE)
            .unwrap_or_default()
            .split(';')
            .next()
            .unwrap_or_default()
            .trim()
            .to_ascii_lowercase()
    }

    pub fn accept(&self) -> Accept {
        Accept::of(&self.headers)
    }

    pub fn actor(&self) -> &Actor {
        &self.caller.actor
    }

    pub fn audience(&self, row: &RecordRow) -> Audience {
        self.actor().audience(row)
    }

    /// A parameter in the URL, or else a field of the form.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.parameter(name).or_else(|| self.form.field(name).map(str::trim))
    }

    /// Like [`Self::value`], for one that may be repeated.
    pub fn values(&self, name: &str) -> Vec<&str> {
        let named = self.parameters.iter().chain(&self.form.fields).filter(|(key, _)| key == name);
        named.map(|(_, value)| value.trim()).filter(|value| !value.is_empty()).collect()
    }

    /// A write of many records must not pass over a condition that it does not know.
    pub fn refuse_unknown_fields(&self, known: Parameters) -> Result<()> {
        let names = || known.iter().map(|&(name, _)| name);
        match self
            .form
            .fields
            .iter()
            .find(|(name, _)| name != "csrf" && names().all(|known| known != name))
        {
            Some((name, _)) => Err(ApiError::invalid(format!(
                "The body has a member {}, and may have only {}.",
                quote(name),
                names().collect::<Vec<_>>().join(", ")
            ))),
            None => Ok(()),
        }
    }

    /// A write in the caller's name that asks nothing else, and makes them nobody's owner.
    pub fn intent_of_actor(&self) -> Intent {
        Intent { actor: self.actor().clone(), ..Intent::default() }
    }

    pub fn flag(&self, name: &str) -> Result<Option<bool>> {
        let is_bare = self.parameters.iter().any(|(key, value)| key == name && value.is_empty());
        let read = |text| {
            crate::value::boolean::parse(text)
                .map_err(|_| ApiError::invalid(format!("`{name}` must be true or false.")))
        };
        self.value(name).map(read).or(is_bare.then_some(Ok(true))).transpose()
    }

    pub fn number(&self, name: &str) -> Result<Option<u32>> {
        let fault = |text| {
            ApiError::invalid(format!(
                "`{name}` must be a whole number from 0 up, not {}.",
                quote(text)
            ))
        };
        self.value(name).map(|text| text.parse().map_err(|_| fault(text))).transpose()
    }

    /// This request's parameters with another value, or none, for some of them.
    pub fn query_with(&self, changes: &[(&str, Option<&str>)]) -> String {
        let kept = self.parameters_but(&changes.iter().map(|(name, _)| *name).collect::<Vec<_>>());
        let mut query = form_urlencoded::Serializer::new(String::new());
        query.extend_pairs(kept.iter().filter(|(_, value)| !value.is_empty()));
        query
            .extend_pairs(changes.iter().filter_map(|(name, value)| Some((name, (*value)?))))
            .finish()
    }

    pub fn snapshot<T>(&self, work: impl FnOnce(Snapshot<'_>) -> Result<T>) -> Result<T> {
        self.service.catalogue.read(|snapshot| Ok(work(snapshot)))?
    }
}

/// The name and the meaning of each parameter in the URL.
pub(crate) type Parameters = &'static [(&'static str, &'static str)];
