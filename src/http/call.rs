//! A request as a handler sees it.

use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::{FromRequestParts, RawPathParams, Request};
use axum::http::HeaderMap;
use axum::http::header::{AsHeaderName, CONTENT_LENGTH, CONTENT_TYPE};

use super::auth::{Caller, is_from_elsewhere};
use super::body::Form;
use super::negotiate::Accept;
use super::route::{Body, Route};
use super::{ApiError, Result, Service};
use crate::catalogue::{Audience, Snapshot};
use crate::ledger::{Account, RecordRow};
use crate::value::text::quote;

pub(super) struct Call {
    pub service: Arc<Service>,
    pub headers: HeaderMap,
    /// The values of the route's placeholders, in order.
    placeholders: Vec<String>,
    /// The parameters in the URL, in order.
    pub parameters: Vec<(String, String)>,
    pub body: Bytes,
    pub form: Form,
    pub caller: Caller,
    pub is_write: bool,
    /// The share of memory that the body takes.
    _memory: Option<tokio::sync::OwnedSemaphorePermit>,
}

impl Call {
    /// Nobody's body is read before they are known to have the role that the route needs, but for a
    /// record's form, which a session that has ended must not cost.
    pub async fn read(service: Arc<Service>, route: &Route, request: Request) -> Result<Self> {
        let (mut parts, body) = request.into_parts();
        let placeholders = RawPathParams::from_request_parts(&mut parts, &()).await;
        let placeholders =
            placeholders.map_err(|_| ApiError::invalid("The path is not valid UTF-8."))?;
        // This is one lookup by key, which never waits for a writer.
        let caller = Caller::of(&service, &parts.headers)?;
        let has_role = || route.needs.map_or(Ok(()), |role| caller.require(role).map(drop));
        // A browser that signs in comes back to this page.
        let path = parts.uri.path_and_query().map(|path| path.as_str());
        let path = path.and_then(|path| path.get(path.find(route.fixed_start())?..));
        let keeps_form = route.body == Body::Record
            && Accept::of(&parts.headers).prefers_page()
            && !is_from_elsewhere(&parts.headers);
        if !keeps_form || caller.account.is_some() {
            has_role()
                .map_err(|error| error.with("path", path.filter(|_| route.method.is_safe())))?;
        }
        let limit = route.body_limit(&service, caller.account.as_ref());
        let length =
            parts.headers.get(CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse().ok());
        let (body, memory) = service.admission.read(body, length, limit).await?;
        let form = Form::read(&parts.headers, &body).await?;
        let query = parts.uri.query().unwrap_or_default().as_bytes();
        let parameters: Vec<(String, _)> = form_urlencoded::parse(query).into_owned().collect();
        if route.is_guarded_write() {
            let header = parts.headers.get("x-csrf-token").and_then(|value| value.to_str().ok());
            let allowed =
                has_role().and_then(|()| caller.check_csrf(header.or(form.field("csrf"))));
            allowed.map_err(|error| match keeps_form {
                true => form.held_for_sign_in(error.status).with("path", path),
                false => error,
            })?;
            parameters.iter().try_for_each(|(name, _)| route.check_spelling(name))?;
        }
        Ok(Self {
            placeholders: placeholders.iter().map(|(_, value)| value.to_owned()).collect(),
            parameters,
            body,
            form,
            caller,
            is_write: !route.method.is_safe(),
            _memory: memory,
            headers: parts.headers,
            service,
        })
    }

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

    pub fn account(&self) -> Option<&Account> {
        self.caller.account.as_ref()
    }

    pub fn audience(&self, row: &RecordRow) -> Audience {
        Audience::of(self.account(), row)
    }

    /// A parameter in the URL, or else a field of the form.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.parameter(name).or_else(|| self.form.field(name).map(str::trim))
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
