//! A request as a handler sees it.

use std::sync::Arc;
use std::time::Duration;

use axum::body::Bytes;
use axum::extract::{FromRequestParts, RawPathParams, Request};
use axum::http::header::{AsHeaderName, CONTENT_TYPE};
use axum::http::{HeaderMap, StatusCode};

use super::negotiate::Accept;
use super::routes::Route;
use super::{ApiError, Result, Service};
use crate::catalogue::{Audience, Snapshot};

/// How long a client may take over its request's body.
const BODY_TIME: Duration = Duration::from_secs(300);

pub(super) struct Call {
    pub service: Arc<Service>,
    pub headers: HeaderMap,
    /// The values of the route's placeholders, in order.
    placeholders: Vec<String>,
    /// The parameters in the URL, in order.
    pub parameters: Vec<(String, String)>,
    pub body: Bytes,
}

impl Call {
    pub async fn read(service: Arc<Service>, route: &Route, request: Request) -> Result<Self> {
        let (mut parts, body) = request.into_parts();
        let placeholders = RawPathParams::from_request_parts(&mut parts, &()).await;
        let placeholders =
            placeholders.map_err(|_| ApiError::invalid("The path is not valid UTF-8."))?;
        let limit = route.body_limit(&service);
        let body = tokio::time::timeout(BODY_TIME, axum::body::to_bytes(body, limit)).await;
        let body = body.map_err(|_| {
            ApiError::new(StatusCode::REQUEST_TIMEOUT, "The body took too long to arrive.")
        })?;
        let too_large =
            format!("The body is cut short, or longer than the limit of {limit} bytes.");
        Ok(Self {
            placeholders: placeholders.iter().map(|(_, value)| value.to_owned()).collect(),
            parameters: form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes())
                .into_owned()
                .collect(),
            body: body.map_err(|_| ApiError::new(StatusCode::PAYLOAD_TOO_LARGE, too_large))?,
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

    pub fn audience(&self) -> Audience {
        Audience::Public
    }

    pub fn snapshot<T>(&self, work: impl FnOnce(Snapshot<'_>) -> Result<T>) -> Result<T> {
        self.service.catalogue.read(|snapshot| Ok(work(snapshot)))?
    }
}
