//! An id, a line in the log and a count for every request.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderName, HeaderValue};
use axum::middleware::Next;
use axum::response::Response;
use tracing::Instrument;

use crate::http::Service;

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// A proxy's id if it is plain enough for a log, and else a new one.
fn request_id(request: &Request) -> String {
    static PROCESS: LazyLock<String> = LazyLock::new(|| {
        crate::value::hash::random_text().unwrap_or_default().chars().take(8).collect()
    });
    static COUNT: AtomicU64 = AtomicU64::new(1);
    let is_plain = |id: &&str| {
        (1..=64).contains(&id.len())
            && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
    };
    let given = request.headers().get(REQUEST_ID).and_then(|id| id.to_str().ok()).filter(is_plain);
    given.map_or_else(
        || format!("{}-{}", *PROCESS, COUNT.fetch_add(1, Ordering::Relaxed)),
        str::to_owned,
    )
}

/// The query string is left out, since it holds what people sought.
pub(crate) async fn observe(
    State(service): State<Arc<Service>>,
    request: Request,
    next: Next,
) -> Response {
    let (began, id, path) = (Instant::now(), request_id(&request), request.uri().path().to_owned());
    let route =
        request.extensions().get::<MatchedPath>().map_or("other", MatchedPath::as_str).to_owned();
    // A client can make up any number of methods.
    let method = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"]
        .into_iter()
        .find(|known| request.method() == *known);
    let (method, span) =
        (method.unwrap_or("other"), tracing::error_span!("request", request_id = id));
    let mut response = next.run(request).instrument(span.clone()).await;
    let (status, time) = (response.status(), began.elapsed());
    service.metrics.count(method, &route, status, time);
    span.in_scope(|| {
        tracing::info!(
            method,
            path,
            status = status.as_u16(),
            milliseconds = time.as_micros() as f64 / 1000.0,
            "answered"
        )
    });
    response.headers_mut().extend(HeaderValue::try_from(id).ok().map(|id| (REQUEST_ID, id)));
    response
}
