//! Reading a request, and turning away those who may not make it.

use std::sync::{Arc, OnceLock};

use axum::extract::{FromRequestParts, RawPathParams, Request};
use axum::http::HeaderMap;
use axum::http::header::{CONTENT_LENGTH, HOST, ORIGIN};

use crate::http::exchange::body::Form;
use crate::http::exchange::caller::{Caller, is_from_elsewhere};
use crate::http::exchange::negotiate::Accept;
use crate::http::exchange::route::{Body, Route};
use crate::http::{ApiError, Call, Result, Service};

/// Nobody's body is read before they are known to have the role that the route needs, but for a
/// form of our own pages, which a session that has ended must not cost.
pub(super) async fn call(service: Arc<Service>, route: &Route, request: Request) -> Result<Call> {
    let (mut parts, body) = request.into_parts();
    let placeholders = RawPathParams::from_request_parts(&mut parts, &()).await;
    let placeholders =
        placeholders.map_err(|_| ApiError::invalid("The path is not valid UTF-8."))?;
    let mut caller = Caller::NOBODY;
    if Caller::is_claimed(&parts.headers) {
        let (service, headers) = (Arc::clone(&service), parts.headers.clone());
        let found = tokio::task::spawn_blocking(move || Caller::of(&service, &headers));
        caller = found.await.map_err(anyhow::Error::from)??;
    }
    let has_role =
        || route.needs.map_or(Ok(()), |role| caller.actor.require(role).map_err(ApiError::from));
    // A browser that signs in comes back to this page.
    let path = parts.uri.path_and_query().map(|path| path.as_str());
    let path = path.and_then(|path| path.get(path.find(route.fixed_start())?..));
    let is_typed = route.form_page.is_some() && is_from_own_page(&parts.headers);
    let keeps_form = (route.body == Body::Record || is_typed)
        && Accept::of(&parts.headers).prefers_page()
        && !is_from_elsewhere(&parts.headers);
    if !keeps_form || caller.actor.account().is_some() {
        has_role().map_err(|error| error.with("path", path.filter(|_| route.method.is_safe())))?;
    }
    let limit = route.body_limit(&service, &caller.actor);
    let length =
        parts.headers.get(CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse().ok());
    let (body, memory) = service.admission.read(body, length, limit).await?;
    let form = match route.body {
        Body::Form if route.is_guarded_write() => Form::read_short(&parts.headers, &body).await?,
        _ => Form::read(&parts.headers, &body).await?,
    };
    let query = parts.uri.query().unwrap_or_default().as_bytes();
    let parameters: Vec<(String, _)> = form_urlencoded::parse(query).into_owned().collect();
    if route.is_guarded_write() {
        let allowed =
            has_role().and_then(|()| caller.check_csrf(&parts.headers, form.field("csrf")));
        allowed.map_err(|error| match keeps_form && !form.to_send_again().is_empty() {
            true => form.held_for_sign_in(error.status).with("path", path),
            false => error,
        })?;
        parameters.iter().try_for_each(|(name, _)| route.check_spelling(name))?;
    }
    Ok(Call {
        placeholders: placeholders.iter().map(|(_, value)| value.to_owned()).collect(),
        path: path.unwrap_or("/").into(),
        parameters,
        body,
        form,
        caller,
        is_write: !route.method.is_safe(),
        fault: OnceLock::new(),
        _memory: memory,
        headers: parts.headers,
        service,
    })
}

/// Over plain HTTP a browser sends only `Origin`.
fn is_from_own_page(headers: &HeaderMap) -> bool {
    let text = |name: &str| headers.get(name).and_then(|value| value.to_str().ok());
    let sender = text(ORIGIN.as_str()).and_then(|origin| origin.split_once("://"));
    text("sec-fetch-site") == Some("same-origin")
        || sender.is_some_and(|(_, host)| Some(host) == text(HOST.as_str()))
}
