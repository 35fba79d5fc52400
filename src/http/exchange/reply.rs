//! What a handler answers with.

use axum::body::Body;
use axum::http::header::{CONTENT_TYPE, ETAG, IF_NONE_MATCH, LOCATION, X_CONTENT_TYPE_OPTIONS};
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, StatusCode};
use axum::response::Response;
use percent_encoding::{CONTROLS, utf8_percent_encode};
use serde::Serialize;

use super::negotiate::{HTML, JSON, vary_by_accept};
use crate::http::{ApiError, Call, Result};
use crate::projection::graph::Query;
use crate::rdf::Statements;
use crate::record::BaseUrl;
use crate::value::hash::{base32, hash};
use crate::value::text::quote;
use crate::write::{Format, data, document};

pub(crate) enum Reply {
    Response(Response),
    /// The answer to this query, streamed.
    Query(Box<Query>),
    /// A reply that is sent once an erasure has reached the files.
    AfterPurge {
        was_public: bool,
        reply: Box<Reply>,
    },
}

impl Reply {
    /// A document, with an entity tag made from its bytes.
    pub fn content(media_type: &str, body: impl Into<Vec<u8>>) -> Self {
        let body = body.into();
        let tag = format!("\"{}\"", base32(hash([media_type.as_bytes(), &body]), 20));
        let charset = if media_type.starts_with("text/") { "; charset=utf-8" } else { "" };
        Self::Response(Response::new(body.into()))
            .header(CONTENT_TYPE, &format!("{media_type}{charset}"))
            .header(X_CONTENT_TYPE_OPTIONS, "nosniff")
            .header(ETAG, &tag)
    }

    pub fn json(value: &impl Serialize) -> Result<Self> {
        let mut body = serde_json::to_vec(value).map_err(anyhow::Error::from)?;
        body.push(b'\n');
        Ok(Self::content(JSON, body))
    }

    /// Puts a record's version before the entity tag, which is how `If-Match` tells a lost update.
    pub fn of_version(self, version: u32) -> Self {
        let Self::Response(response) = &self else { return self };
        let tag =
            response.headers().get(ETAG).and_then(|tag| tag.to_str().ok()).unwrap_or_default();
        let tag = format!("\"{version}.{}\"", tag.trim_matches('"'));
        self.header(ETAG, &tag)
    }

    pub fn empty(status: StatusCode) -> Self {
        Self::Response(Response::new(Body::empty())).status(status)
    }

    pub fn see_other(location: &str) -> Self {
        Self::empty(StatusCode::SEE_OTHER).header(LOCATION, location)
    }

    pub fn rdf(statements: &Statements, format: Format, base: &BaseUrl) -> Result<Self> {
        let syntax =
            format.rdf_syntax().ok_or_else(|| not_offered(&format.name(), Format::rdf()))?;
        Ok(Self::content(format.media_type(), document(statements, syntax, base)?).negotiated())
    }

    pub fn status(mut self, status: StatusCode) -> Self {
        if let Self::Response(response) = &mut self {
            *response.status_mut() = status;
        }
        self
    }

    /// Sets a header. What a header cannot hold is percent-encoded.
    pub fn header(mut self, name: HeaderName, value: &str) -> Self {
        if let (Self::Response(response), Ok(value)) =
            (&mut self, HeaderValue::try_from(utf8_percent_encode(value, CONTROLS).to_string()))
        {
            response.headers_mut().insert(name, value);
        }
        self
    }

    pub fn negotiated(mut self) -> Self {
        if let Self::Response(response) = &mut self {
            vary_by_accept(response.headers_mut());
        }
        self
    }
}

/// Leaves out the body if the client has it already.
pub(crate) fn conditional(
    mut response: Response,
    method: &Method,
    request: &HeaderMap,
) -> Response {
    let tag = response.headers().get(ETAG).and_then(|tag| tag.to_str().ok());
    let known = request.get_all(IF_NONE_MATCH).iter().filter_map(|tags| tags.to_str().ok());
    let mut known =
        known.flat_map(|tags| tags.split(',')).map(|tag| tag.trim().trim_start_matches("W/"));
    if method == Method::GET
        && response.status() == StatusCode::OK
        && tag.is_some_and(|tag| known.any(|known| known == tag || known == "*"))
    {
        (*response.status_mut(), *response.body_mut()) = (StatusCode::NOT_MODIFIED, Body::empty());
    }
    response
}

fn not_offered(name: &str, offers: &[Format]) -> ApiError {
    let names: Vec<_> = offers.iter().map(|format| format.name()).collect();
    ApiError::new(
        StatusCode::NOT_ACCEPTABLE,
        format!("{} is not on offer here; ask for one of {}.", quote(name), names.join(", ")),
    )
    .with("available", offers.iter().map(|format| format.media_type()).collect::<Vec<_>>())
}

impl Call {
    /// The format that an extension, `?format=` or `Accept` asks for, in that order. `None` is a page.
    pub fn format(&self, extension: Option<&str>, offers: &[Format]) -> Result<Option<Format>> {
        match extension.or_else(|| self.parameter("format")) {
            Some("html") => Ok(None),
            Some(name) => Format::named(name)
                .filter(|format| offers.contains(format))
                .map(Some)
                .ok_or_else(|| not_offered(name, offers)),
            None => {
                let types = offers.iter().flat_map(|&format| {
                    format.media_types().map(move |media_type| (media_type, Some(format)))
                });
                let chosen = self.accept().choose(
                    [(HTML, None), ("application/xhtml+xml", None)].into_iter().chain(types),
                );
                chosen.ok_or_else(|| not_offered(self.header("accept").unwrap_or_default(), offers))
            }
        }
    }

    /// Plain data in the syntax that the caller asks for, and else in JSON. `name` is that of XML's root element.
    pub fn data(&self, name: &str, value: &impl Serialize) -> Result<Reply> {
        let asked = self.data_format(None, Format::data()).ok().flatten();
        let format = asked
            .filter(|_| !self.accept().prefers_page() || self.parameter("format").is_some())
            .unwrap_or(Format::Json);
        Ok(Reply::content(format.media_type(), data(name, &serde_json::to_value(value)?, format)?)
            .negotiated())
    }

    /// Whether a browser is asking, and not for a format by name.
    pub fn wants_page(&self) -> bool {
        self.parameter("format").map_or_else(|| self.accept().prefers_page(), |name| name == "html")
    }

    /// Sends a browser on to one of our pages, on the host that it came by.
    pub fn go_to(&self, path: &str) -> Result<Reply> {
        Ok(Reply::see_other(&format!("{}{path}", self.service.catalogue.setup()?.1.path())))
    }

    /// The answer to a write that has nothing to say. A browser goes on to `path`.
    pub fn done(&self, path: &str) -> Result<Reply> {
        if self.wants_page() { self.go_to(path) } else { Ok(Reply::empty(StatusCode::NO_CONTENT)) }
    }

    /// Like [`Self::format`], for a document that is meant for machines, so that a page has to be asked for by name.
    pub fn data_format(
        &self,
        extension: Option<&str>,
        offers: &[Format],
    ) -> Result<Option<Format>> {
        let is_open = extension.is_none()
            && self.parameter("format").is_none()
            && self.accept().takes_anything();
        if is_open { Ok(offers.first().copied()) } else { self.format(extension, offers) }
    }
}

/// A name, and the extension of a format after it.
pub(crate) fn split_extension(name: &str) -> (&str, Option<&str>) {
    match name.rsplit_once('.') {
        Some((stem, extension)) if extension == "html" || Format::named(extension).is_some() => {
            (stem, Some(extension))
        }
        _ => (name, None),
    }
}
