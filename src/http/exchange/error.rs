//! Every failure as an RFC 9457 problem, or as a page for browsers.

use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE, LOCATION, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use serde_json::{Map, Value, json};

use crate::catalogue::LedgerError;
use crate::catalogue::{Refusal, Submitted};
use crate::projection::{graph, search};
use crate::remote::datacite;

#[derive(Debug)]
pub(crate) struct ApiError {
    pub status: StatusCode,
    pub detail: String,
    /// Set if a write has not failed, but waits for a reviewer.
    pub submission: Option<u32>,
    /// Further members of the problem.
    extras: Map<String, Value>,
}

impl ApiError {
    pub fn new(status: StatusCode, detail: impl Into<String>) -> Self {
        Self { status, detail: detail.into(), submission: None, extras: Map::new() }
    }

    pub fn invalid(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, detail)
    }

    /// A bad request, from a message as the command line has it.
    pub fn sentence(message: String) -> Self {
        let mut letters = message.chars();
        Self::invalid(
            letters
                .next()
                .into_iter()
                .flat_map(char::to_uppercase)
                .chain(letters)
                .chain(['.'])
                .collect::<String>(),
        )
    }

    pub fn not_found(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, detail)
    }

    fn refusing(refusal: &Refusal) -> Self {
        let with_status = |status| Self::new(status, refusal.to_string());
        match refusal {
            Refusal::NotFound(_) => with_status(StatusCode::NOT_FOUND),
            Refusal::Invalid(_) => with_status(StatusCode::BAD_REQUEST),
            Refusal::Anonymous => with_status(StatusCode::UNAUTHORIZED),
            Refusal::Forbidden(_) => with_status(StatusCode::FORBIDDEN),
            Refusal::Conflict(_) => with_status(StatusCode::CONFLICT),
            Refusal::Gone(_) => with_status(StatusCode::GONE),
            Refusal::Stale(version) => {
                with_status(StatusCode::PRECONDITION_FAILED).with("version", *version)
            }
            Refusal::Unreadable(_, error) => {
                let [line, column] =
                    [error.line, error.column].map(|place| (place > 0).then_some(place));
                with_status(StatusCode::BAD_REQUEST).with("line", line).with("column", column)
            }
        }
    }

    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.extras.insert(name.into(), value.into());
        self
    }

    pub fn to_json(&self) -> Value {
        let title = self.status.canonical_reason().unwrap_or("Error");
        let mut problem = json!({"type": "about:blank", "title": title, "status": self.status.as_u16(), "detail": self.detail});
        problem.as_object_mut().into_iter().for_each(|members| members.extend(self.extras.clone()));
        problem
    }

    /// As `page`, if there is one.
    pub fn into_response(self, page: Option<Response>) -> Response {
        let (status, problem) = (self.status, self.to_json());
        let mut response = page.unwrap_or_else(|| {
            ([(CONTENT_TYPE, "application/problem+json")], format!("{problem}\n")).into_response()
        });
        *response.status_mut() = status;
        super::negotiate::vary_by_accept(response.headers_mut());
        if status == StatusCode::UNAUTHORIZED {
            response
                .headers_mut()
                .insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer realm=\"fairweave\""));
        }
        if let Some(Ok(location)) = problem["location"].as_str().map(HeaderValue::from_str) {
            response.headers_mut().insert(LOCATION, location);
            // A merge can be undone, so a browser must not remember it for ever.
            response.headers_mut().insert(CACHE_CONTROL, HeaderValue::from_static("no-cache"));
        }
        if status == StatusCode::SERVICE_UNAVAILABLE {
            response.headers_mut().insert(RETRY_AFTER, HeaderValue::from_static("2"));
        }
        response
    }
}

impl From<anyhow::Error> for ApiError {
    fn from(error: anyhow::Error) -> Self {
        let error = match error.downcast::<graph::Error>() {
            Ok(error) => return error.into(),
            Err(error) => error,
        };
        if let Some(submitted @ Submitted { number, .. }) = error.downcast_ref() {
            return Self {
                submission: Some(*number),
                ..Self::new(StatusCode::ACCEPTED, submitted.to_string())
            };
        } else if error.is::<datacite::NotSetUp>() {
            return Self::new(StatusCode::CONFLICT, error.to_string());
        } else if error.is::<datacite::Failure>() {
            return Self::new(StatusCode::BAD_GATEWAY, error.to_string());
        } else if error.is::<search::Behind>() || error.is::<search::Unwritten>() {
            tracing::warn!("{error:#}");
            return Self::new(StatusCode::SERVICE_UNAVAILABLE, error.to_string());
        }
        match (error.downcast_ref(), error.downcast_ref()) {
            (Some(refusal), _) => Self::refusing(refusal),
            (_, Some(LedgerError::Away(_))) => {
                tracing::warn!("{error:#}");
                let detail = "The catalogue's database cannot be reached; try again shortly.";
                Self::new(StatusCode::SERVICE_UNAVAILABLE, detail)
            }
            (_, Some(busy @ (LedgerError::Busy(_) | LedgerError::Unconfirmed))) => {
                tracing::warn!("{error:#}");
                Self::new(StatusCode::SERVICE_UNAVAILABLE, busy.to_string())
            }
            (_, Some(full @ LedgerError::Full)) => {
                Self::new(StatusCode::INSUFFICIENT_STORAGE, full.to_string())
            }
            _ => {
                tracing::error!("{error:#}");
                Self::new(
                    StatusCode::INTERNAL_SERVER_ERROR,
                    "The server failed; its log has the cause.",
                )
            }
        }
    }
}

impl From<Refusal> for ApiError {
    fn from(refusal: Refusal) -> Self {
        Self::refusing(&refusal)
    }
}

impl From<serde_json::Error> for ApiError {
    fn from(error: serde_json::Error) -> Self {
        anyhow::Error::from(error).into()
    }
}

impl From<LedgerError> for ApiError {
    fn from(error: LedgerError) -> Self {
        anyhow::Error::from(error).into()
    }
}

impl From<std::io::Error> for ApiError {
    fn from(error: std::io::Error) -> Self {
        anyhow::Error::from(error).into()
    }
}

impl From<graph::Error> for ApiError {
    fn from(error: graph::Error) -> Self {
        use graph::Error as E;
        let status = match &error {
            E::Syntax { line, column, .. } => {
                return Self::invalid(error.to_string())
                    .with("line", *line)
                    .with("column", *column);
            }
            E::Unavailable(cause) => {
                tracing::warn!("{cause}");
                return Self::new(
                    StatusCode::SERVICE_UNAVAILABLE,
                    "The graph store is unavailable; the log has the cause.",
                );
            }
            E::Refused(_) | E::Update => StatusCode::BAD_REQUEST,
            E::TooLong(_) => StatusCode::PAYLOAD_TOO_LARGE,
            E::NoFormatForRows | E::NoFormatForGraph => StatusCode::NOT_ACCEPTABLE,
            E::TimedOut(_) => StatusCode::GATEWAY_TIMEOUT,
            E::OutOfMemory(_) => StatusCode::INSUFFICIENT_STORAGE,
            E::Behind => StatusCode::SERVICE_UNAVAILABLE,
            E::Failed(_) => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Self::new(status, error.to_string())
    }
}
