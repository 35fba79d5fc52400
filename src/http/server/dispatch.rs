//! From a request to its response. Handlers read the ledger, so they never run on the threads that serve connections.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::extract::Request;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::http::{HeaderMap, HeaderValue};
use axum::response::Response;
use tokio::task::spawn_blocking;

use super::{answer, receive};
use crate::http::exchange::negotiate::{Accept, HTML};
use crate::http::exchange::reply::conditional;
use crate::http::exchange::route::{Lane, Route};
use crate::http::organise::submissions;
use crate::http::{ApiError, Call, Reply, Result, Service};

pub(super) async fn to_route(
    service: Arc<Service>,
    route: &'static Route,
    request: Request,
) -> Response {
    let headers = request.headers().clone();
    match respond(&service, route, request, &headers).await {
        Ok(response) => response,
        Err(error) => refusal(service, error, headers).await,
    }
}

pub(super) async fn refusal(
    service: Arc<Service>,
    error: ApiError,
    headers: HeaderMap,
) -> Response {
    let mut page = None;
    if Accept::of(&headers).prefers_page() {
        let problem = error.to_json();
        let render = move || service.pages.error(&service, &headers, &problem).ok();
        page = spawn_blocking(render).await.ok().flatten();
    }
    error.into_response(page)
}

async fn respond(
    service: &Arc<Service>,
    route: &'static Route,
    request: Request,
    headers: &HeaderMap,
) -> Result<Response> {
    let call = receive::call(Arc::clone(service), route, request).await?;
    let (began, admission) = (Instant::now(), &service.admission);
    let (lane, is_personal) = (lane(route, &call), call.actor().account().is_some());
    let patience = if lane == Lane::Writes { Duration::MAX } else { service.limits.time };
    let turn = match admission.queue(lane) {
        Some(queue) => Some(queue.turn(patience).await?),
        None => None,
    };
    let place = (lane != Lane::Monitoring).then(|| admission.admit()).transpose()?;

    // The thread holds both, since it goes on even if the client hangs up.
    let span = tracing::Span::current();
    let handle = move || {
        let _place = place;
        let unless_submitted = |error: ApiError| match (error.submission, route.form_page) {
            (Some(number), _) => submissions::submitted(&call, number),
            (None, Some(page)) => call.show_again(page, error),
            (None, None) => Err(error),
        };
        (span.in_scope(|| (route.handler)(&call).or_else(unless_submitted)), turn)
    };
    let (reply, mut turn) = spawn_blocking(handle).await.map_err(anyhow::Error::from)?;
    let mut reply = reply?;
    loop {
        match reply {
            Reply::Query(query) => {
                return answer::stream(Arc::clone(service), *query, turn, began).await;
            }
            Reply::AfterPurge { was_public, reply: then } => {
                turn = None;
                let (waits, service) =
                    (admission.purges.turn(Duration::MAX).await?, Arc::clone(service));
                let purge = move || {
                    let _waits = waits;
                    service.catalogue.purge(was_public)
                };
                spawn_blocking(purge).await.map_err(anyhow::Error::from)??;
                reply = *then;
            }
            Reply::Response(mut response) => {
                if is_personal {
                    let private = HeaderValue::from_static(privacy(route, &response));
                    response.headers_mut().entry(CACHE_CONTROL).or_insert(private);
                }
                return Ok(conditional(response, &route.method, headers));
            }
        }
    }
}

/// "Back" shows any page that a browser has stored, also after signing out.
/// The form of a new record is stored, since it must come back as the same form.
fn privacy(route: &Route, response: &Response) -> &'static str {
    let media_type = response.headers().get(CONTENT_TYPE).map_or(&[][..], HeaderValue::as_bytes);
    match media_type.starts_with(HTML.as_bytes()) && route.path != "/new/{name}" {
        true => "private, no-store",
        false => "private, no-cache",
    }
}

fn lane(route: &Route, call: &Call) -> Lane {
    let is_only_the_editor =
        route.path == "/sparql" && !call.is_write && call.parameter("query").is_none();
    match route.lane {
        _ if route.is_guarded_write() => Lane::Writes,
        _ if is_only_the_editor => Lane::Pages,
        lane => lane,
    }
}
