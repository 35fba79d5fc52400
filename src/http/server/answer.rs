//! Streaming the answer to a query, so that a cut-off one never looks complete.

use std::sync::Arc;
use std::time::Instant;

use axum::body::{Body, Bytes};
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE, VARY, X_CONTENT_TYPE_OPTIONS};
use axum::response::{IntoResponse, Response};
use tokio::sync::{OwnedSemaphorePermit, mpsc, oneshot};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::ReceiverStream;

use crate::http::{Result, Service};
use crate::projection::graph::{Error, Format, Limits, Query};
use axum::http::{HeaderMap, HeaderValue};

/// An answer up to this size is sent whole, so that any failure in it gets its own status.
const HELD_BYTES: usize = 256 << 10;

/// The start of an answer, and whether that is all of it.
type Start = std::result::Result<(Format, Vec<u8>, bool), Error>;
/// `None` marks the end of a whole answer.
type Pieces = mpsc::Sender<Option<Bytes>>;

/// `slot` is its turn among the queries, and `began` when it started to wait for that.
pub(crate) async fn stream(
    service: Arc<Service>,
    query: Query,
    slot: Option<OwnedSemaphorePermit>,
    began: Instant,
) -> Result<Response> {
    let (start_sender, start) = oneshot::channel();
    let (sender, receiver) = mpsc::channel(4);
    let time = service.limits.time;
    tokio::task::spawn_blocking(move || {
        let limits = Limits {
            time: time.saturating_sub(began.elapsed()),
            keeps_tables: true,
            ..service.limits
        };
        pump(&service, query, limits, start_sender, &sender);
        drop(slot);
    });
    let (format, first, is_whole) = match start.await.map_err(anyhow::Error::from)? {
        Err(Error::TimedOut(_)) => return Err(Error::TimedOut(time).into()),
        start => start?,
    };
    let mut headers = HeaderMap::from_iter(
        [
            (CONTENT_TYPE, format.content_type()),
            (VARY, "Accept"),
            (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        ]
        .map(|(name, value)| (name, HeaderValue::from_static(value))),
    );
    if format == Format::Spreadsheet {
        headers.insert(
            CONTENT_DISPOSITION,
            HeaderValue::from_static("attachment; filename=\"answer.csv\""),
        );
    }
    if is_whole {
        return Ok((headers, first).into_response());
    }
    // Unless the end mark comes first, the body fails, which breaks the connection.
    let broken = tokio_stream::once(Some(Err(std::io::Error::other("the query was stopped"))));
    let rest = ReceiverStream::new(receiver)
        .map(|piece: Option<Bytes>| piece.map(Ok))
        .chain(broken)
        .map_while(|piece| piece);
    Ok((headers, Body::from_stream(tokio_stream::once(Ok(first.into())).chain(rest)))
        .into_response())
}

/// Stops the query as soon as the receiver is dropped, which happens when the client hangs up.
fn pump(
    service: &Service,
    query: Query,
    limits: Limits,
    start: oneshot::Sender<Start>,
    pieces: &Pieces,
) {
    let (began, abandoned) = (Instant::now(), || pieces.is_closed());
    let query = service.catalogue.with_matches(query, limits);
    let held = query.and_then(|query| service.graph.query(query, limits, &abandoned)).and_then(
        |mut answer| {
            let mut held = Vec::new();
            while held.len() < HELD_BYTES {
                match answer.next() {
                    Some(piece) => held.extend(piece?),
                    None => return Ok((answer, held, true)),
                }
            }
            Ok((answer, held, false))
        },
    );
    let answer = match held {
        Ok((answer, held, is_whole)) => {
            start.send(Ok((answer.format, held, is_whole))).ok().map(|()| answer)
        }
        Err(error) => start.send(Err(error)).ok().and(None),
    };
    let send = |piece| {
        let time_left = limits.time.saturating_sub(began.elapsed());
        tokio::runtime::Handle::current().block_on(pieces.send_timeout(piece, time_left)).is_ok()
    };
    if answer.is_some_and(|mut answer| {
        answer.all(|piece| piece.is_ok_and(|piece| send(Some(piece.into()))))
    }) {
        send(None);
    }
}
